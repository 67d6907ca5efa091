// The program that made stack-of-0.1.0.json. It is not a sample: it names a fixed task definition, as that state does.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import type { PulumiProject } from "../../support/project";

const PYTHON = `
import pulumi
from pulumi_custom_resources import ECSRunTask, GuSSMParameter, LaunchType, ParseDict

web_tag = ParseDict("images", names=["/containers/dev/shop/app", "/containers/dev/generic/proxy"]).get(key="shop/web")
password = GuSSMParameter("password", parameter="/shop/dev/database-password")
migrate = ECSRunTask(
    "migrate",
    cluster="shop-dev",
    task_definition="shop-dev-web",
    command=["python", "manage.py", "migrate"],
    environment={"RELEASE": web_tag},
    launch_type=LaunchType.FARGATE,
    network_configuration={"subnets": ["subnet-0123456789abcdef0"], "security_groups": ["sg-0123456789abcdef0"]},
)
pulumi.export("webTag", web_tag)
pulumi.export("databasePassword", password.value)
pulumi.export("taskArn", migrate.task_arn)
`;

const WEB_TAG = '${images.plainValues["shop/web"]}';
const YAML = {
  resources: {
    images: {
      type: "custom-resources:ParseDict",
      properties: { names: ["/containers/dev/shop/app", "/containers/dev/generic/proxy"] },
    },
    password: { type: "custom-resources:GuSSMParameter", properties: { parameter: "/shop/dev/database-password" } },
    migrate: {
      type: "custom-resources:ECSRunTask",
      properties: {
        cluster: "shop-dev",
        taskDefinition: "shop-dev-web",
        command: ["python", "manage.py", "migrate"],
        environment: { RELEASE: WEB_TAG },
        launchType: "FARGATE",
        networkConfiguration: { subnets: ["subnet-0123456789abcdef0"], securityGroups: ["sg-0123456789abcdef0"] },
      },
    },
  },
  outputs: { webTag: WEB_TAG, databasePassword: "${password.value}", taskArn: "${migrate.taskArn}" },
};

/** Puts that program in place of the project's own, and returns a function that undoes this. */
export function useProgramOf010(project: PulumiProject, language: "yaml" | "python"): () => void {
  const file = language === "yaml" ? "Pulumi.yaml" : "__main__.py";
  const own = readFileSync(join(project.dir, file), "utf8");
  project.write(file, language === "yaml" ? stringify({ ...parse(own), variables: {}, ...YAML }) : PYTHON);
  return () => project.write(file, own);
}
