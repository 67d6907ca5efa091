import assert from "node:assert/strict";
import { inProcess } from "../lifecycle/in-process";
import { userFolder } from "../lifecycle/user-folder";
import { ARGS, MINUTE, rule, type World } from "../resources/ecs-run-task/world";
import { answerIn, LocalResource, type DeploymentOptions } from "./local-resource";

const DROP = { onDelete: { command: ["drop"] } };
const FORGOTTEN = 3 * 60 * MINUTE;
const release = (tag: number, more: object = {}) => ({ oncePer: [tag], ...more });
const commandsOf = ({ runs }: World) => runs.map(({ command }) => command.join(" "));
const releasesOf = ({ resource }: World) =>
  resource.history.runs.map(({ oncePer, outcome }) => `${oncePer} ${outcome}`);

describe("a task of a killed deployment that ECS has forgotten", () => {
  async function killAndForget(world: World, isFirst = false) {
    if (!isFirst) await world.up(release(1));
    await world.upKilled(release(2));
    await world.clock.sleep(FORGOTTEN);
    return world.runs.length;
  }

  for (const isFirst of [true, false]) {
    for (const [answer, outcome] of [
      ["run", "succeeded"],
      ["skip", "skipped"],
    ] as const) {
      rule(
        `is asked about until the answer is ${answer}, in a ${isFirst ? "first" : "later"} release`,
        async (world) => {
          const before = await killAndForget(world, isFirst);
          const question = await world.failure(release(2));
          assert.match(question, /^Not known whether this has run: a deployment set out to run `migrate` .* at 2030-/);
          assert.match(question, /its log is in log group \/ecs\/web, in a stream that starts with ecs\/app\//);
          assert.equal(await world.failure(release(2)), question);
          await assert.rejects(world.preview(release(2)), { message: question });
          await world.up(release(2), answerIn(question, answer));
          assert.equal(await world.up(release(2)), "same");
          assert.deepEqual(
            [world.runs.length - before, releasesOf(world).at(-1)],
            [answer === "run" ? 1 : 0, `2 ${outcome}`],
          );
        },
      );
    }
  }

  rule("does not keep another release from running, and does not count as done", async (world) => {
    await killAndForget(world);
    await world.up(release(3));
    assert.deepEqual(releasesOf(world), ["1 succeeded", "3 succeeded"]);
  });

  rule("is not due through a rollback because the answer to run it has failed", async (world) => {
    const before = await killAndForget(world);
    world.script({ exitCode: 1 });
    await world.failure(release(2), { run: "it" });
    await world.up(release(1));
    assert.equal(world.runs.length, before + 1);
  });

  rule("is not asked about if the deployment had seen it fail", async (world) => {
    world.script({ exitCode: 1 }, { exitCode: 1 }, {}, { exitCode: 1 }, {});
    for (const tag of [1, 1, 1, 2, 2]) {
      await world.up(release(tag)).catch((error: Error) => assert.match(error.message, /^The task failed/));
      await world.clock.sleep(FORGOTTEN);
    }
    assert.deepEqual(releasesOf(world), ["1 succeeded", "2 succeeded"]);
  });

  rule("is not asked about if its result was stored before the deployment ended", async (world) => {
    await world.up(release(1));
    await world.up(release(2), { failsElsewhere: true });
    await world.clock.sleep(FORGOTTEN);
    await world.up(release(1));
    assert.deepEqual([await world.up(release(2)), releasesOf(world)], ["update", ["1 succeeded", "2 succeeded"]]);
  });
});

describe("a rollback after a kill", () => {
  rule("waits for the task, says how to stop it, and records its result", async (world) => {
    world.script({}, { durationMs: 10 * MINUTE });
    await world.up(release(1));
    const task = await world.upKilled(release(2));
    assert.match((await world.preview(release(1))).join("\n"), /^will first wait for the run .*\nwill not run: /);
    await world.up(release(1));
    assert.ok(task.endedAt! <= world.clock.now());
    assert.ok(
      world.lines.some((it) =>
        it.endsWith("instead: node_modules/.bin/pulumi-aws-custom-resources task stop it --stack dev"),
      ),
    );
    await world.up(release(2));
    assert.deepEqual([world.runs.length, releasesOf(world)], [2, ["1 succeeded", "2 succeeded"]]);
  });

  rule("masks the killed release's secrets in its task's lines", async (world) => {
    world.script({}, (task) => (task.wait(30_000), task.log("Using s3cr3t-value"), {}));
    await world.up(release(1));
    const once = { secretProperties: [["triggers", "0"]] };
    await world.killed(
      () => world.aws.commands.tasks().length > 1,
      (process) => world.up(release(2, { triggers: ["s3cr3t-value"] }), { ...process, ...once }),
    );
    await world.up(release(1));
    assert.ok(world.lines.includes("progress: Using [secret]"));
  });

  rule("goes on if the task fails, which leaves that release due", async (world) => {
    world.script({}, { durationMs: MINUTE, exitCode: 1 }, {});
    await world.up(release(1));
    await world.upKilled(release(2));
    await world.up(release(1));
    assert.match(world.warnings.join(), /does not count as done\. The task failed: app exited with code 1/);
    await world.up(release(2));
    assert.equal(world.runs.length, 3);
  });

  rule("fails while it cannot see the task end, and waits again the next time", async (world) => {
    world.script({}, { durationMs: 30 * MINUTE });
    await world.up(release(1));
    const task = await world.upKilled(release(2));
    const outage = world.aws.faults.serverError("ecs:DescribeTasks", { after: 3 });
    assert.match(await world.failure(release(1)), /Cannot get the status/);
    outage.remove();
    await world.up(release(1));
    assert.ok(task.endedAt! <= world.clock.now());
  });

  rule("runs if the killed run was asked for by hand", async (world) => {
    await world.up(release(1));
    await world.up(release(2));
    await world.killed(
      () => world.aws.commands.tasks().length > 2,
      (process) => world.up(release(2), { ...process, run: "it" }),
    );
    await world.clock.sleep(FORGOTTEN);
    await world.up(release(1));
    assert.equal(world.runs.length, 4);
  });
});

describe("a killed deployment's task that is past its timeoutSeconds", () => {
  for (const [next, tag] of [
    ["a retry", 2],
    ["a rollback", 1],
    ["another release", 3],
  ] as const) {
    rule(`is stopped at once by ${next}`, async (world) => {
      const args = (it: number) => release(it, { timeoutSeconds: 600 });
      world.script({}, { untilReleased: true }, {});
      await world.up(args(1));
      const task = await world.upKilled(args(2));
      await world.clock.sleep(30 * MINUTE);
      const resumedAt = world.clock.now();
      const outcome = await world.up(args(tag)).catch(String);
      assert.match(outcome, tag === 2 ? /it timed out, and was stopped/ : /^update$/);
      assert.ok(task.endedAt! < resumedAt + MINUTE);
    });
  }
});

describe("a task whose destroy did not finish", () => {
  const killedDestroy = (world: World) =>
    world.killed(
      () => world.aws.commands.tasks("drop").length > 0,
      (process) => world.resource.destroy(process),
    );

  rule("runs again if only its other children were left", async (world) => {
    await world.up(DROP);
    await world.resource.destroy({ keepsNonce: true });
    await world.up(DROP);
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  rule("does so too where nothing remembers the job", async (world) => {
    await world.up(DROP);
    await world.resource.destroy({ keepsNonce: true });
    await world.up(DROP, { facts: { last: undefined } });
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  rule("runs again, once and afterwards, when ECS shows its onDelete", async (world) => {
    await world.up(DROP);
    await killedDestroy(world);
    await world.resource.preview({ ...ARGS, ...DROP });
    assert.match(world.lines.join("\n"), /will run `migrate` .* because an interrupted deployment has run its delete/);
    await world.up(DROP);
    assert.equal(await world.up(DROP), "same");
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
    assert.ok(!world.aws.commands.overlapped());
  });

  const doubts: [string, (world: World) => Promise<unknown>][] = [
    ["ECS has forgotten its onDelete", (world) => killedDestroy(world).then(() => world.clock.sleep(FORGOTTEN))],
    [
      "its onDelete has failed",
      (world) => (world.script({ exitCode: 1 }, {}), assert.rejects(world.resource.destroy())),
    ],
    ["another resource's delete has failed first", (world) => world.resource.destroy({ onlyMarker: true })],
    [
      "a replacement that deletes first was killed",
      (world) =>
        world
          .killed(
            () => world.aws.commands.tasks("drop").length > 0,
            (process) =>
              world.up(
                { ...DROP, triggers: [1] },
                { ...process, facts: { replaceOnChanges: ["triggers"], deleteBeforeReplace: true } },
              ),
          )
          .then(() => world.clock.sleep(FORGOTTEN)),
    ],
  ];
  for (const [doubt, cause] of doubts) {
    for (const answer of ["run", "skip"] as const) {
      rule(`is asked about if ${doubt}, until the answer is ${answer}`, async (world) => {
        const once = { facts: { replaceOnChanges: ["triggers"] } };
        await world.up(DROP);
        await cause(world);
        const question = await world.failure(DROP, once);
        assert.match(question, /^Not known whether this still exists: .* may have begun to run `drop`[^]*log group/);
        assert.equal(await world.failure(DROP, once), question);
        await world.up(DROP, { ...once, ...answerIn(question, answer) });
        assert.equal(await world.up(DROP), "same");
        assert.equal(world.aws.commands.tasks("migrate").length, answer === "run" ? 2 : 1);
      });
    }
  }

  rule("just runs a new release, and forgets the earlier ones", async (world) => {
    await world.up(release(1, DROP));
    await world.resource.destroy({ onlyMarker: true });
    await world.up(release(2, DROP));
    assert.deepEqual(releasesOf(world), ["2 succeeded"]);
  });

  rule("does not promise an onDelete that a replacement will only pick up", async (world) => {
    await world.up(DROP);
    await killedDestroy(world);
    const args = { ...DROP, triggers: [1] };
    const facts = { replaceOnChanges: ["triggers"], deleteBeforeReplace: true };
    assert.match((await world.preview(args, { facts })).join("\n"), /deleting the old one may run `drop`/);
    await world.up(args, { facts });
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  rule("is not inferred from another component's onDelete", async (world) => {
    await world.up(release(1, DROP));
    const component = "urn:pulumi:other::test::custom-resources:index:Component::it";
    const other = new LocalResource({ type: "ECSRunTask" }, { ...world.resource.dependencies, component });
    await other.up({ ...ARGS, ...DROP });
    await other.destroy();
    assert.equal(await world.up(release(1, DROP)), "same");
  });
});

describe("a destroy after a task's first run", () => {
  const endings: [string, (world: World) => Promise<unknown>][] = [
    ["failed", (world) => (world.script({ exitCode: 1 }, {}), world.failure(DROP))],
    ["was killed", (world) => world.upKilled(DROP)],
  ];
  for (const [ending, cause] of endings) {
    for (const answer of ["run", "skip"] as const) {
      rule(`that ${ending} asks whether to run onDelete, until the answer is ${answer}`, async (world) => {
        await cause(world);
        const question = await world.resource.destroy().then(String, (error: Error) => error.message);
        assert.match(question, /^Not known whether to delete this: a run failed [^]*Its log is in log group/);
        await assert.rejects(world.resource.destroy(), { message: question });
        await world.resource.destroy(answerIn(question, answer));
        assert.deepEqual(commandsOf(world), answer === "run" ? ["migrate", "drop"] : ["migrate"]);
        assert.ok(!world.aws.commands.overlapped());
      });
    }
  }

  rule("asks nothing if that run's result was stored, or if only a later one was killed", async (world) => {
    await world.up(DROP, { failsElsewhere: true });
    await world.upKilled({ ...DROP, triggers: [1] });
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("asks nothing if an earlier destroy has run the onDelete, and has then failed elsewhere", async (world) => {
    await world.up(DROP);
    await world.upKilled({ ...DROP, triggers: [1] });
    await world.resource.destroy({ keepsNonce: true });
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("asks about a replacement for another tenant that was killed", async (world) => {
    await world.up(DROP);
    const tenant = { environment: { TENANT: "b" }, onDelete: { command: ["drop", "b"] } };
    await world.killed(
      () => world.aws.commands.tasks().length > 1,
      (process) => world.up(tenant, { ...process, facts: { replaceOnChanges: ["environment"] } }),
    );
    await assert.rejects(world.resource.destroy(), /^Error: Not known whether to delete this/);
    await world.resource.destroy({ run: "it" });
    assert.deepEqual(commandsOf(world).slice(2), ["drop", "drop b"]);
  });
});

describe("a call of a killed deployment", () => {
  const put = (Value: string) => ({
    onUpdate: {
      ...{ service: "SSM", action: "PutParameter", physicalResourceId: "/note" },
      parameters: { Name: "/note", Value, Type: "String", Overwrite: true },
    },
    onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "PHYSICAL:RESOURCEID:" } },
  });
  const valuesOf = ({ aws }: World) => aws.ssm.find("/note")?.versions.map(({ value }) => value);
  const callIn = (world: World) => new LocalResource({ type: "AwsCustomResource" }, world.resource.dependencies);
  const kill = (world: World, call: LocalResource, value: string) =>
    world.killed(
      () => valuesOf(world)?.at(-1) === value,
      (process) => call.up(put(value), process),
    );
  const questionOf = (work: Promise<unknown>) => work.then(String, (error: Error) => error.message);

  for (const before of [[], ["0"]]) {
    for (const answer of ["run", "skip"] as const) {
      rule(
        `is asked about in ${before.length ? "an update" : "a create"}, and the answer may be ${answer}`,
        async (world) => {
          const call = callIn(world);
          for (const value of before) await call.up(put(value));
          await kill(world, call, "1");
          const question = await questionOf(call.up(put("1")));
          assert.match(question, /^Not known whether this has run: a deployment set out to call SSM PutParameter/);
          await call.up(put("1"), answerIn(question, answer));
          assert.deepEqual(valuesOf(world), [...before, "1", ...(answer === "run" ? ["1"] : [])]);
          await call.destroy();
          assert.equal(valuesOf(world), undefined);
        },
      );
    }
  }

  rule("is undone by a rollback", async (world) => {
    const call = callIn(world);
    await call.up(put("0"));
    await kill(world, call, "1");
    await call.up(put("0"));
    assert.deepEqual([valuesOf(world), await call.up(put("0"))], [["0", "1", "0"], "same"]);
  });

  rule("is deleted by its id if a destroy is told to", async (world) => {
    const call = callIn(world);
    await kill(world, call, "1");
    await call.destroy(answerIn(await questionOf(call.destroy()), "run"));
    assert.equal(valuesOf(world), undefined);
  });

  rule("makes its update when told that a failed destroy has left it intact", async (world) => {
    const call = callIn(world);
    await call.up(put("0"));
    await call.destroy({ onlyMarker: true });
    await call.up(put("1"), answerIn(await questionOf(call.up(put("1"))), "skip"));
    assert.deepEqual(valuesOf(world), ["0", "1"]);
  });
});

describe("a user's lifecycle whose create throws", () => {
  const members = `
    create: ({ name }, { log }) => { log.info("create " + name); if (name === "bad") throw new Error("refused"); return { id: name }; },
    delete: (_, { log, id }) => log.info("delete " + id)`;
  const operationsOf = ({ lines }: LocalResource) =>
    lines.flatMap((it) => /^info: ((create|delete) .*)/.exec(it)?.[1] ?? []);
  const thingIn = ({ aws }: World) =>
    new LocalResource(userFolder().lifecycle(members), inProcess(aws) as DeploymentOptions);

  rule("is tried again and destroyed with no question, and gets no delete", async (world) => {
    const thing = thingIn(world);
    for (let tries = 0; tries < 2; tries++) await assert.rejects(thing.up({ name: "bad" }), /^Error: refused$/);
    await thing.destroy();
    assert.deepEqual(operationsOf(thing), ["create bad", "create bad"]);
  });

  for (const [next, operations] of [
    ["a", []],
    ["b", ["create b", "delete a"]],
  ] as const) {
    rule(
      `in a replacement ${next === "a" ? "keeps the old resource if the program goes back" : "replaces it later"}`,
      async (world) => {
        const thing = thingIn(world);
        await thing.up({ name: "a" });
        for (let tries = 0; tries < 2; tries++) await assert.rejects(thing.up({ name: "bad" }), /^Error: refused$/);
        await thing.up({ name: next });
        await thing.destroy();
        assert.deepEqual(operationsOf(thing).slice(3), [...operations, `delete ${next}`]);
      },
    );
  }
});
