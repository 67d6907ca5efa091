// Deploys two stacks at once from one process, each to its own region, and prints their outputs.
import { mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { automation } from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

async function program() {
  const webTag = new ParseDict("images", { names: ["/containers/dev/shop/app"] }).get("shop/web");
  const { taskArn } = new ECSRunTask("migrate", {
    cluster: "shop-dev",
    taskDefinition: "shop-dev-web",
    command: ["python", "manage.py", "migrate"],
    environment: { RELEASE: webTag },
    networkConfiguration: { subnets: ["subnet-0123456789abcdef0"] },
  });
  const password = new GuSSMParameter("password", { parameter: "/shop/dev/database-password" });
  return { webTag, password: password.value, ranIn: taskArn.apply((arn) => arn.split(":")[3]) };
}

async function deploy(region) {
  // The dynamic provider finds the package from here, so it lies inside the project.
  const workDir = resolve("stacks", region);
  mkdirSync(workDir, { recursive: true });
  const stack = await automation.LocalWorkspace.createStack(
    { projectName: "inline", stackName: region, program },
    { workDir },
  );
  await stack.setConfig("aws:region", { value: region });
  return (await stack.up()).outputs;
}

console.log(JSON.stringify(await Promise.all(process.argv.slice(2).map(deploy))));
