import assert from "node:assert/strict";
import type { JsonObject } from "../../../provider/primitives";
import { UNKNOWN } from "../../../provider/pulumi/protocol";
import { LocalAws, VirtualClock } from "../../support/local-aws";
import { userFolder } from "../lifecycle/user-folder";
import { ScriptedAws, xml } from "../resources/aws-custom-resource/scripted-aws";
import { LocalResource, type DeploymentOptions } from "./local-resource";

const byId = { DBSnapshotIdentifier: "PHYSICAL:RESOURCEID:" };
const onDelete = { service: "RDS", action: "deleteDBSnapshot", parameters: byId };
const snapshot = (more: object = {}, DBInstanceIdentifier = "shop") => ({
  service: "RDS",
  action: "createDBSnapshot",
  parameters: { ...byId, DBInstanceIdentifier },
  waitFor: {
    action: "describeDBSnapshots",
    parameters: byId,
    path: "DBSnapshots.0.Status",
    equals: "available",
    failsOn: "failed",
  },
  ...more,
});
const release = (tag: string, more: object = {}) => ({ onCreate: snapshot(), oncePer: [tag], ...more });
const named = (tag: string) => snapshot({ physicalResourceId: `before-${tag}` });

class Backup extends LocalResource {
  constructor(readonly aws = new ScriptedAws()) {
    super({ type: "AwsCustomResource" }, { clock: new VirtualClock(0), requestHandler: aws.requestHandler });
    this.status = "available";
  }

  set status(Status: string) {
    this.aws.reply("DescribeDBSnapshots", xml("DescribeDBSnapshots", { DBSnapshots: { DBSnapshot: { Status } } }));
  }

  /** The name in each call that has made a snapshot. */
  get made(): string[] {
    const calls = this.aws.sent.filter(({ action }) => action === "CreateDBSnapshot");
    return calls.map(({ body }) => new URLSearchParams(body).get("DBSnapshotIdentifier")!);
  }

  /** How many snapshots each deployment makes. None may delete one. */
  async counts(...deployments: object[]): Promise<number[]> {
    const counts = [];
    for (const args of deployments) {
      const before = this.made.length;
      await this.up(args);
      counts.push(this.made.length - before);
    }
    assert.equal(this.aws.count("DeleteDBSnapshot"), 0);
    return counts;
  }
}

async function said(resource: LocalResource, args: object, once?: DeploymentOptions): Promise<string> {
  resource.lines.length = 0;
  await resource.preview(args, once);
  return resource.lines.join("\n");
}

