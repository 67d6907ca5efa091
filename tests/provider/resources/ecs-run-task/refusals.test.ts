import assert from "node:assert/strict";
import { mock } from "node:test";
import { UNKNOWN } from "../../../../provider/pulumi/protocol";
import { lifecycle } from "../../../../provider/resources/ecs-run-task";
import { check } from "../../../../provider/resources/ecs-run-task/check";
import { rule, type World } from "./world";

const SECRET = "hunter2-correct-horse";
const DROP = { onDelete: { command: ["drop"] } };

const commandsOf = (world: World) => world.runs.map(({ command }) => command.join(" "));

/** Deploys without the checks that a component has gained since 0.2.0. */
async function upAsEarlierRelease(world: World, ...args: Parameters<World["up"]>): Promise<void> {
  const earlier = mock.method(lifecycle as { check: typeof check }, "check", check);
  await world.up(...args).finally(() => earlier.mock.restore());
}

describe("a secret that anyone who may describe the task could read", () => {
  const places: [string, object][] = [
    ["environment.TOKEN", { environment: { TOKEN: SECRET } }],
    ["command.1", { command: ["migrate", SECRET] }],
    ["containerOverrides.0.environment.A", { containerOverrides: [{ name: "app", environment: { A: SECRET } }] }],
    ["onDelete.environment.A", { onDelete: { command: ["drop"], environment: { A: SECRET } } }],
    ["tags.key", { tags: { key: SECRET } }],
  ];
  for (const [path, own] of places) {
    const [args, once] = [{ ...DROP, ...own }, { secretProperties: [path.split(".")] }];
    const refusal = new RegExp(`${path}: anyone who .* task definition's \`secrets\`.*pulumi.unsecret`);

    rule(`is refused in a preview and in an up, and never sent: ${path}`, async (world) => {
      await assert.rejects(world.preview(args, once), refusal);
      assert.match(await world.failure(args, once), refusal);
      assert.ok(!JSON.stringify([world.aws.calls, world.lines]).includes(SECRET));
    });

    rule(`does not keep a deployed task from being refreshed and destroyed: ${path}`, async (world) => {
      await upAsEarlierRelease(world, args, once);
      assert.match(await world.failure(args, once), refusal);
      world.script((task) => task.log(`Using ${SECRET}`));
      await world.resource.refresh();
      await world.resource.destroy();
      assert.deepEqual(commandsOf(world).slice(1), ["drop"]);
      assert.ok(world.lines.includes("progress: Using [secret]"));
    });

    rule(`runs nothing when it is declared safe to show: ${path}`, async (world) => {
      await upAsEarlierRelease(world, args, once);
      await world.failure(args, once);
      await world.up(args);
      assert.equal(world.runs.length, 1);
    });
  }

  const once = { secretProperties: [["environment", "TOKEN"]] };
  const addSecrets = ({ aws }: World) =>
    aws.ecs.addTaskDefinition("web", {
      containerDefinitions: [{ name: "app", secrets: [{ name: "TOKEN", valueFrom: "/token" }] }],
    });

  for (const [how, args, mended] of [
    ["CUSTOM_RESOURCES_SKIP", DROP, { skip: "it" }],
    ["oncePer", { ...DROP, oncePer: ["1.0"] }, {}],
  ] as const) {
    rule(`moves into the definition with no run under ${how}, and leaves the state`, async (world) => {
      await upAsEarlierRelease(world, { ...args, environment: { TOKEN: SECRET } }, once);
      addSecrets(world);
      await world.up(args, mended);
      assert.equal(await world.up(args), "same");
      assert.ok(!JSON.stringify(world.resource.state).includes(SECRET));
      await world.resource.destroy();
      assert.deepEqual(commandsOf(world), ["migrate", "drop"]);
      assert.match(world.runs[1]!.placement.request.taskDefinition!, /web:2$/);
    });
  }

  rule("is not brought back by ignoreChanges", async (world) => {
    await upAsEarlierRelease(world, { environment: { TOKEN: SECRET } }, once);
    assert.match(await world.failure({}, { facts: { ignoreChanges: ["environment"] } }), /^environment.TOKEN: anyone/);
  });
});

describe("a secret cluster", () => {
  const once = { secretProperties: [["cluster"]] };
  const ARN = "arn:aws:ecs:eu-west-1:000000000000:cluster/tenant-acme";
  for (const cluster of ["tenant-acme", ARN]) {
    rule(`has its name in no message, link or plain state: ${cluster}`, async (world) => {
      world.aws.ecs.addCluster("tenant-acme");
      world.script({ exitCode: 1 }, {});
      const message = await world.failure({ cluster, ...DROP }, once);
      assert.match(message, /\nTask: arn:\S+:task\/\[secret\]\/\w+\n(?!Console)/);
      await world.up({ cluster, ...DROP }, once);
      await world.up({ cluster, ...DROP, logs: false }, once);
      const plain = JSON.stringify(world.resource.state, (_, it) =>
        it?.["4dabf18193072939515e22adb298388d"] ? 0 : it,
      );
      await world.resource.destroy();
      assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
      assert.doesNotMatch([message, plain, world.lines].join(), /acme/);
    });
  }

  rule("runs nothing when it was deployed before its name was hidden", async (world) => {
    world.aws.ecs.addCluster("tenant-acme");
    await upAsEarlierRelease(world, { cluster: ARN }, once);
    await world.up({ cluster: ARN }, once);
    assert.equal(world.runs.length, 1);
  });
});

