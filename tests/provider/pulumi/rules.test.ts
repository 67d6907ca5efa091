// The rules in docs/architecture.md, as far as they can be seen without the engine.
import assert from "node:assert/strict";
import { SIGNATURE_KEY } from "../../../provider/primitives";
import { LocalAws, VirtualClock } from "../../support/local-aws";
import { inProcess } from "../lifecycle/in-process";
import { userFolder } from "../lifecycle/user-folder";
import { ARGS, MINUTE, rule, type World } from "../resources/ecs-run-task/world";
import { LocalResource } from "./local-resource";

const DROP = { onDelete: { command: ["drop"] } };
const OTHER = "222222222222";
const commandsOf = ({ runs }: World) => runs.map(({ command }) => command.join(" "));
const archive = (hash: string, path?: string) => ({ [SIGNATURE_KEY]: "0def7320c3a5731c473e5ecbe6d01bc7", hash, path });

describe("a replaced task's onDelete", () => {
  const cluster = "arn:aws:ecs:eu-west-1:000000000000:cluster/shop";
  const cases: [string, object, boolean][] = [
    ["the same args", {}, false],
    ["another command and environment", { command: ["seed"], environment: { A: "1" } }, false],
    ["a new revision", { taskDefinition: "web:2" }, false],
    ["the cluster's ARN", { cluster }, false],
    ["the container's name written out", { containerName: "app" }, false],
    ["an empty environment written out", { onDelete: { command: ["drop"], environment: {} } }, false],
    ["another tenant in its command", { onDelete: { command: ["drop", "b"] } }, true],
    ["another tenant in its environment", { onDelete: { command: ["drop"], environment: { TENANT: "b" } } }, true],
    ["another family", { taskDefinition: "worker" }, true],
    ["another cluster", { cluster: "other" }, true],
    ["no onDelete", { onDelete: undefined }, true],
  ];
  for (const [what, args, runs] of cases) {
    rule(`${runs ? "runs" : "is skipped"} where the new one has ${what}`, async (world) => {
      await world.up(DROP);
      for (const family of ["web", "worker"]) world.aws.ecs.addTaskDefinition(family);
      world.aws.ecs.addCluster("other");
      await world.up({ ...DROP, ...args }, { replace: true });
      assert.deepEqual(commandsOf(world).slice(2), runs ? ["drop"] : []);
      assert.equal(
        world.lines.includes('info: Skipped the delete: "it" stays in the stack, and has the same onDelete.'),
        !runs,
      );
    });
  }

  rule("runs once in a destroy that also finds the resource that it replaced", async (world) => {
    await world.up(DROP);
    await world.up(DROP, { replace: true, failsElsewhere: true });
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("is signed with this deployment's keys when its own have been revoked", async (world) => {
    await world.up(DROP);
    world.aws.sts.addKey("second");
    world.aws.sts.expireKey("test");
    await world.up({ onDelete: { command: ["drop", "b"] } }, { replace: true, account: { accessKey: "second" } });
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });
});

describe("a replaced call's onDelete", () => {
  const put = (Name: string) => ({
    service: "SSM",
    action: "PutParameter",
    parameters: { Name, Value: "1", Type: "String", Overwrite: true },
  });
  const args = (id: string, name: string, onDelete: object = {}) => ({
    onCreate: { ...put(name), physicalResourceId: id },
    onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: name }, ...onDelete },
  });
  const cases: [string, object, boolean][] = [
    ["another id and the same request", args("two", "/a"), false],
    [
      "that request in another spelling",
      args("two", "/a", { service: "@aws-sdk/client-ssm", action: "deleteParameter" }),
      false,
    ],
    ["that request by its physical id", args("/a", "/a", { parameters: { Name: "PHYSICAL:RESOURCEID:" } }), false],
    ["the same id and no onDelete", { ...args("one", "/a"), onDelete: undefined }, false],
    ["another id and another request", args("two", "/b"), true],
    ["the same id and request in another region", args("one", "/a", { region: "us-east-1" }), true],
  ];
  for (const [what, next, runs] of cases) {
    it(`${runs ? "runs" : "is skipped"} where the new one has ${what}`, async () => {
      const aws = new LocalAws();
      const call = new LocalResource({ type: "AwsCustomResource" }, inProcess(aws));
      await call.up(args("one", "/a"));
      await call.up(next, { replace: true });
      assert.equal(aws.ssm.find("/a") === undefined, runs);
    });
  }
});

