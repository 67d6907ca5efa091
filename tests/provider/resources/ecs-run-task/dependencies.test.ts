import assert from "node:assert/strict";
import type { ContainerCondition } from "@aws-sdk/client-ecs";
import type { Ending } from "../../../support/local-aws";
import { MINUTE, rule, type World } from "./world";

const SETUP_FAILS = { name: "setup", afterMs: 3000, exitCode: 2, log: ["no such bucket"] };

const waitsFor = (containerName: string, condition: ContainerCondition) => [{ containerName, condition }];

function defineSetup(world: World, condition: ContainerCondition = "SUCCESS"): void {
  const containerDefinitions = [
    { name: "app", dependsOn: waitsFor("setup", condition) },
    { name: "setup", essential: false },
  ];
  world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
}

describe("ECSRunTask, when a container that it depends on fails,", () => {
  const cases: [string, ContainerCondition, Partial<Ending["failedDependency"]>, RegExp][] = [
    ["the task stays PENDING", "SUCCESS", {}, /app never started: it depends on setup, which exited with code 2\./],
    ["the agent stops the task", "SUCCESS", { stopsTask: true }, /setup, which exited with code 2/],
    ["it runs out of memory", "SUCCESS", { outOfMemory: true }, /setup, which exited with code 137 \(OutOfMemory/],
    ["it ends before it is healthy", "HEALTHY", { exitCode: 0 }, /setup, which exited with code 0/],
    ["ECS gives up on its health", "HEALTHY", { unhealthy: true, stopsTask: true }, /setup, which is unhealthy/],
  ];
  for (const [what, condition, failure, cause] of cases) {
    rule(`names it at once, with its lines, and leaves no task: ${what}`, async (world) => {
      defineSetup(world, condition);
      world.script({ failedDependency: { ...SETUP_FAILS, ...failure } });
      const message = await world.failure();
      assert.match(message, cause);
      assert.match(message, /stream ecs\/setup\/\w+:\n {2}no such bucket$/);
      const [task, ...others] = world.aws.commands.tasks();
      assert.ok(task?.stoppedAt && task.stoppedAt - task.createdAt < 12_000);
      assert.ok(world.clock.now() - task.stoppedAt < 20_000, "only late lines are waited for");
      assert.deepEqual(others, []);
    });
  }

  rule("follows dependsOn through other containers", async (world) => {
    const containerDefinitions = [
      { name: "app", dependsOn: waitsFor("proxy", "START") },
      { name: "proxy", essential: false, dependsOn: waitsFor("setup", "SUCCESS") },
      { name: "setup", essential: false },
    ];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    world.script({ failedDependency: SETUP_FAILS });
    assert.match(await world.failure(), /setup, which exited with code 2/);
  });

  rule("stops the task through a fault of ECS, and runs once on the next up", async (world) => {
    defineSetup(world);
    world.script({ failedDependency: SETUP_FAILS }, {});
    world.aws.faults.serverError("ecs:StopTask", { times: 4 });
    assert.match(await world.failure(), /setup, which exited with code 2/);
    assert.ok(world.aws.commands.tasks()[0]!.endedAt);
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  rule("names it also when the task may not be stopped", async (world) => {
    defineSetup(world);
    world.script({ failedDependency: SETUP_FAILS });
    world.aws.faults.deny("ecs:StopTask");
    assert.match(await world.failure(), /setup, which exited with code 2/);
    assert.match(world.warnings.join(), /Cannot stop arn:.*Allow ecs:StopTask/);
  });

  for (const fixed of [false, true]) {
    rule(`stops what a killed up left PENDING, and runs ${fixed ? "a new" : "the same"} definition`, async (world) => {
      defineSetup(world);
      world.script({ failedDependency: SETUP_FAILS }, {});
      const stuck = await world.upKilled();
      await world.clock.sleep(MINUTE);
      if (fixed) world.aws.ecs.addTaskDefinition("web");
      await world.up();
      assert.ok(stuck.endedAt && world.clock.now() - stuck.createdAt < 2 * MINUTE);
      assert.equal(world.runs.length, 1);
    });
  }
});

describe("ECSRunTask, when a container that it depends on is unhealthy,", () => {
  const UNHEALTHY = { failedDependency: { ...SETUP_FAILS, unhealthy: true } };

  rule("waits for it to recover, and says so", async (world) => {
    defineSetup(world, "HEALTHY");
    world.script({ unhealthyAtFirst: "setup", startupMs: 2 * MINUTE });
    await world.up();
    assert.deepEqual([world.aws.commands.tasks().length, world.aws.callsTo("ecs:StopTask")], [1, []]);
    assert.equal(world.lines.filter((it) => it.endsWith("app waits for setup, which is unhealthy.")).length, 1);
  });

  rule("names it, with its lines, when the time runs out", async (world) => {
    defineSetup(world, "HEALTHY");
    world.script(UNHEALTHY);
    const message = await world.failure({ timeoutSeconds: 120 });
    assert.match(message, /timed out, and was stopped\. app never started: it depends on setup, which is unhealthy/);
    assert.match(message, /no such bucket$/);
    const [task] = world.aws.commands.tasks();
    assert.ok(task!.endedAt! - task!.createdAt >= 2 * MINUTE);
  });

  rule("names one that never ends too", async (world) => {
    defineSetup(world);
    world.script({ failedDependency: { name: "setup", afterMs: Infinity } });
    assert.match(await world.failure({ timeoutSeconds: 60 }), /timed out.*depends on setup, which has not ended/);
  });

  rule("stops what a killed up left waiting for it only once its time has run out", async (world) => {
    defineSetup(world, "HEALTHY");
    world.script(UNHEALTHY, {});
    const waiting = await world.upKilled({ timeoutSeconds: 300 });
    await world.clock.sleep(MINUTE);
    world.aws.ecs.addTaskDefinition("web");
    await world.up({ timeoutSeconds: 300 });
    assert.equal(Math.round((waiting.endedAt! - waiting.createdAt) / MINUTE), 5);
    assert.equal(world.runs.length, 1);
  });
});

describe("ECSRunTask, when it overrides the command of a container that ends early,", () => {
  rule("still waits for the earlier run's own container", async (world) => {
    defineSetup(world);
    world.script({ durationMs: MINUTE, sidecars: { setup: { afterMs: 1 } } }, {});
    const containerOverrides = [{ name: "setup", command: ["prepare"] }];
    await world.up({ command: undefined, containerOverrides, wait: false });
    await world.clock.sleep(5000);
    await world.up();
    assert.equal(world.runs.length, 2);
    assert.ok(!world.aws.commands.overlapped());
  });
});