describe("oncePer on a call", () => {
  let backup: Backup;
  beforeEach(() => (backup = new Backup()));

  it("makes the call under a new id for new values, and keeps the last call's outputs after going back", async () => {
    assert.deepEqual(
      await backup.counts(...["1", "2", "2", "1", "2", "1"].map((it) => release(it))),
      [1, 1, 0, 0, 0, 0],
    );
    assert.equal(backup.record.physicalId, backup.made[1]);
    await backup.up(release("1"), { run: "it" });
    await backup.up(release("1"), { run: "it" });
    assert.equal(new Set(backup.made).size, 4);
  });

  for (const arg of ["onCreate", "onUpdate"]) {
    it(`replaces nothing where ${arg} has the release in its id`, async () => {
      const args = (tag: string) => ({ [arg]: named(tag), oncePer: [tag] });
      await backup.up(args("1"));
      assert.deepEqual([await backup.up(args("2")), await backup.up(args("1"))], ["update", "update"]);
      assert.deepEqual([backup.made, backup.record.physicalId], [["before-1", "before-2"], "before-2"]);
    });
  }

  it("says which values change, with no secret, and what a rollback holds back", async () => {
    await backup.counts(release("1"), release("2"));
    assert.match(
      await said(backup, release("3")),
      /will call RDS .*, because oncePer changed from \["2"\] to \["3"\]$/,
    );
    const secret = { secretProperties: [["oncePer", "0"]] };
    assert.match(await said(backup, release("hunter2"), secret), /changed from \["2"\] to \["\[secret\]"\]$/);
    assert.match(await said(backup, release(UNKNOWN)), /may call RDS .*, because oncePer is not known yet$/);
    assert.match(
      await said(backup, release("1", { onCreate: named("1") })),
      /will not run: oncePer \["1"\] ran at .*\n.*a change of onCreate.physicalResourceId does not run it/,
    );
  });

  it("leaves the outputs known in the preview of a change that makes no call", async () => {
    await backup.counts(release("1"), release("2"));
    const { inputs } = await backup.preview(release("1", { onCreate: named("1") }));
    assert.deepEqual((inputs.__record as JsonObject).runsNothing, []);
    await backup.up({ onCreate: snapshot() });
    const { waitFor, ...call } = snapshot();
    assert.deepEqual(((await backup.preview({ onCreate: call })).inputs.__record as JsonObject).runsNothing, []);
  });

  it("waits again after a failed wait, and makes a call that has been corrected", async () => {
    await backup.up(release("1"));
    backup.status = "failed";
    await assert.rejects(backup.up(release("2")), /in failsOn/);
    await assert.rejects(backup.up(release("2")), /in failsOn/);
    backup.status = "available";
    assert.equal(backup.made.length, 2);
    assert.deepEqual(await backup.counts(release("2", { onCreate: snapshot({}, "other") }), release("2")), [1, 0]);
  });

  it("goes back to the last call that succeeded after a failed wait, and repeats that release under its id", async () => {
    await backup.up(release("1"));
    const { data } = backup;
    backup.status = "failed";
    for (const tag of ["2", "2", "3"]) await assert.rejects(backup.up(release(tag)), /in failsOn/);
    assert.deepEqual(await backup.counts(release("1")), [0]);
    assert.deepEqual([backup.data, backup.record.physicalId], [data, backup.made[0]]);
    backup.status = "available";
    assert.deepEqual(await backup.counts(release("2"), release("1"), release("2")), [1, 0, 0]);
    assert.equal(backup.made[3], backup.made[1]);
  });

  it("asks after a kill whatever else has changed, and repeats the call under its id", async () => {
    await backup.up(release("1"));
    await new Promise<void>((killed) => {
      const handle: typeof backup.aws.requestHandler.handle = (request) =>
        backup.made.length > 1 ? new Promise(() => killed()) : backup.aws.requestHandler.handle(request);
      void backup.up(release("2"), { requestHandler: { handle } });
    });
    await assert.rejects(
      backup.up(release("2", { onCreate: snapshot({}, "other") })),
      /Not known whether this has run/,
    );
    await backup.up(release("2"), { run: "it" });
    assert.deepEqual(backup.made.slice(1), [backup.made[1], backup.made[1]]);
  });

  it("records a release as done that is skipped, and keeps the outputs", async () => {
    await backup.up(release("1"));
    await backup.up(release("2"), { skip: "it" });
    assert.deepEqual([await backup.counts(release("2")), backup.record.physicalId], [[0], backup.made[0]]);
  });

  it("makes no call when it is added, takes a trigger's place or is removed", async () => {
    const without = { onCreate: snapshot() };
    assert.deepEqual(await backup.counts({ ...without, triggers: ["1"] }, release("1"), without), [1, 0, 0]);
  });

  it("keeps what a resource with an onDelete has made, when it takes that one's place", async () => {
    assert.deepEqual(
      await backup.counts({ onCreate: named("1"), onDelete }, { onCreate: named("2"), oncePer: ["2"] }),
      [1, 1],
    );
  });

  it("makes the response a secret as soon as secure is set", async () => {
    assert.deepEqual(await backup.counts(release("1"), release("1", { secure: true })), [1, 0]);
    assert.deepEqual(backup.secretKeys, ["WaitFor.DBSnapshots.0.Status"]);
  });

  it("refuses an onDelete, even in a preview that lacks a value, and an onUpdate that would never be called", async () => {
    await assert.rejects(backup.preview(release(UNKNOWN, { onDelete })), /only the last\. .*remove onDelete\.$/);
    await assert.rejects(backup.up(release("1", { onUpdate: snapshot() })), /onUpdate: would never be called/);
    assert.deepEqual(backup.made, []);
  });
});

