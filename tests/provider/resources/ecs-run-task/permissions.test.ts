import assert from "node:assert/strict";
import * as v from "valibot";
import { lifecycle } from "../../../../provider/resources/ecs-run-task";
import { schema } from "../../../../provider/resources/ecs-run-task/properties";
import { Policy } from "../../lambda/template/policy";
import { policyInManual } from "../parameter-store/policy-in-manual";
import { BareHost } from "./bare-host";
import { ARGS, rule } from "./world";

describe("the IAM policy in ECSRunTask's manual", () => {
  rule("allows all that a task needs, and nothing else", async (world) => {
    const role = `arn:aws:iam::${world.aws.account}:role/web`;
    world.aws.ecs.addTaskDefinition("web", { taskRoleArn: `${role}-task`, executionRoleArn: `${role}-execution` });
    world.script({ untilReleased: true });
    assert.match(await world.failure({ tags: { team: "shop" }, timeoutSeconds: 3 }), /timed out/);

    const policy = policyInManual("docs/ecs-run-task.md", world.aws.account);
    // It needs no permission.
    const calls = world.aws.calls.filter(({ action }) => action !== "sts:GetCallerIdentity");
    assert.deepEqual(policy.denied(calls), []);
    assert.deepEqual(policy.unused(calls), []);
  });

  rule("allows a family that awsx has named after its image", async (world) => {
    await world.up({ taskDefinition: world.aws.ecs.addTaskDefinition("web-3f2a91c0") });
    const policy = policyInManual("docs/ecs-run-task.md", world.aws.account);
    assert.deepEqual(policy.denied(world.aws.callsTo("ecs:RunTask")), []);
  });
});

describe("the role of a task's own function", () => {
  const policyFor = async (host: BareHost, args: object) => {
    const { permissions } = lifecycle;
    assert.ok(typeof permissions === "function");
    return Policy.of(await permissions(v.parse(schema, { ...ARGS, ...args }), host.context));
  };

  rule("allows tags, also where only those that name the component are given", async (world) => {
    await world.up();
    const calls = world.aws.callsTo("ecs:RunTask");
    assert.ok(calls[0]!.input.tags);
    assert.deepEqual((await policyFor(new BareHost(world.aws), {})).denied(calls), []);
  });

  rule("is the same for each revision of the family, and allows no other family", async (world) => {
    const host = new BareHost(world.aws);
    const before = await policyFor(host, { taskDefinition: "web:1" });
    for (const family of ["web", "web-admin"]) {
      await host.run({ ...ARGS, taskDefinition: world.aws.ecs.addTaskDefinition(family) }, { changeId: family });
    }
    assert.deepEqual(await policyFor(host, { taskDefinition: "web:2" }), before);
    assert.deepEqual(before.denied(world.aws.callsTo("ecs:RunTask")), [
      "ecs:RunTask on arn:aws:ecs:eu-west-1:000000000000:task-definition/web-admin:1",
    ]);
  });

  rule("is the same for each family that awsx names after an image, and allows no other", async (world) => {
    const host = new BareHost(world.aws);
    const logConfiguration = { logDriver: "awslogs" as const, options: { "awslogs-group": "web" } };
    for (const family of ["web-3f2a91c0", "web-b7e04d51", "web-admin-3f2a91c0"]) {
      const containerDefinitions = [{ name: "app", logConfiguration }];
      const taskDefinition = world.aws.ecs.addTaskDefinition(family, { containerDefinitions });
      await host.run({ ...ARGS, taskDefinition }, { changeId: family });
    }
    const before = await policyFor(host, { taskDefinition: "web-3f2a91c0:1" });
    assert.deepEqual(await policyFor(host, { taskDefinition: "web-b7e04d51:1" }), before);
    assert.deepEqual(before.denied(world.aws.callsTo("ecs:RunTask")), [
      "ecs:RunTask on arn:aws:ecs:eu-west-1:000000000000:task-definition/web-admin-3f2a91c0:1",
    ]);
  });

  rule("allows reading the log of a container that ours depends on", async (world) => {
    const logConfiguration = { logDriver: "awslogs" as const, options: { "awslogs-group": "other" } };
    const app = { name: "app", dependsOn: [{ containerName: "setup", condition: "SUCCESS" as const }] };
    const containerDefinitions = [app, { name: "setup", essential: false, logConfiguration }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    world.script({ failedDependency: { name: "setup", log: ["no such bucket"] } });
    const host = new BareHost(world.aws);
    await assert.rejects(host.run(ARGS), /no such bucket/);
    assert.deepEqual((await policyFor(host, {})).denied(world.aws.calls), []);
  });

  rule("allows passing a volume's role to ECS itself, and not to a task", async (world) => {
    const roleArn = `arn:aws:iam::${world.aws.account}:role/volumes`;
    const volumeConfigurations = [{ name: "data", managedEBSVolume: { roleArn, sizeInGiB: 1 } }];
    const policy = await policyFor(new BareHost(world.aws), { volumeConfigurations });
    const allows = (service: string) =>
      policy.allows({ action: "iam:PassRole", resource: roleArn, keys: { "iam:PassedToService": service } });
    assert.deepEqual(["ecs.amazonaws.com", "ecs-tasks.amazonaws.com"].map(allows), [true, false]);
  });
});