describe("a restartPolicy", () => {
  const RESTARTS = /taskDefinition: app in web:2 has a restartPolicy.*repeat the command.*without that policy/;
  const addRestarts = ({ aws }: World) =>
    aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", restartPolicy: { enabled: true } }] });

  for (const taskDefinition of ["web", "web:2"]) {
    rule(
      `is refused in a preview, beside values that are not known, and in an up: ${taskDefinition}`,
      async (world) => {
        addRestarts(world);
        await assert.rejects(world.preview({ taskDefinition }), RESTARTS);
        await assert.rejects(world.preview({ taskDefinition, environment: { TAG: UNKNOWN } }), RESTARTS);
        assert.match(await world.failure({ taskDefinition }), RESTARTS);
        assert.deepEqual(world.aws.callsTo("ecs:RunTask"), []);
      },
    );
  }

  rule("is refused where only onDelete would meet it", async (world) => {
    await world.up({ ...DROP, oncePer: [1] });
    addRestarts(world);
    assert.match(await world.failure({ ...DROP, oncePer: [1] }), RESTARTS);
  });

  rule("does not keep a deployed task from being destroyed", async (world) => {
    addRestarts(world);
    await upAsEarlierRelease(world, DROP, { skip: "it" });
    await world.resource.refresh();
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["drop"]);
  });

  rule("is removed with no run under CUSTOM_RESOURCES_SKIP", async (world) => {
    addRestarts(world);
    await upAsEarlierRelease(world, {}, { skip: "it" });
    world.aws.ecs.addTaskDefinition("web");
    await world.up({}, { skip: "it" });
    await world.up();
    assert.deepEqual(world.runs, []);
  });
});

describe("a deregistered revision", () => {
  const args = { taskDefinition: "web:1" };

  rule("fails the preview of a run, whatever else the deployment changes", async (world) => {
    world.aws.ecs.definitions.deregister("web:1");
    for (const upstream of [undefined, { changing: true }]) {
      await assert.rejects(world.preview(args, { facts: { upstream } }), /web:1 is deregistered.*active revision/);
    }
  });

  rule("does not fail a task that has run in it", async (world) => {
    await world.up(args);
    world.aws.ecs.definitions.deregister("web:1");
    assert.deepEqual(await world.preview({ ...args, logs: false }), ["will not run: only logs changed"]);
    await world.up({ ...args, logs: false });
    await assert.rejects(world.preview({ ...args, command: ["seed"] }), /deregistered/);
  });
});

describe("an ARN in cluster or taskDefinition", () => {
  const arnsIn = (place: string) => ({
    cluster: `arn:aws:ecs:${place}:cluster/shop`,
    taskDefinition: `arn:aws:ecs:${place}:task-definition/web:1`,
  });

  for (const [region, account] of [
    ["eu-west-1", "111111111111"],
    ["us-east-1", "000000000000"],
  ]) {
    for (const [arg, arn] of Object.entries(arnsIn(`${region}:${account}`))) {
      const refusal = new RegExp(
        `${arg}: is an ARN of the account ${account} in ${region}, but .* 000000000000 in eu-west-1. Correct`,
      );
      rule(`is refused from elsewhere, also where its name has run here: ${arn}`, async (world) => {
        const unknown = { cluster: UNKNOWN, taskDefinition: UNKNOWN };
        await assert.rejects(world.preview({ ...unknown, [arg]: arn }), refusal);
        await world.up();
        await assert.rejects(world.preview({ [arg]: arn }), refusal);
        assert.match(await world.failure({ [arg]: arn }), refusal);
      });
    }
  }

  rule("is refused from elsewhere for a deployer who may not read the definition", async (world) => {
    world.aws.faults.deny("ecs:DescribeTaskDefinition");
    await assert.rejects(world.preview(arnsIn("eu-west-1:111111111111")), /cluster: is an .*\ntaskDefinition: is an/);
  });

  rule("costs no call where it agrees with who signs", async (world) => {
    await world.up({ taskDefinition: "web:1" });
    const byName = world.aws.callsTo("sts:*").length;
    await world.up(arnsIn("eu-west-1:000000000000"));
    assert.deepEqual([world.runs.length, world.aws.callsTo("sts:*").length], [1, 2 * byName]);
  });
});

describe("a value that never changes, which an earlier release has deployed,", () => {
  const cases: [object, object][] = [
    [{ triggers: [null] }, {}],
    [{ triggers: ["a", null, { tag: null, size: 1 }] }, { triggers: ["a", { size: 1 }] }],
    [{ oncePer: ["1.0", null, ""] }, { oncePer: ["1.0"] }],
    [{ oncePer: [null] }, { oncePer: [] }],
  ];
  for (const [deployed, mended] of cases) {
    rule(`is removed with no run: ${JSON.stringify(deployed)}`, async (world) => {
      await world.up(deployed);
      await world.up(mended);
      assert.equal(await world.up(mended), "same");
      assert.equal(world.runs.length, 1);
    });

    rule(`does not keep the task from being destroyed: ${JSON.stringify(deployed)}`, async (world) => {
      await world.up({ ...deployed, ...DROP });
      await world.resource.refresh();
      await world.resource.destroy();
      assert.deepEqual(commandsOf(world), ["migrate", "drop"]);
    });
  }

  for (const arg of ["triggers", "oncePer"]) {
    rule(`runs the task when it gets its value, which the task may have missed: ${arg}`, async (world) => {
      await world.up({ [arg]: [null] });
      await world.up({ [arg]: ["1.0"] });
      assert.equal(world.runs.length, 2);
    });
  }
});
