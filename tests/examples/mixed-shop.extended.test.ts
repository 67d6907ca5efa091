import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sharedTemplate } from "../../provider/lambda/template/shared";
import { LambdaWorld } from "../provider/lambda/lambda-world";
import { Policy } from "../provider/lambda/template/policy";
import { Stacks } from "../provider/lambda/template/stacks";
import { PulumiProject } from "../support/project";
import { addPlaceholderRevisions, imagesRun } from "./template-revisions";

const ROLE = "arn:aws:iam::000000000000:role/shop-execution";

describe("the mixed shop, on the real engine", function () {
  this.timeout(400_000);
  const types = ["ECSRunTask", "GuGetSSMParameter", "SsmParseDict"] as const;
  let world: LambdaWorld;
  let project: PulumiProject;
  let stacks: Stacks;

  before(async () => {
    world = await LambdaWorld.start();
    stacks = new Stacks(world.ministack);
    const { ecs, ssm, commands, environment } = world.aws;
    addPlaceholderRevisions(world, 3, ROLE);
    ssm.put("/shop/images", '{"shop/web": "1.4.2"}');
    ssm.put("/shop/database-host", "db.example");
    commands.bind("python manage.py migrate");
    const config = { clusterArn: ecs.addCluster("shop"), taskRoleArns: [ROLE] };
    project = await PulumiProject.create({ copyOf: "examples/mixed-shop", config, env: environment });
  });
  after(() => Promise.all([project?.dispose(), world?.stop()]));

  it("deploys a stack for each type, and exports its token", async () => {
    await project.up();
    const { serviceTokens } = await project.outputs<{ serviceTokens: Record<string, string> }>();
    const exported = (await world.stacks()).flatMap(({ Outputs = [] }) =>
      Outputs.map((it) => [it.ExportName, it.OutputValue]),
    );
    assert.deepEqual(
      exported.sort(),
      types.map((type) => [`custom-resources-${type}ServiceToken`, serviceTokens[type]]),
    );
    await project.preview("--expect-no-changes");
  });

  it("lets a plain template migrate in each image that it releases, an earlier one too, within the narrowed roles", async () => {
    const { ssm, commands } = world.aws;
    const template = readFileSync(join(project.dir, "shop.yaml"), "utf8");
    const deploy = (Serial: string) =>
      stacks.deploy("shop", template, { Subnets: "subnet-1", ExecutionRoleArn: ROLE, Serial });
    const { outputs, reasons } = await deploy("1");
    assert.deepEqual(outputs, { WebTag: "1.4.2", MigrationTask: commands.started()[0]?.arn }, reasons);
    assert.deepEqual((await deploy("2")).outputs, outputs);
    ssm.put("/shop/images", '{"shop/web": "1.5.0"}');
    await deploy("3");
    // A template has no oncePer, as the example's comment warns.
    ssm.put("/shop/images", '{"shop/web": "1.4.2"}');
    await deploy("4");
    assert.deepEqual(await imagesRun(world), ["shop/web:1.4.2", "shop/web:1.5.0", "shop/web:1.4.2"]);
    for (const { environment } of commands.started()) assert.deepEqual(environment, { DATABASE_HOST: "db.example" });

    const deployed = await world.stacks();
    for (const type of types) {
      const { Parameters = [] } = deployed.find(({ StackName }) => StackName?.includes(type))!;
      const parameters = Object.fromEntries(Parameters.map((it) => [it.ParameterKey, it.ParameterValue]));
      const calls = world.functionCalls.filter(({ action }) => action.startsWith("ssm:") !== (type === "ECSRunTask"));
      assert.ok(calls.length);
      assert.equal(parameters.ParameterPaths, type === "ECSRunTask" ? undefined : "/shop");
      assert.deepEqual(Policy.inTemplate(sharedTemplate(type), { parameters }).denied(calls), []);
    }
  });

  it("refuses a cluster's name for its ARN in the preview, with no stack trace", async () => {
    const output = await project.fails("preview", "--config", "clusterArn=shop");
    assert.match(output, /clusterArns: must be the ARNs of clusters\. "shop" is not\./);
    assert.doesNotMatch(output, /^\s+at /m);
  });

  it("refuses to put a secret into a stack's parameters", async () => {
    await project.config({ clusterArn: "arn:aws:ecs:eu-west-1:000000000000:cluster/hidden" }, { secret: true });
    project.write(
      "index.ts",
      readFileSync(join(project.dir, "index.ts"), "utf8").replace("config.require(", "config.requireSecret("),
    );
    const output = await project.fails("preview");
    assert.match(output, /clusterArns: is a secret, but the parameters of a CloudFormation stack are not private/);
    assert.doesNotMatch(output, /hidden/);
  });

  it("leaves no stack behind", async () => {
    await stacks.delete("shop");
    await project.destroy();
    assert.deepEqual(await world.stacks(), []);
  });
});