describe("triggers on a call", () => {
  let backup: Backup;
  beforeEach(() => (backup = new Backup()));
  const each = (args: object) => [1, 1, 2, 1].map((it) => ({ ...args, triggers: [it] }));

  it("make onUpdate at each change, for the same resource", async () => {
    assert.deepEqual(await backup.counts(...each({ onUpdate: snapshot(), onDelete })), [1, 0, 1, 1]);
    assert.equal(new Set(backup.made).size, 1);
  });

  it("make onCreate again under a new id, where there is no onUpdate", async () => {
    assert.deepEqual(await backup.counts(...each({ onCreate: snapshot() })), [1, 0, 1, 1]);
    assert.equal(new Set(backup.made).size, 3);
    assert.match(await said(backup, { onCreate: snapshot(), triggers: [3] }), /will call .*because triggers changed$/);
  });

  it("run an onDelete only where replaceOnChanges names them", async () => {
    const refusal = /triggers: .* remove onDelete.*replaceOnChanges: \["triggers"\]/;
    await assert.rejects(backup.up({ onCreate: snapshot(), onDelete, triggers: [1] }), refusal);
    const args = (tag: string) => ({ onUpdate: named(tag), onDelete, triggers: [tag] });
    await backup.up(args("1"));
    await assert.rejects(backup.preview(args("2")), refusal);
    await backup.up(args("2"), { facts: { replaceOnChanges: ["triggers"] } });
    assert.equal(backup.aws.count("DeleteDBSnapshot"), 1);
  });
});

describe("oncePer and triggers on a user's lifecycle", () => {
  const folder = userFolder();
  /** Each operation prints what it has received. */
  function resource(...operations: string[]) {
    const members = operations.map((it) =>
      it.includes(":") ? it : `${it}: (properties, { log }) => log.info("${it} " + JSON.stringify(properties))`,
    );
    return new LocalResource(folder.lifecycle(members.join()), { requestHandler: new LocalAws().requestHandler });
  }
  async function ran(it: LocalResource, properties: JsonObject, once?: Parameters<LocalResource["up"]>[1]) {
    it.lines.length = 0;
    await it.up(properties, once);
    return it.lines.flatMap((line) => /^info: ((create|update|delete) .*)/.exec(line)?.[1] ?? []).join();
  }

  it("creates for each release, and leaves the lifecycle's own properties of those names to it", async () => {
    const it = resource("create", "update");
    const args = (own: string, tag: string) => ({ oncePer: own, triggers: own, $oncePer: [tag] });
    assert.equal(await ran(it, args("a", "1")), 'create {"oncePer":"a","triggers":"a"}');
    assert.equal(await ran(it, args("b", "2")), 'create {"oncePer":"b","triggers":"b"}');
    assert.equal(await ran(it, args("a", "1")), "");
    assert.match(await said(it, args("a", "3")), /will create the Thing .*oncePer changed from \["1"\] to \["3"\]$/);
  });

  it("runs nothing when oncePer is added, and remembers its releases through a replacement", async () => {
    const it = resource("create");
    await it.up({ a: 1 });
    assert.equal(await ran(it, { a: 1, $oncePer: ["1"] }), "");
    await it.up({ a: 2, $oncePer: ["2"] });
    assert.equal(await ran(it, { a: 2, $oncePer: ["2"] }, { replace: true }), 'create {"a":2}');
    assert.equal(await ran(it, { a: 1, $oncePer: ["1"] }), "");
  });

  it("updates for new triggers, or else creates again", async () => {
    const resources = { update: resource("create", "update", "delete"), create: resource("create") };
    for (const [operation, it] of Object.entries(resources)) {
      await it.up({ $triggers: [1] });
      assert.equal(await ran(it, { $triggers: [2] }), `${operation} {}`);
    }
  });

  it("takes ignoreChanges by the names of the component's args", async () => {
    const it = resource("create");
    await it.up({ a: 1, $oncePer: ["1"] });
    assert.equal(
      await ran(it, { a: 2, $oncePer: ["2"] }, { facts: { ignoreChanges: ["properties"] } }),
      'create {"a":1}',
    );
    assert.equal(await ran(it, { a: 1, $oncePer: ["3"] }, { facts: { ignoreChanges: ["oncePer"] } }), "");
  });

  it("refuses a delete, unless the lifecycle says that it has nothing to do", async () => {
    for (const arg of ["$oncePer", "$triggers"]) {
      await assert.rejects(resource("create", "delete").up({ [arg]: [1] }), /have `deletes` return false/);
      assert.equal(await ran(resource("create", "delete", "deletes: () => false"), { [arg]: [1] }), "create {}");
    }
  });
});
