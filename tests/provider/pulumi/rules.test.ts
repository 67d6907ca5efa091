// The rules in docs/architecture.md, as far as they can be seen without the engine.
import assert from "node:assert/strict";
import { namesAccount } from "../../../provider/aws/account";
import { SIGNATURE_KEY } from "../../../provider/primitives";
import { LocalAws, VirtualClock } from "../../support/local-aws";
import { inProcess } from "../lifecycle/in-process";
import { userFolder } from "../lifecycle/user-folder";
import { ARGS, MINUTE, rule, type World } from "../resources/ecs-run-task/world";
import { LocalResource } from "./local-resource";

const OTHER = "222222222222";
const archive = (hash: string, path?: string) => ({ [SIGNATURE_KEY]: "0def7320c3a5731c473e5ecbe6d01bc7", hash, path });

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
      assert.match(await said(2), /^info: will first wait for .*\ninfo: will run `migrate`/);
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

  rule("take neither a tag nor a role on the way for consent", async (world) => {
    await world.up();
    moveShell(world);
    const account = { defaultTags: { tags: { owner: OTHER } }, forbiddenAccountIds: ["333333333333"] };
    assert.match(await world.failure({}, { account }), /deployed in the account 0{12}, .* now for 2{12}/);
    const roleIn = (id: string) => ({ roleArn: `arn:aws:iam::${id}:role/deploy` });
    assert.equal(namesAccount(JSON.stringify({ assumeRoles: [roleIn(OTHER), roleIn("333333333333")] }), OTHER), false);
    assert.equal(namesAccount(JSON.stringify({ assumeRoles: [roleIn("333333333333"), roleIn(OTHER)] }), OTHER), true);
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
    const once = { region: "us-east-1" };
    assert.match(await world.failure({}, once), /deployed in eu-west-1, .* give the component the arg `region`/);
  });
});

describe("a job that ignores all changes", () => {
  rule("refuses a new region, which that option cannot hold back", async (world) => {
    const facts = { ignoreChanges: ["*"] };
    await world.up({}, { facts });
    assert.match(await world.failure({}, { region: "us-east-1", facts }), /"\*" cannot keep this in eu-west-1/);
    assert.equal(await world.up({}, { facts }), "same");
  });
});

describe("a short secret", () => {
  rule("is masked in the task's lines, and not in our own words", async (world) => {
    const [args, once] = [{ triggers: ["1"] }, { secretProperties: [["triggers", "0"]] }];
    world.script((task) => (task.log("Scaling to 1"), { exitCode: 1 }));
    await world.resource.preview({ ...ARGS, ...args }, once);
    assert.ok(world.lines.includes("info: will run `migrate` in shop (000000000000, eu-west-1)"));
    const message = await world.failure(args, once);
    assert.match(message, /exited with code 1\.\nTask: arn:aws:ecs:eu-west-1:0{12}:task\/shop\/\w{32}\n/);
    assert.match(message, /Scaling to \[secret\]/);
  });
});
