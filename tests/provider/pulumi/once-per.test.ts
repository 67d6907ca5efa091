import assert from "node:assert/strict";
import { SIGNATURE_KEY } from "../../../provider/primitives";
import { oncePerKeyOf } from "../../../provider/pulumi/once-per";
import { UNKNOWN, type Inputs } from "../../../provider/pulumi/protocol";
import { MINUTE, rule, type World } from "../resources/ecs-run-task/world";

const DROP = { onDelete: { command: ["drop"] } };
const HOURS = 3 * 60 * MINUTE;
const release = (tag: unknown, more: object = {}) => ({ oncePer: [tag], ...more });
const runsOf = ({ resource }: World) => resource.history.runs;

/** How many tasks each deployment starts. */
async function counts(world: World, ...deployments: object[]): Promise<number[]> {
  const started = [];
  for (const args of deployments) {
    const before = world.runs.length;
    await world.up(args);
    started.push(world.runs.length - before);
  }
  return started;
}

describe("oncePer", () => {
  rule("runs only for a list that has not succeeded, however long ago that was", async (world) => {
    assert.deepEqual(await counts(world, release("1.0"), release("1.1")), [1, 1]);
    const { taskArn } = world.resource.data;
    await world.clock.sleep(HOURS);
    assert.deepEqual(await counts(world, release("1.0"), release("1.1"), release("1.0")), [0, 0, 0]);
    assert.equal(world.resource.data.taskArn, taskArn);
    assert.deepEqual(await counts(world, release("1.2"), { oncePer: ["1.0", "1.1"] }, { oncePer: [] }), [1, 1, 1]);
  });

  rule("tells values apart by their type and order, and an asset by its hash alone", async (world) => {
    const asset = (hash: string, path: string) => ({ [SIGNATURE_KEY]: "c44067f5952c0a294b673a41bacd8c17", hash, path });
    const lists = [[1, 2], [2, 1], ["1", 2], [{ a: 1, b: 2 }], [{ b: 2, a: 1 }], [asset("a", "x")], [asset("a", "y")]];
    assert.deepEqual(await counts(world, ...lists.map((oncePer) => ({ oncePer }))), [1, 1, 1, 1, 0, 1, 0]);
    assert.deepEqual(runsOf(world).at(-1)!.oncePer, ["[asset a]"]);
  });

  rule("runs a list again whose run has failed", async (world) => {
    world.script({}, { exitCode: 1 }, {});
    await world.up(release("1.0"));
    await world.failure(release("1.1"));
    assert.deepEqual(await counts(world, release("1.0"), release("1.1"), release("1.1")), [0, 1, 0]);
  });

  const changes = { taskDefinition: "web:2", command: ["other"], cluster: "other", triggers: [2] };
  for (const [arg, value] of Object.entries(changes)) {
    rule(`is not overruled by a new ${arg}, and the preview says so`, async (world) => {
      await world.up(release("1.0"));
      world.aws.ecs.addTaskDefinition("web");
      world.aws.ecs.addCluster("other");
      const args = release("1.0", { taskDefinition: "web:1", [arg]: value });
      assert.deepEqual(await world.preview(args), [
        `will not run: oncePer ["1.0"] ran at ${world.resource.data.finishedAt}`,
        `With oncePer, a change of ${arg} does not run it.`,
      ]);
      assert.deepEqual(await counts(world, args), [0]);
    });
  }

  rule("keeps the outputs known in the preview of a rollback whose revision is not known yet", async (world) => {
    await counts(world, release("1.0"), release("1.1"));
    const args = { cluster: "shop", ...release("1.0", { taskDefinition: UNKNOWN }) };
    const { inputs } = await world.resource.preview(args, { facts: { upstream: { changing: true } } });
    assert.equal((inputs.__record as Inputs).runsNothing?.length, 0);
    assert.match(world.lines.join("\n"), /will not run: oncePer \["1.0"\] ran at 2030/);
  });

  rule("may run while a value is not known, and will for a new one", async (world) => {
    await world.up(release("1.0"));
    const sentence = async (tag: string) => (await world.preview(release(tag, { command: ["other"] })))[0]!;
    assert.match(await sentence(UNKNOWN), /^may run `other` .*, because oncePer is not known yet$/);
    assert.match(await sentence("1.1"), /^will run `other` .*, because oncePer changed from \["1.0"\] to \["1.1"\]$/);
  });

  rule("takes the result of a killed deployment's task for the same values, and for no others", async (world) => {
    await world.up(release("1.0"));
    await world.upKilled(release("1.1"));
    await world.clock.sleep(MINUTE);
    world.aws.ecs.addTaskDefinition("web");
    assert.deepEqual(await counts(world, release("1.1")), [0]);
    assert.match(String(runsOf(world).at(-1)!.taskDefinition), /web:1$/);
    await world.upKilled(release("1.2"));
    await world.clock.sleep(MINUTE);
    assert.deepEqual(await counts(world, release("1.3")), [1]);
  });

  rule("remembers the last 2,000 lists, and the last 100 runs", async (world) => {
    await world.up(release(0));
    const { history } = world.resource;
    const done = [...history.done, ...Array.from({ length: 1899 }, (_, at) => [`key ${at}`])];
    world.resource.kept.history = JSON.stringify({ ...history, done });
    const tags = Array.from({ length: 100 }, (_, at) => at + 1);
    for (const tag of tags) await world.up(release(tag), { skip: "it" });
    assert.deepEqual(
      runsOf(world).flatMap(({ oncePer }) => oncePer),
      tags,
    );
    assert.deepEqual(await counts(world, release(0), release(101), release(1), release(0)), [0, 1, 0, 1]);
  });

  it("gives a list the key that histories already hold", () => {
    const record = { salt: "salt", lifecycle: {}, properties: { oncePer: ["1.0", { a: 1 }] } };
    assert.equal(oncePerKeyOf(record as unknown as Inputs), "b7ad05c3d3e3ef848862");
  });
});

