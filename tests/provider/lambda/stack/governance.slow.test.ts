import assert from "node:assert/strict";
import { IAM } from "@aws-sdk/client-iam";
import type { Governance } from "../../../../provider/lambda/template";
import { systemClock } from "../../../../provider/primitives";
import { cfnLint } from "../../../support/cfn-lint";
import { LocalResource } from "../../pulumi/local-resource";
import { LambdaWorld } from "../lambda-world";
import { Policy } from "../template/policy";
import { ALL_SETTINGS, BOUNDARY, enforceInEachTest, FUNCTION_ROLE, SERVICE_ROLE, VPC } from "./deployer-policy";

const TASK = { cluster: "shop", taskDefinition: "web", command: ["migrate"], onDelete: { command: ["drop"] } };
const CALL = {
  onUpdate: { service: "SSM", action: "putParameter", parameters: { Name: "/put", Value: "1", Type: "String" } },
};

describe("a component in Lambda mode, under an organisation's rules,", function () {
  this.timeout(180_000);
  let world: LambdaWorld;
  let stacks = 0;

  function component(type: string, properties: object) {
    const stackId = `governed-${++stacks}`;
    const resource = new LocalResource({ type }, { requestHandler: world.aws.requestHandler });
    const template = async () => JSON.parse(await world.template(`pulumi-${stackId}`));
    const preview = (governance?: Governance) => resource.preview(properties, { lambda: { stackId, governance } });
    const up = (governance?: Governance) => resource.up(properties, { lambda: { stackId, governance } });
    return { resource, stackId, template, preview, up };
  }

  before(async () => {
    world = await LambdaWorld.start();
    world.aws.ecs.addCluster("shop");
    world.aws.ecs.addTaskDefinition("web");
    world.aws.commands.bind("");
    const AssumeRolePolicyDocument = JSON.stringify({ Statement: [] });
    await new IAM(world.ministack.clientConfig).createRole({ RoleName: "my-function-role", AssumeRolePolicyDocument });
  });
  enforceInEachTest(() => world.aws);
  after(() => world.stop());

  it("runs no task when a setting is set, changed or removed, and has templates that pass cfn-lint", async () => {
    const { resource, template, preview, up } = component("ECSRunTask", TASK);
    await up();
    const { data } = resource;
    const steps: Record<string, Governance | undefined> = {
      boundary: { permissionsBoundary: BOUNDARY },
      vpc: { permissionsBoundary: BOUNDARY, vpc: VPC },
      all: ALL_SETTINGS,
      none: undefined,
    };
    const templates: Record<string, Awaited<ReturnType<typeof template>>> = {};
    await preview(steps.boundary);
    assert.equal(resource.lines.at(-1), "info: will not run: only custom-resources:permissionsBoundary changed");
    for (const [name, governance] of Object.entries(steps)) {
      assert.equal(await up(governance), "update");
      assert.equal(await up(governance), "same");
      templates[name] = await template();
    }
    assert.deepEqual([world.aws.commands.tasks().length, resource.data], [1, data]);

    const { boundary, vpc, all, none } = templates;
    const connects = (it: typeof vpc) =>
      Policy.inTemplate(it).allows({ action: "ec2:CreateNetworkInterface", resource: "*" });
    assert.equal(boundary.Resources.Role.Properties.PermissionsBoundary, BOUNDARY);
    assert.deepEqual([connects(boundary), connects(vpc)], [false, true]);
    assert.deepEqual(vpc.Resources.Function.Properties.VpcConfig.SubnetIds, VPC.subnetIds);
    assert.equal(all.Resources.Function.Properties.Role, FUNCTION_ROLE);
    assert.doesNotMatch(JSON.stringify(all), /AWS::IAM::/);
    assert.doesNotMatch(JSON.stringify(none), /PermissionsBoundary|VpcConfig|ReplyCheck/);
    assert.deepEqual(await cfnLint(templates), []);
  });

  it("makes no call, and keeps a held value, when the settings change", async () => {
    world.aws.ssm.put("/held", "1");
    const [call, read] = [
      component("AwsCustomResource", CALL),
      component("GuGetSSMParameter", { parameter: "/held", serial: 1 }),
    ];
    await Promise.all([call.up(), read.up()]);
    world.aws.ssm.put("/held", "2");
    world.aws.calls.length = 0;
    await Promise.all([call.up(ALL_SETTINGS), read.up(ALL_SETTINGS)]);
    assert.deepEqual([world.aws.callsTo("ssm:*"), read.resource.data.value], [[], "1"]);
    for (const it of [call, read])
      assert.equal((await it.template()).Resources.Function.Properties.Role, FUNCTION_ROLE);
  });

  it("applies a setting that came while a killed deployment's task was finishing, and does not run it again", async () => {
    const { resource, template, up } = component("ECSRunTask", { ...TASK, command: ["once"] });
    await up();
    const { taskArn } = resource.data;
    // Pulumi has stored nothing, and the nonce is the same.
    Object.assign(resource, { state: undefined, revision: undefined, kept: {} });
    await up({ permissionsBoundary: BOUNDARY });
    assert.deepEqual([world.aws.commands.tasks("once").length, resource.data.taskArn], [1, taskArn]);
    const { Resources, Outputs } = await template();
    assert.equal(Resources.Role.Properties.PermissionsBoundary, BOUNDARY);
    assert.ok(Outputs.Response.Value.includes(taskArn));
  });

  it("keeps the new settings when it deletes the resource that the same deployment has replaced", async () => {
    const named = (Name: string) => ({
      onCreate: { ...CALL.onUpdate, parameters: { ...CALL.onUpdate.parameters, Name }, physicalResourceId: Name },
      onDelete: { service: "SSM", action: "deleteParameter", parameters: { Name } },
    });
    const { resource, stackId, template, up } = component("AwsCustomResource", named("/old"));
    await up({ vpc: VPC });
    const governance = { permissionsBoundary: BOUNDARY, cloudFormationRoleArn: SERVICE_ROLE };
    assert.equal(await resource.up(named("/new"), { lambda: { stackId, governance } }), "replace");
    assert.equal(world.aws.ssm.find("/old"), undefined);
    const { Role, Function } = (await template()).Resources;
    assert.deepEqual([Role.Properties.PermissionsBoundary, Function.Properties.VpcConfig], [BOUNDARY, undefined]);
    assert.equal(world.aws.callsTo("cloudformation:UpdateStack").at(-1)?.input.RoleARN, SERVICE_ROLE);
  });

  it("has a denial retried only while its role is new", async () => {
    const { resource, stackId, template } = component("ECSRunTask", TASK);
    const isNewAfter = async (minutes: number, governance?: Governance) => {
      const clock = { ...systemClock, now: () => Date.now() + minutes * 60_000 };
      await resource.up({ ...TASK, triggers: [minutes] }, { clock, lambda: { stackId, governance } });
      return JSON.stringify(await template()).includes('freshRole\\":true');
    };
    const bounded = { permissionsBoundary: BOUNDARY };
    assert.deepEqual(
      [await isNewAfter(0), await isNewAfter(2), await isNewAfter(10), await isNewAfter(20, bounded)],
      [true, true, false, true],
    );
  });

  it("gives the service role to every operation on its stack, and warns that it cannot be taken off", async () => {
    const options = { requestHandler: world.aws.requestHandler };
    const [stack, read] = [
      new LocalResource({ type: "Stack" }, options),
      new LocalResource({ type: "SsmParseDict" }, options),
    ];
    const governance = { cloudFormationRoleArn: SERVICE_ROLE };
    await stack.up(governance);
    await read.up({ path: "/none", onMissing: "skip" }, { lambda: { stackId: stack.state!.id, governance } });
    await stack.up(governance, { account: { defaultTags: { tags: { team: "shop" } } } });
    await stack.up({}, { account: { defaultTags: { tags: { team: "shop" } } } });
    assert.match(stack.lines.join(), /warn: CloudFormation cannot take a service role off a stack/);
    await stack.up(governance, { account: { defaultTags: { tags: { team: "shop" } } } });
    await stack.destroy();
    const changes = world.aws.callsTo("cloudformation:*").filter(({ action }) => !action.includes("Describe"));
    assert.deepEqual(
      changes.map(({ action, input }) => [action, input.RoleARN]),
      ["Create", "Update", "Delete"].map((verb) => [`cloudformation:${verb}Stack`, SERVICE_ROLE]),
    );
  });

  it("gives the policy that an existing role lacks", async () => {
    const message = "Not authorized to perform: ecs:RunTask with an explicit deny in an identity-based policy";
    const denial = world.aws.faults.fail("ecs:RunTask", { code: "AccessDeniedException", message });
    const { up } = component("ECSRunTask", TASK);
    const failure = await up({ functionRoleArn: FUNCTION_ROLE }).then(String, String);
    const [, json = ""] =
      /Allow ecs:RunTask.*\n.*custom-resources:functionRoleArn needs this policy: (.*)$/m.exec(failure) ?? [];
    assert.ok(json, failure);
    denial.remove();
    await up({ functionRoleArn: FUNCTION_ROLE });
    assert.deepEqual(new Policy(JSON.parse(json).Statement).denied(world.functionCalls), []);
  });

  it("refuses a role of another account in the preview", async () => {
    await assert.rejects(
      component("ECSRunTask", TASK).preview({ functionRoleArn: "arn:aws:iam::222222222222:role/other" }),
      /custom-resources:functionRoleArn: is in the account 222222222222, and this deploys to 0{12}/,
    );
  });

  it("changes neither its role nor its function for a new revision, and both for a new task role", async () => {
    const { template, up } = component("ECSRunTask", TASK);
    const released = async (settings = {}) => {
      world.aws.ecs.addTaskDefinition("web", settings);
      await up();
      const { Role, Function } = (await template()).Resources;
      return [Role, Function].map((it) => JSON.stringify(it));
    };
    const [first, second] = [await released(), await released()];
    const third = await released({ taskRoleArn: "arn:aws:iam::000000000000:role/app" });
    assert.deepEqual(second, first);
    assert.deepEqual(
      third.filter((it) => first.includes(it)),
      [],
    );
  });
});
