import assert from "node:assert/strict";
import type { LocalAws } from "../../../support/local-aws";
import { MINUTE, rule } from "./world";

const NO_INTERFACE = { failsToStart: "Timeout waiting for network interface provisioning to complete." };
const SLOW_TO_STOP = { untilReleased: true, onSigterm: { exitCode: 0, afterMs: 10_000 } };

describe("ECSRunTask after a killed deployment", () => {
  for (const [state, lagMs, pauseMs] of [
    ["still runs", 0, 0],
    ["is not listed yet", 10_000, 0],
    ["has succeeded", 0, 59 * MINUTE],
  ] as const) {
    rule(`takes the result of a task that ${state}`, async (world) => {
      world.aws.ecs.missingForMs = lagMs;
      const task = await world.upKilled();
      await world.clock.sleep(pauseMs);
      await world.up({ tags: { changed: "meanwhile" } });
      assert.deepEqual(world.aws.commands.tasks(), [task]);
      assert.equal(world.resource.data.taskArn, task.arn);
    });
  }

  rule("fails with a task that it has picked up", async (world) => {
    world.script({ exitCode: 2 });
    await world.upKilled();
    assert.match(await world.failure(), /exited with code 2/);
    assert.equal(world.runs.length, 1);
  });

  rule("runs once more when the task has failed, even before ECS lists it", async (world) => {
    world.aws.ecs.missingForMs = 10_000;
    world.script({ exitCode: 2 }, {});
    await world.upKilled();
    await world.up();
    assert.equal(world.runs.length, 2);
  });

  rule("lets a task that was stopped by hand end, and then runs once more", async (world) => {
    world.script(SLOW_TO_STOP, {});
    const task = await world.upKilled();
    await world.clock.sleep(2000);
    task.stop();
    await world.up();
    assert.equal(world.runs.length, 2);
    assert.ok(!world.aws.commands.overlapped());
  });

  rule("does not take its own stop of a finished task for an interruption", async (world) => {
    const containerDefinitions = [{ name: "app", essential: false }, { name: "proxy" }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    const hasStopped = () => world.aws.callsTo("ecs:StopTask").length > 0;
    assert.equal(await world.killed(hasStopped, (process) => world.up({ containerName: "app" }, process)), "killed");
    await world.up({ containerName: "app" });
    assert.equal(world.runs.length, 1);
  });

  rule("finds an unlisted task although the token of a failure before it lapses meanwhile", async (world) => {
    world.script({ exitCode: 1 }, {});
    await world.failure();
    await world.clock.sleep(world.runs[0]!.forgottenAt - world.clock.now() - 5000);
    world.aws.ecs.missingForMs = 20_000;
    await world.upKilled();
    await world.clock.sleep(6000);
    await world.up({}, { run: "it" });
    assert.equal(world.runs.length, 2);
  });

  rule("finds its task among hundreds of others", async (world) => {
    const caller = { account: world.aws.account, region: world.aws.region, principal: "", needs() {} };
    for (let tens = 0; tens < 25; tens++) {
      world.aws.ecs.runTask({ cluster: "shop", taskDefinition: "web", count: 10 }, caller);
    }
    await world.upKilled();
    await world.clock.sleep(MINUTE);
    await world.up();
    assert.equal(world.aws.callsTo("ecs:RunTask").length, 1);
  });
});

describe("ECSRunTask waits for an earlier run with other inputs", () => {
  for (const lagMs of [0, 10_000]) {
    rule(`that was killed, when ECS lists it after ${lagMs} ms`, async (world) => {
      world.aws.ecs.missingForMs = lagMs;
      world.script({ durationMs: 15_000 }, {});
      const task = await world.upKilled();
      await world.up({ triggers: [2] });
      assert.ok(world.runs[1]!.createdAt >= task.endedAt!);
      assert.match(world.lines.join("\n"), /^info: Waiting for the task .* task stop it --stack dev$/m);
    });
  }

  rule("that was not waited for, and that ECS is slow to list", async (world) => {
    world.aws.ecs.missingForMs = 5000;
    world.script({ durationMs: 15_000 }, {});
    await world.up({ wait: false });
    await world.up({ triggers: [2] });
    assert.ok(world.runs[1]!.createdAt >= world.runs[0]!.endedAt!);
  });

  for (const wait of [true, false]) {
    rule(`that is being stopped, in another family, with wait: ${wait}`, async (world) => {
      world.aws.ecs.addTaskDefinition("other");
      world.script(SLOW_TO_STOP, {});
      await (wait ? world.upKilled() : world.up({ wait }));
      await world.clock.sleep(2000);
      world.runs[0]!.stop();
      await world.up({ taskDefinition: "other" });
      assert.ok(world.runs[1]!.createdAt >= world.runs[0]!.endedAt!);
    });
  }

  rule("that was not waited for, for timeoutSeconds at most, and then starts and stops nothing", async (world) => {
    world.script({ untilReleased: true });
    await world.up({ wait: false });
    const task = world.aws.commands.tasks()[0]!;
    assert.match(await world.failure({ triggers: [2], timeoutSeconds: 5 }), /nothing was started.*stop it: arn:/);
    assert.deepEqual(world.runs, [task]);
    assert.equal(task.endedAt, undefined);
  });
});

describe("ECSRunTask's retries", () => {
  const transient: Record<string, (aws: LocalAws) => unknown> = {
    "a lost reply": (aws) => aws.faults.dropReply("ecs:RunTask", { times: 1 }),
    "more lost replies than the SDK outlasts": (aws) => aws.faults.dropReply("ecs:RunTask", { times: 5 }),
    "a lack of capacity": (aws) => aws.ecs.failPlacement({ times: 3 }),
    "a lack of memory in the cluster": (aws) => aws.ecs.failPlacement({ reason: "RESOURCE:MEMORY" }),
    "an agent that is away": (aws) => aws.ecs.failPlacement({ reason: "AGENT" }),
    "a failure whose task started all the same": (aws) => aws.ecs.failPlacement({ startsAnyway: true }),
    "a new role": (aws) => aws.ecs.failRole({ times: 3 }),
    "an account that is new to ECS": (aws) =>
      aws.faults.fail(
        "ecs:RunTask",
        { code: "InvalidParameterException", message: "Unable to assume the service linked role. Please verify." },
        { times: 2 },
      ),
    throttling: (aws) => aws.faults.throttle("ecs:*", { times: 12, after: 4 }),
  };
  for (const [fault, cause] of Object.entries(transient)) {
    rule(`outlast ${fault} with one task`, async (world) => {
      world.aws.ecs.missingForMs = 5000;
      cause(world.aws);
      await world.up();
      assert.equal(world.aws.commands.tasks().length, 1);
      assert.equal(world.resource.data.exitCode, 0);
    });
  }

  rule("outlast a task that never got its network interface", async (world) => {
    world.script(NO_INTERFACE, NO_INTERFACE, {});
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  rule("end after seven tries, and the next up has its own", async (world) => {
    world.aws.ecs.failPlacement({ reason: "RESOURCE:CPU", times: 8 });
    assert.match(await world.failure(), /in 7 tries: no instance has the capacity \(RESOURCE:CPU\)/);
    assert.equal(world.aws.callsTo("ecs:RunTask").filter((call) => call.outcome === "ok").length, 7);
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  rule("end too for tasks that never start, and for a role that stays wrong", async (world) => {
    world.script(NO_INTERFACE);
    assert.match(await world.failure(), /failed on try 7: it did not start: Timeout waiting/);
    world.aws.ecs.failRole({ times: Infinity });
    assert.match(await world.failure(), /in 7 tries: .*unable to assume the role/);
  });

  rule("are not for a denial, whatever words it holds", async (world) => {
    const denial = "AccessDeniedException: not authorized to perform: ssm:GetParameters on resource: pool/capacity";
    world.script({ failsToStart: `ResourceInitializationError: unable to pull secrets: ${denial}` });
    assert.match(await world.failure(), /^The task failed: it did not start: .*not authorized/);
    assert.equal(world.aws.commands.tasks().length, 1);
  });

  const NO_ROUTE = { failsToStart: "CannotPullContainerError: dial tcp 10.0.0.1:443: i/o timeout", startupMs: 300_000 };

  rule("outlast one pull that times out, a registry that fails, and Spot before the start", async (world) => {
    const registry = "CannotPullContainerError: received unexpected HTTP status: 502 Bad Gateway";
    const sidecar = {
      failsToStart: "Task failed to start",
      startReasons: { metrics: registry },
      sidecars: { metrics: {} },
    };
    world.script(NO_INTERFACE, NO_ROUTE, { failsToStart: registry }, sidecar, { spotAfterMs: -500 }, {});
    await world.up();
    assert.deepEqual([world.aws.commands.tasks().length, world.runs.length], [6, 1]);
  });

  rule("end after two in a subnet with no route, name its fixes, and keep no stale advice", async (world) => {
    world.script(NO_ROUTE);
    assert.match(
      await world.failure(),
      /on try 2: .*i\/o timeout.*no route.*assignPublicIp.*NAT gateway.*VPC endpoints/,
    );
    assert.equal(world.aws.commands.tasks().length, 2);
    const summary = world.lines.filter((line) => !line.startsWith("progress: "));
    assert.doesNotMatch(summary.join("\n"), /Ctrl-C|Trying again|Waiting/);
  });

  rule("name Pulumi's order as a cause when a first task or an onDelete lacks a route or a policy", async (world) => {
    const failsToStart =
      "ResourceInitializationError: unable to pull secrets or registry auth: AccessDeniedException: User: " +
      "arn:aws:sts::000000000000:assumed-role/web-execution/1 is not authorized to perform: ecr:GetAuthorizationToken";
    world.script({ failsToStart });
    assert.match(await world.failure(), /the execution role\. Put its policies in the task's dependsOn/);
    world.script(NO_ROUTE);
    assert.match(await world.failure(), /Put the routes in the task's dependsOn.* delete them before onDelete/);
  });

  rule("are not for a cluster without instances, which is told of launchType", async (world) => {
    const message = "No Container Instances were found in your cluster.";
    world.aws.faults.fail("ecs:RunTask", { code: "InvalidParameterException", message });
    assert.match(await world.failure(), /^ECS did not start the task: .*launchType: "FARGATE"/);
  });

  rule("are not for what cannot pass", async (world) => {
    world.aws.ecs.failPlacement({ reason: "ATTRIBUTE" });
    assert.match(await world.failure(), /^ECS did not start the task: no instance has an attribute/);
    assert.equal(world.aws.callsTo("ecs:RunTask").length, 1);
  });
});