describe("adding oncePer to a deployed task", () => {
  rule("runs nothing, and counts the deployed values as done", async (world) => {
    await world.up();
    const { finishedAt } = world.resource.data;
    assert.deepEqual(await world.preview(release("1.0")), [
      "will not run: oncePer was added, and its values count as done",
    ]);
    assert.deepEqual(await counts(world, release("1.0"), release("1.1")), [0, 1]);
    assert.deepEqual(await world.preview(release("1.0")), [`will not run: oncePer ["1.0"] ran at ${finishedAt}`]);
  });

  const cases: [string, object, object, number][] = [
    ["its value comes from triggers", { triggers: ["1.0"] }, release("1.0"), 0],
    ["its value stays in triggers too", { triggers: ["1.0"] }, release("1.0", { triggers: ["1.0"] }), 0],
    ["triggers had another value", { triggers: ["0.9"] }, release("1.0"), 1],
    ["another arg changes with it", {}, release("1.0", { environment: { TAG: "1.0" } }), 1],
  ];
  for (const [what, before, after, runs] of cases) {
    rule(`${runs ? "runs it" : "runs nothing"} where ${what}`, async (world) => {
      assert.deepEqual(await counts(world, before, after, after), [1, runs, 0]);
    });
  }

  rule("can be undone and done again, with no run and no loss", async (world) => {
    const command = ["other"];
    const deployments = [release("1.0"), release("1.1"), {}, { command }, release("1.0")];
    assert.deepEqual(await counts(world, ...deployments), [1, 1, 0, 1, 0]);
  });

  rule("finds the last run of a task that an earlier release has stored", async (world) => {
    await world.up();
    const runs = runsOf(world);
    const earlier = { format: 2, historyChanges: undefined, fingerprint: undefined, closed: undefined };
    Object.assign(world.resource.state!.outputs.__record!, earlier);
    world.resource.kept = {};
    await world.up(release("1.0"));
    assert.deepEqual(runsOf(world), runs);
  });
});

