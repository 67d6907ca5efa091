import assert from "node:assert/strict";
import type { Behaviour, Ending } from "../../../support/local-aws";
import { consoleLink } from "../../../../provider/resources/ecs-run-task/task-state";
import { BareHost } from "./bare-host";
import { ARGS, MINUTE, rule, type World } from "./world";

const WHERE = { taskDefinition: "arn:aws:ecs:eu-west-1:000000000000:task-definition/web:1", logGroup: "/ecs/web" };

describe("ECSRunTask's watch", () => {
  rule("leaves one line in the summary for an onDelete too, and for a task with no log", async (world) => {
    const containerDefinitions = [{ name: "app", logConfiguration: { logDriver: "splunk" as const } }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    world.script({ durationMs: 125_000 });
    await world.up({ onDelete: { command: ["drop"] } });
    await world.resource.destroy();
    assert.deepEqual(
      world.lines.filter((line) => !line.startsWith("progress")),
      ["The task", "The onDelete task"].map(
        (task, at) =>
          `info: ${task} ${world.runs[at]!.arn} exited with code 0 after 2 min 5 s. It has no log stream in CloudWatch.`,
      ),
    );
  });

  rule("tells the task's story as it happens, and gives its outputs", async (world) => {
    world.script((task) => {
      task.log("Applying 0042");
      task.wait(2000);
      task.log("Done");
      return { cleanUpMs: 40_000 };
    });
    await world.up();
    const { arn, placement, startedAt = 0, endedAt = 0, stoppedAt } = world.runs[0]!;
    const logStream = `ecs/app/${placement.id}`;
    assert.deepEqual(world.lines, [
      `progress: Started ${arn}.`,
      "progress: After one Ctrl-C, Pulumi waits for the task and then stops. A second Ctrl-C leaves the task running, " +
        "and the next deployment picks it up or asks.",
      "progress: Task is PENDING.",
      "progress: Task is RUNNING.",
      "progress: Applying 0042",
      "progress: Done",
      "info: Last lines:",
      "info:   Applying 0042",
      "info:   Done",
      "progress: Task is DEPROVISIONING.",
      `info: The task ${arn} exited with code 0 after 2 s. Its log is in log group /ecs/web, stream ${logStream}.`,
    ]);
    const times = { startedAt: new Date(startedAt).toISOString(), finishedAt: new Date(endedAt).toISOString() };
    const { startedBy } = placement.request;
    assert.deepEqual(world.resource.data, { ...WHERE, startedBy, taskArn: arn, exitCode: 0, logStream, ...times });
    assert.equal(stoppedAt, undefined, "it waited for the clean-up");
  });

  const failures: [Ending, RegExp][] = [
    [{ exitCode: 3 }, /app exited with code 3/],
    [{ exitCode: null }, /app has no exit code/],
    [{ outOfMemory: true }, /app ran out of memory/],
    [{ failsToStart: "CannotPullContainerError: no such image" }, /did not start: CannotPull/],
    [{ spotAfterMs: 500, onSigterm: { exitCode: 0 }, stopCodeDelayMs: 900 }, /Spot Task was interrupted/],
    [{ hostLostAfterMs: 500 }, /terminated/],
  ];
  for (const [ending, cause] of failures) {
    rule(`fails with the cause, the ARN and a link, and no retry: ${cause.source}`, async (world) => {
      world.script(ending);
      const [headline = "", ...rest] = (await world.failure()).split("\n");
      const [task, ...others] = world.aws.commands.tasks();
      assert.match(headline, cause);
      assert.deepEqual(rest.slice(0, 2), [
        `Task: ${task!.arn}`,
        `Console: https://console.aws.amazon.com/ecs/v2/clusters/shop/tasks/${task!.placement.id}?region=eu-west-1`,
      ]);
      assert.deepEqual(others, []);
    });
  }

  describe("with an essential sidecar", () => {
    const args = { containerName: "app" };
    const addSidecar = ({ aws }: World) =>
      aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app" }, { name: "proxy" }] });
    /** Its end looks like a normal one, once the command has obeyed SIGTERM. */
    const INTERRUPTED: Ending = {
      durationMs: MINUTE,
      sidecars: { proxy: { exitCode: 0, afterMs: 2000 } },
      onSigterm: { exitCode: 0, afterMs: 3000 },
    };

    rule("fails when that has crashed, although the command exits with 0", async (world) => {
      addSidecar(world);
      world.script({ ...INTERRUPTED, sidecars: { proxy: { exitCode: 2, afterMs: 2000 } }, onSigterm: { exitCode: 0 } });
      assert.match(await world.failure(args), /proxy exited with code 2, so app may have been stopped early/);
    });

    rule("fails when that was seen to end first, and no later up takes the task for a success", async (world) => {
      addSidecar(world);
      world.script(INTERRUPTED, {}, INTERRUPTED, {});
      assert.match(await world.failure(args), /proxy ended first, so app was stopped early/);
      await world.up(args);
      await world.failure({ ...args, triggers: [2] });
      await world.up({ ...args, logs: false });
      await world.up({ ...args, triggers: [2] });
      assert.equal(world.runs.length, 4);
    });

    rule("does not take such an onDelete for a success either", async (world) => {
      addSidecar(world);
      world.script({}, INTERRUPTED, {});
      await world.up({ ...args, onDelete: { command: ["drop"] } });
      await assert.rejects(world.resource.destroy(), /proxy ended first/);
      await world.resource.destroy();
      assert.equal(world.runs.length, 3);
    });

    rule("takes the result of a killed deployment's task, and not of the failed one before it", async (world) => {
      addSidecar(world);
      world.script(INTERRUPTED, {});
      await world.failure(args);
      const { arn } = await world.upKilled(args);
      await world.clock.sleep(MINUTE);
      await world.up(args);
      assert.deepEqual([world.runs.length, world.resource.data.taskArn], [2, arn]);
    });

    rule("ignores one that starts only after the command has ended", async (world) => {
      const dependsOn = [{ containerName: "app", condition: "SUCCESS" as const }];
      const containerDefinitions = [
        { name: "app", essential: false },
        { name: "done", dependsOn },
      ];
      world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
      world.script({ durationMs: 1000, sidecars: { done: { exitCode: 0, afterMs: 1001 } } });
      await world.up(args);
      assert.equal(world.runs[0]!.timeline.stop.stopCode, "EssentialContainerExited");
    });
  });

  for (const outage of [[], ["ecs:StopTask"], ["ecs:StopTask", "ecs:DescribeTasks"]]) {
    rule(
      `stops a task when it wakes long after timeoutSeconds, and these fail at first: [${outage}]`,
      async (world) => {
        world.script({ untilReleased: true });
        const running = new BareHost(world.aws).run({ ...ARGS, timeoutSeconds: 60 }, { pollEveryMs: 10 * MINUTE });
        const failed = assert.rejects(running, /timed out/);
        await world.clock.sleep(MINUTE);
        const faults = outage.map((action) => world.aws.faults.serverError(action));
        await world.clock.sleep(14 * MINUTE);
        for (const fault of faults) fault.remove();
        await failed;
        assert.match(world.runs[0]!.timeline.stop.stoppedReason, /timed out/);
      },
    );
  }

  rule("stops a task at timeoutSeconds, and fails even if it then exits with 0", async (world) => {
    world.script({ untilReleased: true, onSigterm: { exitCode: 0, afterMs: 2000 } });
    world.aws.faults.serverError("ecs:StopTask", { times: 3 });
    assert.match(await world.failure({ timeoutSeconds: 5 }), /timed out, and was stopped. Raise timeoutSeconds/);
    const { createdAt, timeline, endedAt } = world.runs[0]!;
    assert.equal(Math.floor((timeline.stop.at - createdAt) / 2500), 2);
    assert.ok(endedAt);
  });

  rule("counts timeoutSeconds from the first try", async (world) => {
    const failsToStart = "Timeout waiting for network interface provisioning to complete.";
    world.script({ failsToStart, startupMs: 40_000 }, { failsToStart, startupMs: 40_000 }, { untilReleased: true });
    const began = world.clock.now();
    assert.match(await world.failure({ timeoutSeconds: 200 }), /on try 3: it timed out/);
    assert.equal(Math.floor((world.runs[0]!.timeline.stop.at - began) / 1000), 200);
  });

  rule("does not try again past timeoutSeconds", async (world) => {
    world.aws.ecs.failPlacement({ times: Infinity });
    const began = world.clock.now();
    assert.match(await world.failure({ timeoutSeconds: 10 }), /in 3 tries: Capacity[^]*timeoutSeconds leaves no time/);
    assert.ok(world.clock.now() - began <= 10_000);
  });

  for (const [seconds, limit] of [
    [100, 250],
    [600, 600],
  ] as const) {
    const endings: Record<string, Ending | Behaviour> = {
      "is quiet": { startupMs: 45_000, durationMs: seconds * 1000 },
      "writes all the time": (task) => task.logMany(seconds * 2, String, 500),
      "waits for capacity": { startupMs: seconds * 1000 },
    };
    for (const [what, ending] of Object.entries(endings)) {
      rule(`makes at most ${limit} calls for a task that ${what} for ${seconds} s`, async (world) => {
        world.script(ending);
        await new BareHost(world.aws).run(ARGS);
        assert.ok(world.aws.calls.length <= limit, `${world.aws.calls.length} calls`);
      });
    }
  }

  rule("notices the end of a task of up to a minute within a second, however long it took to start", async (world) => {
    for (const durationMs of [5100, 33_200, 59_300]) {
      world.script({ startupMs: 200_000, durationMs });
      await new BareHost(world.aws).run(ARGS, { changeId: String(durationMs) });
      assert.ok(world.clock.now() - world.runs.at(-1)!.endedAt! < 1000);
    }
  });

  rule("names the permission when it may not stop a task", async (world) => {
    world.script({ untilReleased: true });
    world.aws.faults.deny("ecs:StopTask");
    assert.match(await world.failure({ timeoutSeconds: 2 }), /^Cannot stop arn:.*Allow ecs:StopTask/);
  });

  rule("stops a task that outlives its container", async (world) => {
    const containerDefinitions = [{ name: "app", essential: false }, { name: "proxy" }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    await world.up({ containerName: "app" });
    assert.match(world.runs[0]!.timeline.stop.stoppedReason, /^custom-resources: the container has ended/);
    assert.deepEqual(world.warnings, []);
  });

  rule("returns once the task is placed with wait: false", async (world) => {
    world.script({ exitCode: 1 });
    await world.up({ wait: false });
    const { arn, placement, startedAt } = world.aws.commands.tasks()[0]!;
    const { startedBy } = placement.request;
    assert.deepEqual(world.resource.data, { ...WHERE, startedBy, taskArn: arn, logStream: `ecs/app/${placement.id}` });
    assert.match(
      world.lines.at(-1)!,
      /^info: The task arn:\S+ was started, and not waited for\. Its log is in log group/,
    );
    assert.equal(startedAt, undefined);
  });

  rule("outlasts a short outage of ECS", async (world) => {
    world.aws.faults.serverError("ecs:DescribeTasks", { after: 1, times: 30 });
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  for (const html of [true, false]) {
    rule(`outlasts a proxy that answers 5xx with ${html ? "HTML" : "nothing"}, at every step`, async (world) => {
      world.script((task) => (task.log("Applying 0042"), { durationMs: 2 * MINUTE }));
      const steps = ["ecs:ListTasks", "ecs:RunTask", "ecs:DescribeTasks", "logs:GetLogEvents"];
      const faults = steps.map((action) => world.aws.faults.gatewayError(action, { html, times: 4 }));
      await world.up();
      assert.deepEqual(
        faults.map(({ hits }) => hits),
        [4, 4, 4, 4],
      );
      assert.deepEqual([world.runs.length, world.warnings], [1, []]);
      assert.ok(world.lines.includes("progress: Applying 0042"));
    });
  }

  rule("stops a task at timeoutSeconds also while it cannot see it", async (world) => {
    world.script({ untilReleased: true });
    world.aws.faults.dropReply("ecs:DescribeTasks");
    assert.match(
      await world.failure({ timeoutSeconds: 20 }),
      /^Cannot get the status of arn:.*timed out\. It was told to stop/,
    );
    assert.ok(world.runs[0]!.endedAt && world.clock.now() - world.runs[0]!.createdAt < 25_000);
  });

  rule("says that a task may still run, when it can neither see nor stop it", async (world) => {
    world.script({ untilReleased: true });
    for (const action of ["ecs:DescribeTasks", "ecs:StopTask"]) world.aws.faults.gatewayError(action);
    assert.match(await world.failure({ timeoutSeconds: 20 }), /timed out\. It could not be stopped, and may still run/);
  });

  rule("waits five minutes for a new task that is MISSING", async (world) => {
    world.aws.ecs.missingForMs = 295_000;
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  rule("gives up in a long outage, and the next up takes the result", async (world) => {
    const outage = world.aws.faults.serverError("ecs:DescribeTasks");
    assert.match(await world.failure(), /^Cannot get the status of arn:.*the next deployment picks it up/);
    outage.remove();
    await world.up();
    assert.equal(world.runs.length, 1);
  });

  rule("names the command that stops an onDelete of which it has lost sight", async (world) => {
    await world.up({ onDelete: { command: ["drop"] } });
    world.script({ untilReleased: true });
    const deleting = world.resource.destroy();
    while (world.runs.length < 2) await world.clock.sleep(100);
    world.aws.faults.serverError("ecs:DescribeTasks");
    await assert.rejects(
      deleting,
      /To stop the task: node_modules\/\.bin\/pulumi-aws-custom-resources task stop it --stack dev$/,
    );
  });

  rule("never takes a task that stays MISSING for a success, or for none", async (world) => {
    world.aws.ecs.missingForMs = Infinity;
    assert.match(await world.failure(), /MISSING/);
    assert.match(await world.failure(), /^Not known whether this has run/);
    assert.match(await world.failure({}, { run: "it" }), /MISSING/);
    assert.equal(world.runs.length, 1);
  });

  rule("keeps 50 tasks inside the quotas, and notices an end within a second (median)", async (world) => {
    const { aws, clock } = world;
    aws.faults.latency("*", 30);
    world.script((task) => task.logMany(100, String, 100 + task.attempt * 2.7));
    const host = new BareHost(aws);
    const delays = await Promise.all(
      Array.from({ length: 50 }, async (_, index) => {
        const arn = await host.run(ARGS, { resourceId: `task-${index}` });
        return clock.now() - world.runs.find((task) => task.arn === arn)!.endedAt!;
      }),
    );
    const median = delays.toSorted((a, b) => a - b)[25]!;
    assert.ok(median < 1000, `${median} ms`);
    assert.deepEqual(new Set(aws.calls.map((call) => call.outcome)), new Set(["ok"]));
  });
});

describe("a task's console link", () => {
  for (const [partition, region, host] of [
    ["aws", "eu-west-1", "console.aws.amazon.com"],
    ["aws-cn", "cn-north-1", "console.amazonaws.cn"],
    ["aws-us-gov", "us-gov-west-1", "console.amazonaws-us-gov.com"],
    ["aws-eusc", "eusc-de-east-1", "console.amazonaws-eusc.eu"],
    ["aws-iso-b", "us-isob-east-1", undefined],
  ] as const) {
    it(`is ${host ? `on ${host}` : "left out"} in the partition ${partition}`, () => {
      const link = consoleLink(`arn:${partition}:ecs:${region}:111122223333:task/shop/1`, "shop", region);
      assert.equal(link, host && `https://${host}/ecs/v2/clusters/shop/tasks/1?region=${region}`);
    });
  }
});
