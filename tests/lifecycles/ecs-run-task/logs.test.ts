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

  for (const logDelayMs of [0, 1500, 3000]) {
    rule(`end a failure's message with the last 20, when they arrive after ${logDelayMs} ms`, async (world) => {
      Object.assign(world.aws.logs, { emptyPages: 1, pageSize: 8 });
      world.script((task) => (task.wait(1000), task.logMany(45, numbered), { exitCode: 1, logDelayMs }));
      const [heading = "", ...tail] = (await world.failure()).split("\n").slice(3);
      assert.match(heading, /^Last lines of log group \/ecs\/web, stream ecs\/app\//);
      assert.equal(tail.map((line) => line.trim()).join(), range(25, 45).join());
    });
  }

  rule("stop at 500 of a million, say where the rest are, and do not delay the verdict", async (world) => {
    let made = 0;
    world.script((task) => task.logMany(1_000_000, (index) => (made++, numbered(index)), 0.07));
    await world.up();
    assert.deepEqual(shown(world), range(0, 500));
    assert.match(world.lines.join("\n"), /^info: Lines after the first 500 are left out. All are in log group/m);
    assert.equal(world.lines.filter((line) => line.startsWith("progress: … line")).length, 2);
    assert.ok(made < 600, `${made} lines were fetched`);
    assert.ok(delayOfVerdict(world) < 1000);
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
    rule(`lose nothing to a passing fault: ${fault}`, async (world) => {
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

describe("a secret in ECSRunTask's overrides", () => {
  const SECRET = "hunter2-correct-horse";
  const places: [string[], object][] = [
    [["environment", "TOKEN"], { environment: { TOKEN: SECRET } }],
    [["command", "1"], { command: ["migrate", SECRET] }],
    [["onDelete", "command", "0"], { onDelete: { command: [SECRET] } }],
  ];
  for (const [path, args] of places) {
    rule(`costs a warning, and is masked even where a line is cut: ${path.join(".")}`, async (world) => {
      world.script((task) => {
        task.log(`line ${SECRET}`, `${"x".repeat(490)}${SECRET} and more`, SECRET.replace("-", "\u001b[1m-"));
        return { exitCode: 1, reason: `cannot log in with ${SECRET}` };
      });
      const message = await world.failure(args, { secretProperties: [path] });
      assert.doesNotMatch(message + world.lines.join(), /hunter|horse/);
      assert.deepEqual(shown(world), ["line [secret]"]);
      assert.equal(world.warnings.length, 1);
      assert.match(world.warnings[0]!, new RegExp(`${path.join(".")}: .*task definition's \`secrets\``));
    });
  }

  rule("is not what a secret trigger is", async (world) => {
    await world.up({ triggers: [SECRET] }, { secretProperties: [["triggers", "0"]] });
    assert.deepEqual(world.warnings, []);
    assert.ok(!JSON.stringify(world.aws.calls).includes(SECRET));
  });
});