describe("a task's history", () => {
  const events: [string, boolean, (world: World, args: object) => Promise<unknown>][] = [
    ["a run by hand", true, (world, args) => world.up(args, { replace: true })],
    ["a replacement of the component", true, (world, args) => (world.resource.replaceNonce(), world.up(args))],
    ["both at once", true, (world, args) => (world.resource.replaceNonce(), world.up(args, { replace: true }))],
    ["a destroy whose onDelete was skipped", true, (world) => world.resource.destroy({ onlyJob: true, skip: "it" })],
    ["a destroy", false, (world) => world.resource.destroy()],
    ["a destroy that stopped half-way", false, (world) => world.resource.destroy({ keepsNonce: true })],
    [
      "a destroy that was killed in its onDelete",
      false,
      (world) =>
        world.killed(
          () => world.runs.length > 2,
          (process) => world.resource.destroy(process),
        ),
    ],
    [
      "a replacement for another tenant",
      false,
      (world, args) => world.up({ ...args, command: ["b"], onDelete: { command: ["drop", "b"] } }, { replace: true }),
    ],
    [
      "a replacement that deletes first",
      false,
      (world, args) => world.up(args, { replace: true, facts: { deleteBeforeReplace: true } }),
    ],
    [
      "a move to another region",
      false,
      (world) => {
        const { ecs } = world.aws.in({ region: (world.resource.dependencies.region = "us-east-1") });
        ecs.addCluster("shop");
        return Promise.resolve(ecs.addTaskDefinition("web"));
      },
    ],
  ];
  for (const [event, stays, happen] of events) {
    rule(`${stays ? "outlasts" : "starts afresh after"} ${event}`, async (world) => {
      await counts(world, release("1.0", DROP), release("1.1", DROP));
      await happen(world, release("1.1", DROP));
      await world.up(release("1.1", DROP));
      assert.equal(runsOf(world).length, stays ? 3 : 1);
      assert.deepEqual(await counts(world, release("1.0", DROP)), [stays ? 0 : 1]);
    });
  }

  rule("lists the runs of a task without oncePer, and none that failed", async (world) => {
    world.script({}, { exitCode: 1 }, {});
    await world.up();
    await world.failure({}, { replace: true });
    await world.up({ wait: false }, { replace: true });
    const [first, , last] = world.aws.commands.tasks();
    const taskDefinition = "arn:aws:ecs:eu-west-1:000000000000:task-definition/web:1";
    assert.deepEqual(runsOf(world), [
      { time: new Date(first!.endedAt!).toISOString(), outcome: "succeeded", taskArn: first!.arn, taskDefinition },
      { time: new Date(world.clock.now()).toISOString(), outcome: "started", taskArn: last!.arn, taskDefinition },
    ]);
  });

  rule("holds a long value as its hash", async (world) => {
    await world.up(release("x".repeat(300)));
    assert.match(String(runsOf(world)[0]!.oncePer), /^\[hash [\da-f]{20}\]$/);
  });

  rule("says that a task was only started, with wait: false", async (world) => {
    await counts(world, release("1.0", { wait: false }), release("1.1"));
    assert.match((await world.preview(release("1.0")))[0]!, /^will not run: oncePer \["1.0"\] was started at 2030-/);
  });
});