describe("a task whose onDelete has run", () => {
  rule("runs again after a destroy that was interrupted before the nonce had gone", async (world) => {
    await world.up(DROP);
    await world.resource.destroy({ keepsNonce: true });
    await world.up(DROP);
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  rule("does so too where the nonce does not remember the job", async (world) => {
    await world.up(DROP);
    await world.resource.destroy({ keepsNonce: true });
    await world.up(DROP, { facts: { last: undefined } });
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  const killedDestroy = (world: World) =>
    world.killed(
      () => world.aws.commands.tasks("drop").length > 0,
      (process) => world.resource.destroy(process),
    );

  rule("runs again, once and afterwards, when the destroy was killed during it", async (world) => {
    await world.up(DROP);
    await killedDestroy(world);
    await world.resource.preview({ ...ARGS, ...DROP });
    assert.match(world.lines.join("\n"), /will run `migrate` .* because an interrupted deployment has run its delete/);
    await world.up(DROP);
    assert.equal(await world.up(DROP), "same");
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
    assert.ok(!world.aws.commands.overlapped());
  });

  rule("does not promise an onDelete that a replacement will only pick up", async (world) => {
    await world.up(DROP);
    await killedDestroy(world);
    const [args, facts] = [
      { ...DROP, triggers: [1] },
      { replaceOnChanges: ["triggers"], deleteBeforeReplace: true },
    ];
    await world.resource.preview({ ...ARGS, ...args }, { facts });
    assert.match(world.lines.join("\n"), /deleting the old one may run `drop`/);
    await world.resource.up({ ...ARGS, ...args }, { facts });
    assert.deepEqual(commandsOf(world), ["migrate", "drop", "migrate"]);
  });

  rule("does not run again when that onDelete has failed", async (world) => {
    await world.up(DROP);
    world.aws.commands.bind("drop", { exitCode: 1 });
    await assert.rejects(world.resource.destroy(), /exited with code 1/);
    assert.equal(await world.up(DROP), "same");
  });
});

describe("a failure that a user's lifecycle returns", () => {
  const failsOnce = `create: (_, { log, changeId }) => (log.info("create"), seen.push(changeId) > 1 ? {} : { failure: "not ready" })`;
  const resource = (members: string) =>
    new LocalResource(
      userFolder().lifecycle(members, "const seen = [];"),
      inProcess(new LocalAws({ clock: new VirtualClock() })),
    );

  it("has the next up create it again, where there is no update", async () => {
    const thing = resource(`${failsOnce}, delete: (_, { log }) => log.info("delete")`);
    await assert.rejects(thing.up({}), /not ready/);
    await thing.up({});
    assert.equal(await thing.up({}), "same");
    assert.deepEqual(
      thing.lines.filter((it) => /^info: (create|delete)$/.test(it)),
      ["info: create", "info: create"],
    );
  });

  it("fails the deployment when a read returns it", async () => {
    await assert.rejects(resource(`readOnly: true, ${failsOnce}`).up({}), /not ready/);
  });
});

describe("an asset or an archive", () => {
  rule("runs a task only when its hash changes", async (world) => {
    await world.up({ triggers: [archive("1", "migrations")] });
    await world.up({ triggers: [archive("1")], tags: { build: "2" } });
    await world.up({ triggers: [archive("1", "elsewhere")], tags: { build: "3" } });
    assert.equal(world.runs.length, 1);
    await world.up({ triggers: [archive("2", "elsewhere")] });
    assert.equal(world.runs.length, 2);
  });

  rule("lets another checkout pick up a killed deployment's task", async (world) => {
    await world.upKilled({ triggers: [archive("1", "/one/migrations")] });
    await world.up({ triggers: [archive("1", "/two/migrations")] });
    assert.equal(world.runs.length, 1);
  });

  it("is refused by its path in a call's parameters", async () => {
    const call = new LocalResource({ type: "AwsCustomResource" }, inProcess(new LocalAws()));
    const onCreate = { service: "S3", action: "PutObject", parameters: { Bucket: "a", Key: "b", Body: archive("1") } };
    await assert.rejects(call.preview({ onCreate }), /onCreate\.parameters\.Body: is an asset or an archive/);
  });
});

describe("the preview after a kill", () => {
  for (const [operation, first] of [
    ["create", undefined],
    ["update", { triggers: [0] }],
  ] as const) {
    rule(`does not promise a run where the ${operation} will take a task's result`, async (world) => {
      if (first) await world.up(first);
      await world.upKilled({ triggers: [1] });
      const said = async (trigger: number) => {
        world.lines.length = 0;
        await world.resource.preview({ ...ARGS, triggers: [trigger] });
        return world.lines.join("\n");
      };
      assert.match(
        await said(1),
        /^info: may run `migrate`.*\ninfo: An interrupted deployment has already started this/,
      );
      assert.match(await said(2), /^info: will run `migrate`/);
    });
  }
});

describe("a task that replaces one of a killed deployment", () => {
  rule("waits for that one to end", async (world) => {
    world.script({ durationMs: 5 * MINUTE }, {});
    await world.upKilled();
    world.resource.replaceNonce();
    await world.up();
    assert.equal(world.runs.length, 2);
    assert.ok(!world.aws.commands.overlapped());
  });
});

describe("credentials that have come to lead to another account", () => {
  function moveShell({ aws }: World) {
    aws.in({ account: OTHER }).ecs.addCluster("shop");
    aws.in({ account: OTHER }).ecs.addTaskDefinition("web");
    aws.sts.addKey("test", { account: OTHER });
  }

  rule("run nothing there until the program names that account", async (world) => {
    await world.up();
    moveShell(world);
    assert.match(await world.failure(), /deployed in the account 0{12}, .* now for 2{12}.*allowedAccountIds/);
    assert.match(await world.failure({}, { replace: true }), /deployed in the account 0{12}/);
    assert.equal(world.runs.length, 1);
    await world.up({}, { account: { allowedAccountIds: [OTHER] } });
    assert.equal(world.runs.at(-1)?.placement.place.account, OTHER);
  });

  rule("replace nothing whose delete they could not sign", async (world) => {
    const call = new LocalResource({ type: "AwsCustomResource" }, world.resource.dependencies);
    const args = { onDelete: { service: "STS", action: "GetCallerIdentity" } };
    await call.up(args);
    moveShell(world);
    await assert.rejects(
      call.up(args, { account: { allowedAccountIds: [OTHER] } }),
      /first delete it .* pulumi destroy/,
    );
  });
});

describe("a job of format 2 whose region a transform may have chosen", () => {
  rule("does not move when that transform is no longer followed", async (world) => {
    await world.up();
    Object.assign(world.resource.state!.inputs.__record!, { format: 2 });
    const once = { region: "us-east-1", facts: { skipsTransforms: true } };
    assert.match(await world.failure({}, once), /deployed in eu-west-1\. .* give the component the arg `region`/);
  });
});

describe("a short secret", () => {
  rule("is masked in the command and the task's lines, and not in our own words", async (world) => {
    const [args, once] = [{ command: ["scale", "1"] }, { secretProperties: [["command", "1"]] }];
    world.script((task) => (task.log("Scaling to 1"), { exitCode: 1 }));
    await world.resource.preview({ ...ARGS, ...args }, once);
    assert.ok(world.lines.includes("info: will run `scale [secret]` in shop (000000000000, eu-west-1)"));
    const message = await world.failure(args, once);
    assert.match(message, /exited with code 1\.\nTask: arn:aws:ecs:eu-west-1:0{12}:task\/shop\/\w{32}\n/);
    assert.match(message, /Scaling to \[secret\]/);
  });
});
