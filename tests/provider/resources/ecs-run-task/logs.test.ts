import assert from "node:assert/strict";
import { rule, type World } from "./world";

const numbered = (index: number) => `line ${index}`;
const range = (from: number, to: number) => Array.from({ length: to - from }, (_, index) => numbered(from + index));
const shown = (world: World) => world.lines.flatMap((line) => /^progress: (line .*)/.exec(line)?.[1] ?? []);
const delayOfVerdict = (world: World) => world.clock.now() - world.runs.at(-1)!.endedAt!;

describe("ECSRunTask's log lines", () => {
  rule("come once each and in order, through empty pages and a stream that is late", async (world) => {
    Object.assign(world.aws.logs, { emptyPages: 1, pageSize: 10 });
    world.script((task) => {
      task.logMany(30, numbered, 100);
      return { logDelayMs: 1500, durationMs: 8000 };
    });
    await world.up();
    assert.deepEqual(shown(world), range(0, 30));
    assert.deepEqual(world.warnings, []);
  });

  rule("come from a task that is never seen running", async (world) => {
    world.script((task) => (task.log("line 0"), { durationMs: 1 }));
    await world.up();
    assert.deepEqual(shown(world), ["line 0"]);
  });

  rule("are found in another region, and without a stream prefix", async (world) => {
    const logConfiguration = {
      logDriver: "awslogs" as const,
      options: { "awslogs-group": "far", "awslogs-region": "us-east-1" },
    };
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", logConfiguration }] });
    world.script((task) => task.log("line 0"));
    await world.up();
    assert.deepEqual(shown(world), ["line 0"]);
    assert.equal(world.resource.data.logStream, `${world.runs[0]!.placement.id}-app`);
  });

  rule("are not read with logs: false, or from another driver", async (world) => {
    world.script((task) => (task.log("line 0"), { exitCode: 1 }));
    assert.doesNotMatch(await world.failure({ logs: false }), /line 0/);
    const logConfiguration = { logDriver: "awsfirelens" as const };
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", logConfiguration }] });
    await world.failure();
    assert.deepEqual(world.aws.callsTo("logs:*"), []);
  });

  for (const [logConfiguration, why] of [
    [{ logDriver: "splunk" as const, options: { "splunk-token": "hunter2" } }, /app uses the splunk log driver.*Look/],
    [undefined, /app has no logConfiguration.*Add the awslogs driver/],
  ] as const) {
    rule(`are missing from a failure, which says why: ${why.source}`, async (world) => {
      world.aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", logConfiguration }] });
      world.script({ exitCode: 1 });
      const message = await world.failure();
      assert.match(message, why);
      assert.doesNotMatch(message, /hunter2/);
    });
  }

  for (const logDelayMs of [0, 1500, 3000, 4500, 15_000]) {
    rule(`hold all of a stack trace that arrives ${logDelayMs} ms after the end`, async (world) => {
      Object.assign(world.aws.logs, { emptyPages: 1, pageSize: 100 });
      world.script((task) => {
        task.log("line 0");
        task.wait(90_000);
        task.logMany(299, (index) => numbered(index + 1));
        return { exitCode: 1, logDelayMs };
      });
      const [heading = "", ...excerpt] = (await world.failure()).split("\n").slice(3);
      assert.deepEqual(shown(world), range(0, 300));
      assert.match(heading, /^Last lines of log group \/ecs\/web, stream ecs\/app\//);
      assert.deepEqual(
        excerpt.map((line) => line.trim()),
        [...range(1, 6), "… 274 lines left out …", ...range(280, 300)],
      );
    });
  }

  for (const [what, first, gapMs] of [
    ["an ordinary line just before it", "Applying 0042_error_log, 0 failed", 200],
    ["an error long before it", "Error: retrying", 30_000],
  ] as const) {
    rule(`hold a cause that comes 15 s late, although ${what} came at once`, async (world) => {
      world.script((task) => {
        task.log(first);
        task.wait(gapMs);
        task.log("relation orders is locked");
        return { exitCode: 1, durationMs: 0, logDelayMs: 15_000, logDelayFromMs: gapMs };
      });
      assert.match(await world.failure(), /relation orders is locked$/);
    });
  }

  rule("keep a failure waiting only a moment when they end in an error", async (world) => {
    world.script((task) => (task.wait(5000), task.log("ERROR: relation orders is locked"), { exitCode: 1 }));
    assert.match(await world.failure(), /is locked$/);
    assert.ok(world.clock.now() - world.runs[0]!.endedAt! < 5000);
  });

  rule("hold all of a stack trace that is one log event", async (world) => {
    world.script((task) => (task.log(range(0, 300).join("\n")), { exitCode: 1 }));
    await world.failure();
    assert.deepEqual(shown(world), range(0, 300));
  });

  rule("end a failure's message with the last 20 of a steady log", async (world) => {
    world.script((task) => (task.logMany(45, numbered, 1000), { exitCode: 1 }));
    const excerpt = (await world.failure()).split("\n").slice(4);
    assert.equal(excerpt.map((line) => line.trim()).join(), range(25, 45).join());
  });

  for (const exitCode of [0, 1]) {
    const end = (world: World) => (exitCode ? world.failure() : world.up());

    for (const count of [1000, 1001, 2000]) {
      rule(`are all shown when ${count} are written just before code ${exitCode}`, async (world) => {
        world.script((task) => (task.wait(20_000), task.logMany(count, numbered), { exitCode }));
        await end(world);
        assert.deepEqual(shown(world), range(0, count));
        assert.doesNotMatch(world.lines.join("\n"), /^info: .*left out/m);
      });
    }

    rule(`are the first and last 1,000 of more, with a count, before code ${exitCode}`, async (world) => {
      world.script((task) => (task.logMany(30_000, numbered, 2.2), { exitCode }));
      await end(world);
      assert.deepEqual(shown(world), [...range(0, 1000), ...range(29_000, 30_000)]);
      assert.match(world.lines.join("\n"), /^info: 28,000 lines are left out. All are in log group/m);
      assert.equal(world.lines.filter((line) => line.startsWith("progress: … line")).length, 2);
    });
  }

  rule("do not delay the verdict to count a million", async (world) => {
    world.script((task) => (task.wait(1000), task.logMany(1_000_000, numbered)));
    await world.up();
    assert.deepEqual(shown(world), [...range(0, 1000), ...range(999_000, 1_000_000)]);
    assert.match(world.lines.join("\n"), /^info: At least [\d,]+ lines are left out/m);
    assert.ok(delayOfVerdict(world) < 1500);
  });

  rule("are cut at 500 characters, live and in the message", async (world) => {
    world.script((task) => (task.log(`line ${"😀".repeat(50_000)}`, "\u001b[".repeat(100_000)), { exitCode: 1 }));
    const message = await world.failure();
    const cut = `line ${"😀".repeat(247)}… (99506 more characters)`;
    assert.deepEqual(shown(world), [cut]);
    assert.ok(message.includes(cut) && message.length < 2000);
  });

  rule("cost one warning, and no more calls, when they may not be read", async (world) => {
    world.aws.faults.deny("logs:GetLogEvents");
    await world.up();
    assert.equal(world.warnings.length, 1);
    assert.match(world.warnings[0]!, /Allow logs:GetLogEvents/);
    assert.equal(world.aws.callsTo("logs:*").length, 1);
  });

  for (const fault of ["serverError", "throttle", "dropReply", "neverAnswer"] as const) {
    rule(`lose nothing to a transient fault: ${fault}`, async (world) => {
      world.aws.faults[fault]("logs:*", { after: 1, times: 2 });
      world.script((task) => task.logMany(25, numbered, 1000));
      await world.up();
      assert.deepEqual(shown(world), range(0, 25));
      assert.deepEqual(world.warnings, []);
    });

    rule(`cost one warning and at most a moment in a lasting fault: ${fault}`, async (world) => {
      world.aws.faults[fault]("logs:*");
      world.script({ durationMs: 45_000 });
      await world.up();
      assert.equal(world.warnings.length, 1);
      assert.ok(delayOfVerdict(world) < 3000);
    });
  }
});

describe("a secret trigger", () => {
  const SECRET = "hunter2-correct-horse";

  rule("is never sent, and is masked even where a line is cut", async (world) => {
    world.script((task) => {
      task.log(`line ${SECRET}`, `${"x".repeat(490)}${SECRET} and more`, SECRET.replace("-", "\u001b[1m-"));
      return { exitCode: 1, reason: `cannot log in with ${SECRET}` };
    });
    const message = await world.failure({ triggers: [SECRET] }, { secretProperties: [["triggers", "0"]] });
    assert.doesNotMatch(
      message + world.lines.join() + JSON.stringify(world.aws.callsTo("ecs:RunTask")),
      /hunter|horse/,
    );
    assert.deepEqual(shown(world), ["line [secret]"]);
    assert.deepEqual(world.warnings, []);
  });
});