describe("a run of an earlier release", () => {
  rule("makes a higher version due, although that first ran before this hotfix", async (world) => {
    const deploy = async (tag: string, once = {}) => {
      const before = world.runs.length;
      await world.clock.sleep(MINUTE);
      await world.up(release(tag), once);
      return world.runs.length - before;
    };
    const first = [await deploy("1.9.0"), await deploy("1.10.0"), await deploy("1.9.1"), await deploy("1.10.0")];
    assert.deepEqual(first, [1, 1, 1, 1]);
    assert.equal(await deploy("1.9.1"), 0);
    await deploy("1.9.1", { run: "it" });
    assert.deepEqual([await deploy("1.9.0"), await deploy("1.10.0")], [0, 1]);
  });

  const ways: [string, (world: World, args: object) => Promise<unknown>][] = [
    ["CUSTOM_RESOURCES_RUN", (world, args) => world.up(args, { run: "it" })],
    ["a replacement", (world, args) => world.up(args, { replace: true })],
    ["a replacement of the component", (world, args) => (world.resource.replaceNonce(), world.up(args))],
    [
      "a destroy of the job alone",
      (world, args) => world.resource.destroy({ onlyJob: true }).then(() => world.up(args)),
    ],
  ];
  for (const [way, runAgain] of ways) {
    rule(`by ${way} makes the later ones due, and leaves the earlier ones done`, async (world) => {
      await counts(world, release(1), release(2), release(3), release(4));
      await runAgain(world, release(2));
      assert.deepEqual(
        await counts(world, release(1), release(3), release(2), release(3), release(4)),
        [0, 1, 0, 0, 1],
      );
    });
  }

  rule("keeps its place among the releases while it is due", async (world) => {
    await counts(world, release(1), release(2), release(3));
    await world.up(release(1), { run: "it" });
    assert.deepEqual(await counts(world, release(3), release(2), release(3)), [1, 1, 1]);
  });

  for (const [way, runAgain] of ways.slice(0, 3)) {
    for (const tag of [1, 2]) {
      rule(
        `by ${way} stays due after a failure, ${tag === 1 ? "through a rollback" : "for the retry"}`,
        async (world) => {
          world.script({}, {}, { exitCode: 1 }, {});
          await counts(world, release(1), release(2));
          await assert.rejects(runAgain(world, release(2)), /exited with code 1/);
          assert.deepEqual(await counts(world, release(tag), release(tag), release(2)), [1, 0, tag === 1 ? 1 : 0]);
        },
      );
    }
  }
});

describe("values that stand for the image", () => {
  const SHA = "sha256:" + "ab".repeat(32);
  /** The args of a release whose task definition has this image. */
  const withImage = ({ aws }: World, image: string, ...oncePer: unknown[]) => {
    const taskDefinition = aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", image }] });
    return { taskDefinition, oncePer };
  };

  for (const [what, image, value] of [
    ["its tag", "registry:5000/web:1.0", "1.0"],
    ["its tag as a number", "web:10", 10],
    ["its digest", `web:1.0@${SHA}`, SHA],
    ["all of it", "web:1.0", "web:1.0"],
  ] as const) {
    rule(`are refused with the last run's image, where one was ${what}`, async (world) => {
      const first = withImage(world, image, value, "database");
      await world.up(first);
      const args = { ...first, oncePer: ["1.1", "database"] };
      for (const once of [{}, { replace: true }, { run: "it" }]) {
        assert.match(await world.failure(args, once), /^oncePer: \["1.1","database"\] would count as done, but/);
      }
      assert.deepEqual(await counts(world, withImage(world, "web:1.1", "1.1", "database"), first), [1, 0]);
    });
  }

  rule("run for a new database in the same image", async (world) => {
    const first = withImage(world, "web:1.0", "1.0", "a");
    assert.deepEqual(await counts(world, first, { ...first, oncePer: ["1.0", "b"] }), [1, 1]);
  });

  rule("are refused in a rollback that keeps the later image", async (world) => {
    const later = withImage(world, "web:1.1", "1.1");
    await counts(world, withImage(world, "web:1.0", "1.0"), later);
    assert.match(await world.failure({ ...later, oncePer: ["1.0"] }), /^oncePer: /);
  });

  rule("are not done with another image, as a moving tag gives", async (world) => {
    const images = ["web:main@sha256:1", "web:main@sha256:1", "web:main@sha256:2"].map((it) =>
      withImage(world, it, "main"),
    );
    assert.deepEqual(await counts(world, ...images.slice(0, 2)), [1, 0]);
    assert.match((await world.preview({ oncePer: ["main"], taskDefinition: UNKNOWN }))[0]!, /^may run/);
    assert.match((await world.preview(images[2]))[0]!, /^will run .*, because the image changed$/);
    assert.deepEqual(await counts(world, images[2]!, images[2]!), [1, 0]);
  });

  rule("are not done after a run in the image of a release that has failed", async (world) => {
    await world.up(withImage(world, "web:1.0", "1.0"));
    assert.deepEqual(
      await counts(world, withImage(world, "web:1.1", "1.2"), withImage(world, "web:1.2", "1.2")),
      [1, 1],
    );
  });

  rule("do not take over a killed deployment's task that had another image", async (world) => {
    await world.up(withImage(world, "web:1.0", "1.0"));
    await world.upKilled(withImage(world, "web:main@sha256:1", "main"));
    await world.up(withImage(world, "web:main@sha256:2", "main"));
    assert.equal(world.runs.length, 3);
  });

  rule("are free of it where none has named it", async (world) => {
    const [first, second] = [withImage(world, "web:1.0", "hash"), withImage(world, "web:1.1", "hash")];
    assert.deepEqual(await counts(world, first, second, { ...second, oncePer: ["other"] }), [1, 0, 1]);
  });
});

