import assert from "node:assert/strict";
import { startOrPoll } from "../../../../provider/lifecycle/call";
import { ecsRunTask } from "../../../../provider/resources/ecs-run-task/lifecycle";
import { fromTemplate } from "../../../../provider/resources/ecs-run-task/template-properties";
import { LocalResource } from "../../pulumi/local-resource";
import { BareHost } from "./bare-host";
import { ARGS, MINUTE, rule, type World } from "./world";

const LOCK = { lock: "shop-db" };
const LONG = { durationMs: 30_000 };

/** A task of another project's stack. */
function otherStack({ clock, aws }: World) {
  const component = "urn:pulumi:prod::billing::custom-resources:index:ECSRunTask::reprice";
  const resource = new LocalResource({ type: "ECSRunTask" }, { clock, requestHandler: aws.requestHandler, component });
  return { resource, up: (args: object = {}) => resource.up({ ...ARGS, ...LOCK, ...args }) };
}

function assertInTurn({ aws, runs }: World, count: number): void {
  assert.equal(runs.length, count);
  assert.ok(!aws.commands.overlapped());
}

describe("ECSRunTask's lock", () => {
  rule("holds for two that start at once and unlisted, in two families, by a name and an ARN", async (world) => {
    const { ecs } = world.aws;
    ecs.missingForMs = 10_000;
    world.script(LONG);
    const elsewhere = { cluster: ecs.clusterArn("shop"), taskDefinition: ecs.addTaskDefinition("billing") };
    await Promise.all([world.up(LOCK), otherStack(world).up(elsewhere)]);
    assertInTurn(world, 2);
  });

  rule("does not hold up a task with another lock, or in another cluster", async (world) => {
    world.script({ untilReleased: true }, {});
    world.aws.ecs.addCluster("spare");
    await otherStack(world).up({ wait: false });
    await world.up({ lock: "search" });
    await world.up({ ...LOCK, cluster: "spare" });
    assert.equal(world.runs.length, 3);
  });

  rule("names its holder without tags, and a waiter gives up with nothing started or stopped", async (world) => {
    world.aws.faults.deny("ecs:TagResource");
    world.script({ untilReleased: true });
    await otherStack(world).up({ wait: false });
    const [holder] = world.aws.commands.tasks();
    assert.equal(holder!.placement.request.tags, undefined);

    const began = world.clock.now();
    assert.equal(
      await world.failure({ ...LOCK, timeoutSeconds: 30 }),
      'After timeoutSeconds, reprice in the stack billing/prod still holds the lock "shop-db", so nothing was started.\n' +
        `Task: ${holder!.arn}\nWait for it, raise timeoutSeconds, or stop it from that project's folder: ` +
        "pulumi-aws-custom-resources task stop reprice --stack prod",
    );
    assert.equal(Math.round((world.clock.now() - began) / 10_000), 3);
    const waiting = `progress: Waiting for reprice in the stack billing/prod, which holds the lock "shop-db": ${holder!.arn}`;
    assert.equal(world.lines.filter((line) => line === waiting).length, 1);
    assert.deepEqual([world.aws.commands.tasks().length, holder!.endedAt], [1, undefined]);
  });

  rule("is a template's property, and names that resource and its stack", async (world) => {
    world.script({ untilReleased: true });
    const { context } = new BareHost(world.aws);
    const input = fromTemplate({ Cluster: "shop", TaskDefinition: "web", Lock: "shop-db" }, context.log);
    const ids = { resourceId: "Migrate-0a1b", changeId: "1", attemptId: "1", stackName: "legacy" };
    await startOrPoll(ecsRunTask, { operation: "create", input, ...ids }, undefined, context);
    const message = await world.failure({ ...LOCK, timeoutSeconds: 5 });
    assert.match(message, /Migrate in the CloudFormation stack legacy still holds the lock.*or stop it\.$/s);
  });

  rule("outlasts a killed deployment, and a task that is being stopped", async (world) => {
    world.script({ untilReleased: true, onSigterm: { exitCode: 0, afterMs: 20_000 } }, {});
    const task = await world.upKilled(LOCK);
    await world.clock.sleep(25 * 60 * MINUTE);
    task.stop();
    await otherStack(world).up({ taskDefinition: world.aws.ecs.addTaskDefinition("billing") });
    assertInTurn(world, 2);
  });

  for (const [minutes, outcome] of [
    [1, "runs without a question"],
    [70, "asks, since ECS could have forgotten a task"],
  ] as const) {
    rule(`${outcome}, ${minutes} min after a deployment was killed while it waited`, async (world) => {
      world.script({ durationMs: 30_000 });
      await otherStack(world).up({ wait: false });
      const isWaiting = () => world.lines.some((line) => line.includes("holds the lock"));
      assert.equal(await world.killed(isWaiting, (process) => world.up(LOCK, process)), "killed");
      await world.clock.sleep(minutes * MINUTE);
      // The deployment that asks leaves an attempt too, which must not settle the question.
      for (let times = minutes > 60 ? 2 : 0; times > 0; times--)
        assert.match(await world.failure(LOCK), /^Not known whether this has run/);
      await world.up(LOCK, minutes > 60 ? { run: "it" } : {});
      assertInTurn(world, 2);
    });
  }

  rule("runs once after a kill, although ECS lists the task only a minute later", async (world) => {
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app" }, { name: "proxy" }] });
    world.aws.ecs.missingForMs = MINUTE;
    const task = await world.upKilled({ ...LOCK, containerName: "app" });
    await world.up({ ...LOCK, containerName: "app" });
    assert.deepEqual(world.runs, [task]);
  });

  rule("ends with the command, although its task lives on", async (world) => {
    const containerDefinitions = [{ name: "app", essential: false }, { name: "proxy" }];
    const taskDefinition = world.aws.ecs.addTaskDefinition("billing", { containerDefinitions });
    await otherStack(world).up({ taskDefinition, containerName: "app", command: undefined, wait: false });
    await world.up({ ...LOCK, timeoutSeconds: 10 });
    assertInTurn(world, 2);
    assert.equal(world.runs[0]!.stoppedAt, undefined);
  });

  rule("is not left behind by a task that waits for a container that has failed", async (world) => {
    const dependsOn = [{ containerName: "init", condition: "SUCCESS" as const }];
    const containerDefinitions = [
      { name: "app", dependsOn },
      { name: "init", essential: false },
    ];
    world.script({ failedDependency: { name: "init", exitCode: 1 } }, {});
    const taskDefinition = world.aws.ecs.addTaskDefinition("billing", { containerDefinitions });
    await otherStack(world).up({ taskDefinition, wait: false });
    await world.up({ ...LOCK, timeoutSeconds: 120 });
    assertInTurn(world, 1);
  });

  rule("is taken by onDelete, and by a task that is not waited for", async (world) => {
    world.script({}, LONG);
    const other = otherStack(world);
    await world.up({ ...LOCK, onDelete: { command: ["drop"] } });
    await other.up({ wait: false });
    await Promise.all([world.resource.destroy(), other.up({ wait: false, triggers: [2] })]);
    await world.clock.sleep(MINUTE);
    assertInTurn(world, 4);
  });

  rule("leaves a task all its time after a wait between two tries", async (world) => {
    world.script({ durationMs: 50_000 });
    world.aws.ecs.failPlacement();
    const later = world.clock.sleep(1000).then(() => otherStack(world).up());
    await Promise.all([world.up({ ...LOCK, timeoutSeconds: 60 }), later]);
    assertInTurn(world, 2);
    assert.equal(world.resource.data.taskArn, world.runs[1]!.arn);
  });

  rule("holds while ECS forgets its last task, and that pause fails nobody", async (world) => {
    world.script({}, { durationMs: 10_000 });
    await world.up(LOCK);
    await world.clock.sleep(world.runs[0]!.forgottenAt - world.clock.now() - 2000);
    world.aws.ecs.missingForMs = 20_000;
    const later = world.clock.sleep(4000).then(() => otherStack(world).up({ timeoutSeconds: 60 }));
    await Promise.all([world.up({ ...LOCK, triggers: [2], timeoutSeconds: 60 }), later]);
    assertInTurn(world, 3);
  });

  rule("runs nothing when it is added, changed or removed", async (world) => {
    for (const lock of [undefined, "a", "b", undefined]) await world.up({ lock });
    assert.equal(world.runs.length, 1);
  });

  for (const [before, after] of [
    [undefined, "a"],
    ["a", "b"],
    ["a", undefined],
  ]) {
    rule(`hides no run of the same component when it goes from ${before} to ${after}`, async (world) => {
      world.script(LONG);
      await world.up({ lock: before, wait: false });
      await world.up({ lock: after });
      await world.up({ lock: after, triggers: [2] });
      assertInTurn(world, 2);

      const task = await world.upKilled({ lock: before, triggers: [3] });
      await world.up({ lock: "c", triggers: [3] });
      assert.equal(world.resource.data.taskArn, task.arn);
    });
  }

  rule("is refused when it is empty, or when the overrides have no room for it", async (world) => {
    await assert.rejects(world.preview({ lock: "" }), /lock: must not be empty/);
    const environment = { LONG: "x".repeat(7900) };
    await assert.rejects(world.preview({ ...LOCK, environment }), /of which lock needs 500, and ECS takes 8,192/);
  });
});
