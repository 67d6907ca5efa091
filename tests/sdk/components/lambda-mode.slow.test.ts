import assert from "node:assert/strict";
import { BROKEN_TAG, openShop, PASSWORD, pushTag } from "../../support/demo/shop";
import {
  BOUNDARY,
  documentedPolicy,
  enforce,
  requiringBoundary,
  SERVICE_ROLE,
  VPC,
} from "../../provider/lambda/stack/deployer-policy";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { Policy } from "../../provider/lambda/template/policy";
import { PulumiProject } from "../../support/project";

describe("Lambda mode on the real engine", function () {
  this.timeout(600_000);
  let world: LambdaWorld;
  let project: PulumiProject;
  let denied: string[];

  beforeEach(async () => {
    world = await LambdaWorld.start();
  });
  afterEach(async () => {
    await project.dispose();
    await world.stop();
    assert.deepEqual(denied, [], "the documented policy must allow the deployer all this");
  });

  it("runs the main example where roles must have a boundary, and changes mode and settings without a run", async () => {
    const { aws } = world;
    const { statements } = requiringBoundary(documentedPolicy({ "shop*": "*" }));
    // The example's own task definition and service are the AWS provider's work.
    const ownResources = { Effect: "Allow", Action: ["ecs:*egisterTaskDefinition", "ecs:*Service"], Resource: "*" };
    denied = enforce(aws, new Policy([...statements, ownResources]));
    const runs = () => aws.commands.started().length;
    openShop(aws);
    project = await PulumiProject.create({ copyOf: ".", env: { AWS_ENDPOINT_URL: aws.url } });
    await project.succeeds("config", "set", "custom-resources:mode", "lambda");

    pushTag(aws, BROKEN_TAG);
    assert.match(await project.upFails(), /access denied.*set custom-resources:cloudFormationRoleArn/s);
    assert.match(denied.splice(0).join(), /^iam:CreateRole on/);
    await project.succeeds("config", "set", "custom-resources:permissionsBoundary", BOUNDARY);

    const failure = await project.upFails();
    assert.match(failure, /error: The task failed: web exited with code 1\.\n\s+Task: arn:aws:ecs:/);
    assert.match(failure, /IntegrityError/);
    assert.match(failure, /Custom::ECSRunTask CREATE_FAILED/);

    pushTag(aws, "1.5.1");
    assert.match(await project.preview("--diff"), /shop\/web\s*: "1.5.0" => "1.5.1"/);
    await project.up();
    const outputs = { databasePassword: PASSWORD, proxyTag: "1.27.0", webTag: "1.5.1", released: "shop/web:1.5.1" };
    assert.deepEqual(await project.outputs(), outputs);
    assert.equal(runs(), 2);
    // The retry finds the failed run's client token taken, and goes on to the next.
    const starts = world.functionCalls.filter(({ action }) => action === "ecs:RunTask");
    assert.deepEqual(
      starts.map(({ outcome }) => outcome),
      ["ok", "ConflictException", "ok"],
    );
    assert.equal((await world.stacks()).length, 3);
    assert.ok(!(await world.stackText()).includes(PASSWORD));
    await project.succeeds("up", "--yes", "--expect-no-changes");

    await project.config({ "custom-resources:mode": "local" });
    await project.up();
    assert.deepEqual(await world.stacks(), []);
    await project.config({
      "custom-resources:mode": "lambda",
      "custom-resources:vpc": VPC,
      "custom-resources:cloudFormationRoleArn": SERVICE_ROLE,
    });
    await project.up();
    assert.equal((await world.stacks()).length, 3);
    assert.equal((await world.stackText()).match(/Custom::ReplyCheck/g)?.length, 3);
    assert.deepEqual(await project.outputs(), outputs);

    await project.destroy();
    assert.equal(runs(), 2);
    assert.deepEqual(await world.stacks(), []);
    assert.equal(aws.callsTo("cloudformation:DeleteStack").at(-1)?.input.RoleARN, SERVICE_ROLE);
    for (const text of [project.stateText(), project.transcript, world.ministack.log])
      assert.ok(!text.includes(PASSWORD));
  });

  it("runs a task once, and onDelete only at the end, through a shared function", async () => {
    const { aws } = world;
    denied = enforce(aws, documentedPolicy({ "shop*": "*" }));
    aws.ssm.put("/test/shop/test/url", "https://shop.example");
    aws.ssm.put("/tags", '{"web": "1"}');
    aws.ecs.addCluster("shop");
    aws.ecs.addTaskDefinition("web");
    aws.commands.bind("migrate");
    aws.commands.bind("drop");
    const program = `
      import * as pulumi from "@pulumi/pulumi";
      import * as cr from "pulumi-aws-custom-resources";
      const { serviceTokens: tokens } = new cr.CustomResourceProvider("shared", { parameterPaths: ["/"], passRoleArns: [] });
      const shared = new pulumi.Config().getBoolean("shared") ?? true;
      const token = (type) => (shared ? { serviceToken: tokens[type] } : {});
      export const web = new cr.ParseDict("tags", { names: "/tags", ...token("SsmParseDict") }).get("web");
      export const url = new cr.GuSSMIdentityParameter("url", { stack: "shop", parameter: "url", ...token("GuGetSSMParameter") }).value;
      const task = { cluster: "shop", taskDefinition: "web", command: ["migrate"], onDelete: { command: ["drop"] } };
      export const taskArn = new cr.ECSRunTask("migrate", { ...task, ...token("ECSRunTask") }).taskArn;`;
    const env = { AWS_ENDPOINT_URL: aws.url };
    project = await PulumiProject.create({ files: { "index.ts": program }, stack: "test", env });
    await project.preview();

    await project.up();
    const taskArn = aws.commands.started("migrate")[0]?.arn;
    assert.deepEqual(await project.outputs(), { web: "1", url: "https://shop.example", taskArn });

    await project.config({ shared: "false" });
    await project.up();
    const callsBefore = aws.calls.length;
    assert.equal((await world.stacks()).length, 3);
    await project.config({
      shared: "true",
      "custom-resources:vpc": VPC,
      "custom-resources:cloudFormationRoleArn": SERVICE_ROLE,
    });
    await project.up();
    const shared = (await world.stacks()).filter(({ StackName }) => StackName?.startsWith("shared-"));
    const subnets = shared.map(
      ({ Parameters }) => Parameters?.find((it) => it.ParameterKey === "SubnetIds")?.ParameterValue,
    );
    assert.deepEqual(subnets, Array(3).fill(VPC.subnetIds.join()));
    const updates = aws.calls.slice(callsBefore).filter(({ action }) => /:(Create|Update)Stack$/.test(action));
    assert.deepEqual(
      updates.map(({ input }) => input.RoleARN),
      Array(6).fill(SERVICE_ROLE),
    );
    assert.equal(aws.commands.tasks().length, 1);

    await project.destroy();
    assert.deepEqual(
      aws.commands.tasks().map(({ command }) => command),
      [["migrate"], ["drop"]],
    );
    assert.equal(world.functionCalls.filter(({ action }) => action === "ecs:RunTask").length, 2);
    assert.deepEqual(await world.stacks(), []);
  });
});