describe("a secret in oncePer", () => {
  const SECRET = "s3cr3t-value";
  const cases: [string, unknown[], string[], unknown[]][] = [
    ["one value", ["1.0", SECRET], ["oncePer", "1"], ["1.0", "[secret]"]],
    ["the whole list", ["1.0", SECRET], ["oncePer"], ["[secret]", "[secret]"]],
    ["a part of a value", [{ a: SECRET }], ["oncePer", "0", "a"], ["[secret]"]],
  ];
  for (const [what, oncePer, path, shown] of cases) {
    rule(`is stored only as a hash, which is encrypted, where it is ${what}`, async (world) => {
      const once = { secretProperties: [path] };
      await world.up({ oncePer }, once);
      assert.deepEqual(runsOf(world)[0]!.oncePer, shown);
      const { state, record } = world.resource;
      assert.ok(!JSON.stringify([state, world.lines, world.aws.calls]).includes(SECRET));
      const plain = JSON.stringify(state, (_, value) => (value?.[SIGNATURE_KEY] ? undefined : value));
      assert.ok(!plain.includes("[secret ") && !plain.includes(oncePerKeyOf(record)!), plain);

      assert.equal(await world.up({ oncePer }, once), "same");
      assert.equal(await world.up({ oncePer: ["other"] }, { facts: { ignoreChanges: ["oncePer"] } }), "same");
      assert.deepEqual(await counts(world, release("other"), { oncePer }), [1, 0]);
    });
  }

  rule("is masked in the task's lines", async (world) => {
    world.script((task) => task.log(`Using ${SECRET}`));
    await world.up(release(SECRET), { secretProperties: [["oncePer"]] });
    assert.ok(world.lines.includes("progress: Using [secret]"));
  });

  rule("has another hash in each resource", async (world) => {
    const hashes = new Set();
    for (let round = 0; round < 2; round++) {
      await world.up(release(SECRET), { secretProperties: [["oncePer"]] });
      hashes.add(String(world.resource.record.properties.oncePer));
      await world.resource.destroy();
    }
    assert.equal(hashes.size, 2);
  });

  rule("has the same hash after a first deployment that was killed", async (world) => {
    world.resource.dependencies.secretProperties = [["oncePer"]];
    await world.upKilled(release(SECRET));
    await world.up(release(SECRET));
    assert.equal(world.aws.commands.tasks().length, 1);
  });
});
