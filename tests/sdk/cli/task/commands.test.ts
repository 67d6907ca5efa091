import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { ECSClient, RunTaskCommand } from "@aws-sdk/client-ecs";
import { pluginType } from "../../../../provider/pulumi/protocol";
import { secret } from "../../../../provider/pulumi/stored-state";
import { LocalResource } from "../../../provider/pulumi/local-resource";
import { ARGS, MINUTE, type World } from "../../../provider/resources/ecs-run-task/world";
import { fixtureOf, killedFixtureOf } from "../../../release/stored-state/fixtures";
import type { Behaviour, Ending } from "../../../support/local-aws";
import { childrenOf, rule, stateWith, urnOf } from "./operator";

const FORGOTTEN = 180 * MINUTE;
const release = (tag: string, more: object = {}) => ({ oncePer: [tag], ...more });
const says =
  (line: string, ending: Ending = {}): Behaviour =>
  (task) => (task.log(line), ending);
const broken = says("ERROR: broken", { exitCode: 3, durationMs: 75_000 });
const endless = says("Working", { untilReleased: true });
const writesOf = ({ aws }: World) => aws.calls.filter(({ action }) => !/:(Get|Describe|List)/.test(action));

/** The SDK reads the shell's credentials from this process's environment. */
async function withShellKey<Value>(key: string, work: () => Promise<Value>): Promise<Value> {
  Object.assign(process.env, { AWS_ACCESS_KEY_ID: key, AWS_SECRET_ACCESS_KEY: "test" });
  return work().finally(() => ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"].map((name) => delete process.env[name]));
}

describe("task list and task logs", () => {
  rule("show failed runs after ECS has forgotten them, and the output runs does not", async (world, operator) => {
    world.script(broken, says("First"), broken);
    await world.failure(release("1.0"));
    assert.deepEqual(await operator.summary(), ["1 1.0 failed"]);
    await world.up(release("1.0"));
    await world.failure(release("1.1"));
    await world.clock.sleep(FORGOTTEN);
    assert.deepEqual(await operator.summary(), ["1 1.0 failed", "2 1.0 succeeded", "3 1.1 failed"]);
    await world.up(release("1.1"), { skip: "migrate" });
    await world.up(release("1.0"));

    world.aws.calls.length = 0;
    const { stdout } = await operator.task("list");
    assert.equal(
      stdout.replace(/\d\d:\d\d:\d\d/g, "00:00:00").replace(/\b[\da-f]{8}\b/g, "5e4a6c1c"),
      `migrate (000000000000, eu-west-1)
  RUN  RELEASE  OUTCOME    TIME (UTC)           DURATION    TASK
  1    1.0      failed     2030-01-01 00:00:00  1 min 15 s  5e4a6c1c  app exited with code 3
  2    1.0      succeeded  2030-01-01 00:00:00  1 s         5e4a6c1c
  3    1.1      failed     2030-01-01 00:00:00  1 min 15 s  5e4a6c1c  app exited with code 3
  4    1.1      skipped    2030-01-01 00:00:00
`,
    );
    const latest = await operator.task("logs migrate");
    assert.deepEqual([latest.code, latest.stdout], [0, "ERROR: broken\n"]);
    assert.match(latest.stderr, /^Run 3 of migrate, from 2030-\S+, has failed: app exited with code 3.\n$/);
    for (const run of ["2", world.runs[1]!.placement.id.slice(0, 8)])
      assert.equal((await operator.task(`logs migrate --run ${run}`)).stdout, "First\n");
    assert.equal(
      (await operator.task("logs migrate --run 4")).stderr,
      "Run 4 of migrate has no log: it was skipped.\n",
    );
    assert.match((await operator.task("logs migrate --run 5")).stderr, /^--run: migrate has no run "5"/);
    assert.deepEqual(writesOf(world), []);
    assert.deepEqual(
      world.resource.history.runs.map((run) => Object.keys(run).join()),
      ["time,outcome,taskArn,taskDefinition,oncePer", "time,outcome,taskDefinition,oncePer"],
    );
  });

  rule("show a run that ECS has refused, which has no log", async (world, operator) => {
    world.aws.ecs.failPlacement({ reason: "ATTRIBUTE" });
    await world.failure();
    assert.deepEqual(await operator.summary(), ["1 failed"]);
    assert.match((await operator.task("logs migrate")).stderr, /^Run 1 of migrate has no log: ECS did not start/);
  });

  rule("follow a killed deployment's task to its end, and keep its number", async (world, operator) => {
    world.script(
      {},
      (task) => (task.log("Begun"), task.wait(MINUTE), task.log("ERROR: late"), { exitCode: 1, logDelayMs: 2000 }),
    );
    await world.up(release("1.0"));
    await world.upKilled(release("1.1"));
    await world.clock.sleep(10_000);
    assert.deepEqual(await operator.summary(), ["1 1.0 succeeded", "2 1.1 running"]);
    assert.equal((await operator.task("logs migrate")).stdout, "Begun\n");
    assert.equal((await operator.task("logs migrate --follow")).stdout, "Begun\nERROR: late\n");
    await world.up(release("1.0"));
    await world.clock.sleep(FORGOTTEN);
    assert.deepEqual(await operator.summary(), ["1 1.0 succeeded", "2 1.1 failed"]);
    assert.equal((await operator.task("logs migrate")).stdout, "Begun\nERROR: late\n");
  });

  rule("find the log of an interrupted run that ECS has forgotten, by when it began", async (world, operator) => {
    world.script(says("First"), says("Second"));
    await world.up(release("1.0"));
    await world.upKilled(release("1.1"));
    await world.clock.sleep(FORGOTTEN);
    const question = await world.failure(release("1.1"));
    assert.match(
      question,
      /^To read it: node_modules\/\.bin\/pulumi-aws-custom-resources task logs migrate --stack dev$/m,
    );
    assert.deepEqual(await operator.summary(), ["1 1.0 succeeded", "2 1.1 interrupted"]);
    await world.up(release("1.1"), { skip: "migrate" });
    assert.deepEqual(await operator.summary(), ["1 1.0 succeeded", "2 1.1 interrupted", "3 1.1 skipped"]);
    assert.equal((await operator.task("logs migrate")).stdout, "Second\n");
  });

  rule("offer a choice where another task's stream began then too", async (world, operator) => {
    world.script(says("Ours"));
    const { placement } = await world.upKilled();
    await world.clock.sleep(MINUTE);
    world.aws.logs.write("/ecs/web", `ecs/app/${"a".repeat(32)}`, ["A service's"]);
    await world.clock.sleep(FORGOTTEN);
    const { code, stdout, stderr } = await operator.task("logs migrate");
    assert.deepEqual([code, stdout, stderr.match(/(?<=--run )\w+/g)], [1, "", [placement.id, "a".repeat(32)]]);
    assert.equal((await operator.task(`logs migrate --run ${placement.id}`)).stdout, "Ours\n");
  });

  rule("wait for a task that a live deployment has not started yet", async (world, operator) => {
    world.script(says("At last"));
    world.aws.ecs.failPlacement({ times: 5 });
    const up = world.up();
    await world.clock.sleep(15_000);
    assert.deepEqual(await operator.summary(), ["1 pending"]);
    const state = operator.state();
    operator.state = () => state;
    assert.equal((await operator.task("logs migrate --follow")).stdout, "At last\n");
    await up;
  });

  rule("stop waiting once that deployment has given up", async (world, operator) => {
    world.aws.ecs.failPlacement({ times: 100 });
    const failure = world.failure();
    await world.clock.sleep(15_000);
    assert.match(
      (await operator.task("logs migrate --follow")).stderr,
      /^Waiting for[^]*has no log: ECS did not start/,
    );
    await failure;
  });

  rule("print every line of a long log whole, and no terminal escape", async (world, operator) => {
    const long = "x".repeat(5000);
    world.script((task) => (task.logMany(25_000, String), task.log(`\u001b[31m${long}`), {}));
    await world.up({ logs: false });
    world.aws.logs.emptyPages = 1;
    const lines = (await operator.task("logs migrate")).stdout.split("\n");
    assert.deepEqual([lines.length, lines[12_345], lines.at(-2)], [25_002, "12345", long]);
  });

  rule("say how a task has gone that no deployment has waited for", async (world, operator) => {
    world.script(broken);
    await world.up({ wait: false });
    assert.deepEqual(await operator.summary(), ["1 running"]);
    await world.clock.sleep(2 * MINUTE);
    assert.deepEqual(await operator.summary(), ["1 failed"]);
    await world.clock.sleep(FORGOTTEN);
    assert.deepEqual(await operator.summary(), ["1 started"]);
  });

  rule("show a failed onDelete", async (world, operator) => {
    world.script({}, broken);
    await world.up({ onDelete: { command: ["drop"] } });
    await assert.rejects(world.resource.destroy(), /\nTo read its whole log: .* task logs migrate --stack dev$/);
    assert.equal((await operator.summary()).at(-1), "onDelete failed");
    assert.equal((await operator.task("logs migrate")).stdout, "ERROR: broken\n");
  });

  for (const format of [1, 2, 3]) {
    rule(`read the state of format ${format}, also after a kill`, async ({ aws, clock }, operator) => {
      aws.ecs.addTaskDefinition("shop-dev-web", { networkMode: "awsvpc" });
      aws.logs.write("/ecs/shop-dev-web", "ecs/app/5e4a6c1c5adf86ebc653ffa959a0934a", ["Long ago"]);
      await withShellKey("test", async () => {
        operator.state = () => readFileSync(fixtureOf(format), "utf8");
        assert.deepEqual(await operator.summary(), ["1 succeeded"]);
        assert.equal((await operator.task("logs migrate")).stdout, "Long ago\n");

        operator.state = () => readFileSync(killedFixtureOf(format), "utf8");
        aws.commands.bind("migrate", endless);
        await new ECSClient(aws.clientConfig()).send(new RunTaskCommand(JSON.parse(operator.state()).runTask));
        await clock.sleep(5000);
        assert.deepEqual(await operator.summary(), ["1 running"]);
        await operator.task("stop migrate");
        assert.deepEqual(await operator.summary(), ["1 failed"]);
      });
    });
  }
});

describe("task stop", () => {
  rule("stops the component's task and no other, and the next deployment runs it again", async (world, operator) => {
    world.script(endless, endless, {});
    const other = new LocalResource({ type: "ECSRunTask" }, { ...world.resource.dependencies, component: urnOf("b") });
    await other.up({ ...ARGS, wait: false });
    await world.upKilled();
    const { code, stdout } = await operator.task("stop migrate");
    const [theirs, ours] = world.aws.commands.tasks();
    assert.deepEqual([code, stdout], [0, `Stopped ${ours!.arn}. Its work may be half done.\n`]);
    assert.deepEqual([theirs!.endedAt, ours!.endedAt !== undefined], [undefined, true]);
    assert.equal((await operator.task("stop migrate")).stdout, "No task of migrate is running.\n");
    await world.up();
    assert.deepEqual(await operator.summary(), ["1 failed", "2 succeeded"]);
  });

  rule("finds a task of a family that the component has left", async (world, operator) => {
    world.script(endless);
    await world.up(release("1.0", { wait: false }));
    await world.up(release("1.0", { taskDefinition: world.aws.ecs.addTaskDefinition("web-next") }));
    await world.clock.sleep(MINUTE);
    assert.deepEqual(await operator.summary(), ["1 1.0 running"]);
    await operator.task("stop migrate");
    assert.ok(world.runs[0]!.endedAt);
  });

  rule("does not undo the success of a command whose task lives on", async (world, operator) => {
    const containerDefinitions = [{ name: "app", essential: false }, { name: "proxy" }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    await world.upKilled({ containerName: "app" });
    await world.clock.sleep(MINUTE);
    assert.match((await operator.task("stop migrate")).stdout, /Its command had already succeeded/);
    await world.up({ containerName: "app" });
    assert.equal(world.runs.length, 1);
  });
});

describe("task run", () => {
  rule("starts the command as the component would, and exits with its code", async (world, operator) => {
    const network = {
      networkConfiguration: { subnets: ["subnet-1"] },
      taskRoleArn: "arn:aws:iam::000000000000:role/a",
    };
    world.aws.ecs.addTaskDefinition("web", { networkMode: "awsvpc" });
    world.script({}, says("All well"), broken, { failsToStart: "CannotPullContainerError: not found" });
    const containerOverrides = [{ name: "app", command: ["migrate"], environment: { A: "1" } }];
    await world.up(
      release("1.0", { ...network, command: undefined, containerOverrides, environment: { B: "2" }, wait: false }),
    );
    world.aws.ecs.addTaskDefinition("web");

    const good = await operator.task("run migrate -- manage --stack x --help");
    assert.deepEqual([good.code, good.stdout], [0, "All well\n"]);
    const [deployed, oneOff] = world.runs.map(({ environment, placement: { request } }) => {
      return [environment, request.taskDefinition, request.networkConfiguration, request.overrides?.taskRoleArn];
    });
    assert.deepEqual([oneOff, world.runs[1]!.command], [deployed, ["manage", "--stack", "x", "--help"]]);
    const bad = await operator.task("run migrate -- manage");
    assert.deepEqual([bad.code, bad.stdout], [3, "ERROR: broken\n"]);
    assert.match(bad.stderr, /^The task failed: app exited with code 3/m);
    assert.equal((await operator.task("run migrate -- manage")).code, 125);
    assert.deepEqual(await operator.summary(), [
      "1 1.0 succeeded",
      "one-off succeeded",
      "one-off failed",
      "one-off failed",
    ]);
  });

  rule("waits for the component's lock, and holds it against a deployment", async (world, operator) => {
    world.script({ durationMs: MINUTE });
    await world.up(release("1.0", { lock: "shop-db", wait: false }));
    const oneOff = operator.task("run migrate -- manage");
    while (world.runs.length < 2) await world.clock.sleep(1000);
    await world.up(release("1.1", { lock: "shop-db" }));
    assert.match((await oneOff).stderr, /^Waiting for migrate in the stack test\/dev, which holds the lock "shop-db"/m);
    const [first, second, third] = world.runs;
    assert.ok(second!.createdAt >= first!.endedAt! && third!.createdAt >= second!.endedAt!);
  });

  rule("is neither adopted as a run of the component, nor outdates one", async (world, operator) => {
    world.script({ exitCode: 1 }, {});
    await world.failure(release("1.0"));
    await operator.task("run migrate -- migrate");
    await world.up(release("1.0"));
    assert.equal(world.runs.length, 3);

    await world.upKilled(release("1.1"));
    await world.clock.sleep(MINUTE);
    await operator.task("run migrate -- migrate");
    await world.up(release("1.1"));
    assert.deepEqual([world.runs.length, world.resource.data.taskArn], [5, world.runs[3]!.arn]);
  });

  rule("streams the log, and stops the task on Ctrl-C or with task stop", async (world, operator) => {
    world.script({}, says("Working", { untilReleased: true, onSigterm: { exitCode: 0 } }));
    await world.up();
    for (const [end, code] of [
      [() => operator.pressCtrlC!(), 130],
      [() => operator.task("stop migrate"), 125],
    ] as const) {
      operator.stdout = "";
      const running = operator.task("run migrate -- shell");
      await world.aws.until(() => operator.stdout === "Working\n");
      await end();
      assert.equal((await running).code, code);
      assert.ok(world.runs.at(-1)!.endedAt);
    }
  });

  rule("starts nothing after Ctrl-C while it waits", async (world, operator) => {
    await world.up();
    world.aws.ecs.failPlacement({ times: 3 });
    const running = operator.task("run migrate -- shell");
    await world.clock.sleep(3000);
    operator.pressCtrlC!();
    assert.deepEqual([(await running).code, world.aws.commands.tasks().length], [130, 1]);
  });

  rule("stops a task on Ctrl-C that ECS does not show yet", async (world, operator) => {
    world.script({}, endless);
    await world.up();
    world.aws.ecs.missingForMs = 10_000;
    const running = operator.task("run migrate -- shell");
    await world.clock.sleep(3000);
    operator.pressCtrlC!();
    assert.equal((await running).code, 130);
    assert.ok(world.runs[1]!.endedAt);
  });

  rule("names a command that stops just the task that it has lost sight of", async (world, operator) => {
    world.script(endless);
    await world.up({ wait: false });
    world.aws.ecs.missingForMs = 6 * MINUTE;
    const { stderr } = await operator.task("run migrate -- shell");
    assert.doesNotMatch(stderr, /next deployment/);
    const [, advice = ""] =
      /^To stop it: node_modules\/\.bin\/pulumi-aws-custom-resources task (.* --stack dev .*)$/m.exec(stderr) ?? [];
    await world.clock.sleep(2 * MINUTE);
    await operator.task(advice);
    assert.deepEqual(await operator.summary(), ["1 running", "one-off failed"]);
  });

  rule("leaves a task that may have started to no deployment", async (world, operator) => {
    await world.up();
    world.aws.ecs.failPlacement({ times: 100 });
    const { stderr } = await operator.task("run migrate -- shell");
    assert.doesNotMatch(stderr, /next deployment/);
    assert.match(
      stderr,
      /has started anyway: node_modules\/\.bin\/pulumi-aws-custom-resources task list migrate --stack dev\n$/,
    );
  });

  rule("takes a failed release's revision only once the deployed one is deregistered", async (world, operator) => {
    world.script({}, { exitCode: 1 }, {});
    await world.up();
    world.aws.ecs.addTaskDefinition("web");
    await world.failure();
    assert.match((await operator.task("run migrate -- a")).stderr, /^Running in web:1.\n/);
    world.aws.ecs.definitions.deregister("web:1");
    assert.match((await operator.task("run migrate -- a")).stderr, /^Running in web:2, which a later release/);
    world.aws.ecs.definitions.deregister("web:2");
    assert.match((await operator.task("run migrate -- a")).stderr, /^web:1 is deregistered/);
  });
});

describe("the task command", () => {
  rule("takes any credentials for the component's account, and none for another", async (world, operator) => {
    const { sts } = world.aws;
    sts.addKey("pipeline");
    world.resource.dependencies.account = { accessKey: "pipeline" };
    await world.up();
    sts.expireKey("pipeline");
    await withShellKey("test", async () => assert.deepEqual(await operator.summary(), ["1 succeeded"]));

    sts.addKey("pipeline", { account: "111111111111" });
    world.aws.calls.length = 0;
    for (const line of ["list", "logs migrate", "stop migrate", "run migrate -- a"]) {
      const { code, stderr } = await withShellKey("pipeline", () => operator.task(line));
      assert.match(stderr, /created in the account 000000000000, and the credentials are now for 111111111111/);
      assert.equal(code, line.startsWith("run") ? 125 : 1);
    }
    assert.deepEqual([...new Set(world.aws.calls.map(({ action }) => action))], ["sts:GetCallerIdentity"]);
  });

  rule("prints none of the task's secrets, nor of the stack's", async (world, operator) => {
    world.script(says("Using pin and correct-horse"));
    world.aws.ecs.addCluster("hidden");
    const secretProperties = [["cluster"], ["oncePer", "0"], ["triggers", "0"]];
    await world.up(release("top-secret", { cluster: "hidden" }), { secretProperties: secretProperties.slice(0, 2) });
    await world.up({ triggers: ["pin"] }, { secretProperties: secretProperties.slice(2) });
    const database = { type: "aws:rds/instance:Instance", outputs: { password: secret("correct-horse") } };
    operator.state = () => stateWith([...childrenOf(world.resource), database]);
    for (const line of ["list", "list --json", "logs migrate", "logs migrate --run 1", "run migrate -- a"]) {
      const { code, stdout, stderr } = await operator.task(line);
      assert.equal(code, 0, stderr);
      assert.doesNotMatch(stdout + stderr, /hidden|top-secret|\bpin\b|correct-horse/);
      if (!line.startsWith("list")) assert.equal(stdout, "Using [secret] and [secret]\n");
    }
  });

  rule("masks in a log the texts inside a secret map", async (world, operator) => {
    world.script(says("Using correct-horse"));
    await world.up();
    const stack = { outputs: { database: secret({ users: [{ password: "correct-horse" }], last: "succeeded" }) } };
    operator.state = () => stateWith([...childrenOf(world.resource), stack]);
    for (const line of ["logs migrate", "run migrate -- a"])
      assert.equal((await operator.task(line)).stdout, "Using [secret]\n");
    assert.deepEqual(await operator.summary(), ["1 succeeded", "one-off succeeded"]);
  });

  rule("finds a task of the plugin too, and by its URN where two have one name", async (world, operator) => {
    const component = urnOf("migrate").replace("custom-resources:index", "shop:index:App$$custom-resources:index");
    const other = new LocalResource({ type: "ECSRunTask" }, { ...world.resource.dependencies, component });
    world.script(says("Plain"), says("Nested"));
    await world.up();
    await other.up(ARGS);
    operator.state = () => stateWith([...childrenOf(world.resource), ...childrenOf(other, pluginType)]);
    assert.match(
      (await operator.task("logs migrate")).stderr,
      /^Several tasks are named "migrate".*\n {2}urn.*\n {2}urn/,
    );
    assert.equal((await operator.task(`logs ${component}`)).stdout, "Nested\n");
    assert.match((await operator.task("stop migrat")).stderr, /no task named "migrat". Did you mean "migrate"\?/);
  });

  rule("refuses wrong arguments before it reads the state", async (_, operator) => {
    operator.state = () => assert.fail("The state was read.");
    const lines = [
      "lst",
      "logs",
      "logs a b",
      "list --follow",
      "run a",
      "run a b",
      "run a --",
      "run a b -c",
      "list -- a",
    ];
    for (const line of [...lines, "stop a --stack="]) assert.equal((await operator.task(line)).code, 2, line);
    assert.match((await operator.task("run --help")).stdout, /^Usage:/);
  });

  rule("is named by a task's failure", async (world) => {
    world.script(broken);
    await assert.rejects(
      world.up(),
      /\nTo read its whole log: node_modules\/\.bin\/pulumi-aws-custom-resources task logs migrate --stack dev$/,
    );
  });
});
