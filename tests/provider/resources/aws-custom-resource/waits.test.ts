import assert from "node:assert/strict";
import { InLambdaMode, InLocalMode, InProcessFunction, MODES, type Resource } from "./modes";
import { xml, xmlError, type Reply } from "./scripted-aws";

const [CREATE, DESCRIBE, DELETE] = ["CreateDBSnapshot", "DescribeDBSnapshots", "DeleteDBSnapshot"];
const byId = { DBSnapshotIdentifier: "PHYSICAL:RESOURCEID:" };
const lookup = { action: "describeDBSnapshots", parameters: byId };
const available = { ...lookup, path: "DBSnapshots.0.Status", equals: "available", failsOn: ["failed"] };

const snapshot = (wait: object = {}, more: object = {}) => ({
  onCreate: {
    service: "RDS",
    action: "createDBSnapshot",
    physicalResourceId: { responsePath: "DBSnapshot.DBSnapshotIdentifier" },
    waitFor: { ...available, ...wait },
  },
  onDelete: { service: "RDS", action: "deleteDBSnapshot", parameters: byId },
  ...more,
});

const status = (Status: string) => xml(DESCRIBE, { DBSnapshots: { DBSnapshot: { Status } } });
const NOT_FOUND = xmlError("DBSnapshotNotFound", 404);
const times = (count: number, reply: Reply) => Array<Reply>(count).fill(reply);

function scripted<Kind extends Resource>(resource: Kind): Kind {
  resource.aws.reply(CREATE, xml(CREATE, { DBSnapshot: { DBSnapshotIdentifier: "nightly", Status: "creating" } }));
  resource.aws.reply(DELETE, xml(DELETE, {}));
  return resource;
}

const deleted = ({ aws }: Resource) =>
  aws.sent.flatMap(({ action, body }) =>
    action === DELETE ? new URLSearchParams(body).get("DBSnapshotIdentifier") : [],
  );

for (const [mode, Class] of MODES) {
  describe(`waitFor in ${mode} mode`, () => {
    let resource: Resource;
    beforeEach(() => (resource = scripted(new Class())));
    const looks = (...replies: Reply[]) => resource.aws.reply(DESCRIBE, ...replies);
    const counts = () => [CREATE, DESCRIBE].map((action) => resource.aws.count(action));

    it("outlasts a not found and an outage, shows each value once, and gives the last response", async () => {
      looks(
        NOT_FOUND,
        ...times(3, xmlError("InternalFailure", 500)),
        ...times(3, status("creating")),
        status("available"),
      );
      await resource.up(snapshot());
      assert.deepEqual(resource.data, {
        "DBSnapshot.DBSnapshotIdentifier": "nightly",
        "DBSnapshot.Status": "creating",
        "WaitFor.DBSnapshots.0.Status": "available",
      });
      assert.deepEqual(counts(), [1, 8]);
      assert.match(resource.aws.sent.at(-1)!.body, /DBSnapshotIdentifier=nightly/);
      assert.deepEqual(resource.log.match(/(?<=Waiting for DBSnapshots.0.Status to be "available": ).*/g), [
        "it is not found",
        "rds:DescribeDBSnapshots failed with InternalFailure: as scripted",
        'it is "creating"',
      ]);
      assert.equal(
        resource.log.match(/next `pulumi up` asks whether to repeat the call/g)?.length,
        mode === "local" ? 1 : undefined,
      );
    });

    it("backs off, and goes on for longer than one invocation without repeating the call", async () => {
      looks(...times(120, status("creating")), status("available"));
      await resource.up(snapshot());
      assert.deepEqual([...counts(), Math.round(resource.clock.now() / 60_000)], [1, 121, 39]);
      if (resource instanceof InLambdaMode) assert.equal(resource.function.invocations, 3);
    });

    for (const [what, replies, message] of [
      ["a value in failsOn", [status("failed")], /"available": it is "failed", which is in failsOn/],
      ["its timeout", [status("creating")], /timed out after 600 s \(timeoutSeconds\), and it is "creating"/],
      ["a denial", [xmlError("AccessDenied", 403)], /access denied. Allow rds:DescribeDBSnapshots/],
      ["something that disappears", [status("creating"), NOT_FOUND], /it has disappeared/],
    ] as const) {
      it(`fails on ${what}, and destroy still removes what the call made`, async () => {
        looks(...replies);
        await assert.rejects(resource.up(snapshot({ timeoutSeconds: 600 })), { message });
        assert.ok(resource.clock.now() <= 601_000);
        await resource.destroy();
        assert.deepEqual(deleted(resource), ["nightly"]);
      });
    }

    it("waits again after a failure, without repeating the call", async () => {
      const args = snapshot({ timeoutSeconds: 1 });
      looks(status("creating"), status("creating"), status("available"));
      await assert.rejects(resource.up(args), /has stored the physical id nightly. The next `pulumi up` waits again/);
      await assert.rejects(resource.up(args), /timed out/);
      await resource.up(args);
      await resource.up(args);
      assert.deepEqual([counts(), resource.id], [[1, 3], "nightly"]);
      assert.deepEqual(resource.data, {
        "DBSnapshot.DBSnapshotIdentifier": "nightly",
        "DBSnapshot.Status": "creating",
        "WaitFor.DBSnapshots.0.Status": "available",
      });
    });

    it("goes back to the wait that failed, where both calls have one", async () => {
      const waitFor = { ...available, service: "RDS", equals: "copied" };
      const args = (retentionInDays: number) =>
        snapshot(
          {},
          { onUpdate: { service: "logs", action: "putRetentionPolicy", parameters: { retentionInDays }, waitFor } },
        );
      looks(status("available"), status("failed"), status("available"), status("copied"));
      await resource.up(args(1));
      await assert.rejects(resource.up(args(3)), /^Error: onUpdate.waitFor: stopped/);
      await resource.up(args(3));
      assert.deepEqual(resource.data, { "WaitFor.DBSnapshots.0.Status": "copied" });
    });

    it("still waits for the create when an onUpdate with no wait comes between", async () => {
      looks(status("failed"));
      await assert.rejects(resource.up(snapshot()), /failsOn/);
      const onUpdate = { service: "logs", action: "putRetentionPolicy" };
      await assert.rejects(resource.up(snapshot({}, { onUpdate })), /failsOn/);
      assert.equal(resource.aws.count("PutRetentionPolicy"), 1);
    });

    it("calls nothing when only waitFor has changed", async () => {
      const args = (wait: object) => ({ onUpdate: snapshot(wait).onCreate });
      looks(status("available"));
      await resource.up(args({}));
      await resource.up(args({ equals: "other", timeoutSeconds: 5 }));
      assert.deepEqual([counts(), resource.warnings], [[1, 1], []]);
      assert.equal(resource.data["WaitFor.DBSnapshots.0.Status"], "available");
    });

    it("waits after an update, and again when that has failed", async () => {
      const onUpdate = (retentionInDays: number) => ({
        service: "logs",
        action: "putRetentionPolicy",
        parameters: { retentionInDays },
        waitFor: { ...available, service: "RDS", equals: ["ready", "available"] },
      });
      const onCreate = { ...snapshot().onCreate, waitFor: undefined };
      await resource.up({ onCreate, onUpdate: onUpdate(1) });
      looks(status("failed"), status("available"));
      await assert.rejects(resource.up({ onCreate, onUpdate: onUpdate(3) }), /^Error: onUpdate.waitFor: stopped/);
      await resource.up({ onCreate, onUpdate: onUpdate(3) });
      assert.deepEqual([...counts(), resource.aws.count("PutRetentionPolicy")], [1, 2, 1]);
    });

    for (const [what, wait, last] of [
      ["a not found", {}, NOT_FOUND],
      ["an empty list", { path: "DBSnapshots.0" }, xml(DESCRIBE, { DBSnapshots: {} })],
      ["a last status", { path: "DBSnapshots.0.Status", equals: "deleted" }, status("deleted")],
      ["CloudFormation's way to say it", {}, xmlError("ValidationError", 400, "Stack with id a does not exist")],
      ["SageMaker's way to say it", {}, xmlError("ValidationException", 400, "Could not find endpoint a.")],
      ["a validation error's RecordNotFound", {}, xmlError("ValidationException", 400, "RecordNotFound")],
      ["an error code that it is told", { ignoreErrorCodesMatching: "^Gone$" }, xmlError("Gone")],
    ] as const) {
      it(`takes ${what} for gone`, async () => {
        const onDelete = {
          ...snapshot().onDelete,
          physicalResourceId: "old",
          waitFor: { ...lookup, gone: true, ...wait },
        };
        await resource.up({ onDelete });
        looks(status("deleting"), status("deleting"), last);
        await resource.destroy();
        assert.deepEqual([deleted(resource), resource.aws.count(DESCRIBE)], [["old"], 3]);
      });
    }

    it("does not take any other validation error for gone", async () => {
      await resource.up({ onDelete: { ...snapshot().onDelete, waitFor: { ...lookup, gone: true } } });
      looks(xmlError("ValidationException", 400, "The name is too long."));
      await assert.rejects(resource.destroy(), /The name is too long/);
    });

    it("keeps a resource whose deletion it has not seen", async () => {
      await resource.up({
        onDelete: { ...snapshot().onDelete, waitFor: { ...lookup, gone: true, timeoutSeconds: 9 } },
      });
      looks(status("deleting"));
      await assert.rejects(
        resource.destroy(),
        /to be gone: timed out after 9 s \(timeoutSeconds\), and it still exists/,
      );
      assert.ok(resource.id);
    });

    it("finishes a delete that has taken effect since its wait failed", async () => {
      const args = snapshot();
      looks(status("available"));
      await resource.up({ ...args, onDelete: { ...args.onDelete, waitFor: { ...lookup, gone: true } } });
      await assert.rejects(resource.destroy(), /timed out/);
      resource.aws.reply(DELETE, NOT_FOUND);
      await assert.rejects(resource.destroy(), /it still exists/);
      looks(NOT_FOUND);
      await resource.destroy();
      assert.match(resource.warnings.join(), /^onDelete found nothing to delete: .*DBSnapshotNotFound/);
    });

    it("never shows a secret value", async () => {
      const parameter = (Value: string) => ({ body: { Parameter: { Type: "SecureString", Value } } });
      resource.aws.reply("GetParameter", parameter("hunter2"), parameter("hunter3"));
      await resource.up(
        snapshot({
          service: "SSM",
          action: "getParameter",
          parameters: {},
          path: "Parameter.Value",
          equals: "hunter3",
        }),
      );
      assert.match(resource.log, /it is \[secret\]/);
      assert.doesNotMatch(resource.log, /hunter2/);
      const key = "WaitFor.Parameter.Value";
      if (resource instanceof InLocalMode) assert.deepEqual(resource.secretKeys, [key]);
      else assert.deepEqual([resource.data[key], resource.data["WaitFor.Parameter.Type"]], [undefined, "SecureString"]);
    });

    for (const [wait, message] of [
      [{ action: "describeDBSnapshot" }, /action: RDS has no action .* "DescribeDBSnapshots"/],
      [{ parameters: { SnapshotId: "a" } }, /parameters: the request has no field "SnapshotId"/],
      [{ path: "DBSnapshots.0.State" }, /path: the response has no field "State".* "Status"/],
      [{ path: "DBSnapshots.0.Status.Name" }, /path: DBSnapshots.0.Status is a single value/],
      [{ path: "DBSnapshots.0" }, /path: DBSnapshots.0 is a list or an object/],
      [{ path: undefined }, /path: is required/],
      [{ equals: [] }, /equals: must not be an empty list/],
      [{ failsOn: "available" }, /failsOn: has a value that is also in equals/],
      [{ equal: "a" }, /equal: is not an argument. Did you mean "equals"/],
    ] as const) {
      it(`is refused before the call: ${message.source}`, async () => {
        await assert.rejects(resource.up(snapshot(wait)), new RegExp(`onCreate.waitFor.${message.source}`));
        assert.deepEqual(resource.aws.sent, []);
      });
    }
  });
}

describe("a wait that is taken up again", () => {
  it("keeps the call's secrets, and keeps them secret", async () => {
    const resource = new InLocalMode();
    resource.aws.reply("GetRandomPassword", { body: { RandomPassword: "x" } });
    resource.aws.reply(DESCRIBE, status("failed"), status("available"));
    const onCreate = {
      service: "SecretsManager",
      action: "getRandomPassword",
      waitFor: { ...available, service: "RDS" },
    };
    await assert.rejects(resource.up({ onCreate }), /failsOn/);
    await resource.up({ onCreate });
    assert.deepEqual([resource.data.RandomPassword, resource.secretKeys], ["x", ["RandomPassword"]]);
  });
});

describe("waitFor within a function's limits", () => {
  let resource: InLambdaMode;
  beforeEach(() => {
    resource = scripted(new InLambdaMode());
    resource.aws.reply(DESCRIBE, status("creating"));
  });

  it("refuses a timeout that CloudFormation would not wait for", async () => {
    await assert.rejects(
      resource.up(snapshot({ timeoutSeconds: 3600 })),
      /must be at most 3300 in Lambda mode.* use mode "local"/,
    );
  });

  it("remembers what the call made when the function cannot invoke itself", async () => {
    resource.function.denyHandover();
    await assert.rejects(resource.up(snapshot()), /could not invoke itself/);
    await resource.destroy();
    assert.deepEqual(deleted(resource), ["nightly"]);
  });

  it("carries no more than a little of a long response, to the next invocation", async () => {
    resource.aws.reply("DescribeClusters", {
      body: { clusters: [{ status: "x".repeat(1e6) }] },
    });
    resource.aws.reply(DESCRIBE, ...times(60, status("creating")), status("available"));
    const { handle } = resource.aws.requestHandler;
    let longest = 0;
    resource.aws.requestHandler.handle = (request) => (
      (longest = Math.max(longest, Buffer.byteLength(request.body))),
      handle(request)
    );
    await resource.up({
      onCreate: { service: "ECS", action: "describeClusters", waitFor: { ...available, service: "RDS" } },
    });
    assert.deepEqual([resource.function.invocations, longest < 20_000], [2, true]);
    assert.equal(resource.data["WaitFor.DBSnapshots.0.Status"], "available");
  });
});

describe("WaitFor in a template", () => {
  let resource: InLambdaMode;
  let served: InProcessFunction;
  beforeEach(() => ({ function: served } = resource = scripted(new InLambdaMode())));
  const { onCreate, onDelete } = snapshot();
  const properties = (wait: object, more = {}) => ({
    OnUpdate: {
      ...onCreate,
      waitFor: undefined,
      WaitFor: { Action: "describeDBSnapshots", Path: available.path, Equals: "available", ...wait },
    },
    OnDelete: onDelete,
    ...more,
  });

  it("gives the last response as attributes, and takes numbers as text", async () => {
    resource.aws.reply(DESCRIBE, status("creating"), status("available"));
    const { attributes } = await served.serve({
      ResourceProperties: properties({ TimeoutSeconds: "60", Gone: "false" }),
    });
    assert.equal(attributes?.["WaitFor.DBSnapshots.0.Status"], "available");
  });

  for (const [limit, ResourceProperties] of [
    ["TimeoutSeconds", properties({ TimeoutSeconds: "60" })],
    ["ServiceTimeout", properties({}, { ServiceTimeout: "60" })],
  ] as const) {
    it(`fails with the id at its ${limit}, so that the rollback deletes what the call made`, async () => {
      resource.aws.reply(DESCRIBE, status("creating"));
      const { id, reason } = await served.serve({ ResourceProperties });
      assert.match(reason ?? "", new RegExp(limit, "i"));
      await served.serve({ RequestType: "Delete", PhysicalResourceId: id, ResourceProperties });
      assert.deepEqual(deleted(resource), ["nightly"]);
    });
  }

  it("repeats no call when only it has changed, but does for a trigger beside it", async () => {
    resource.aws.reply(DESCRIBE, status("available"));
    const update = (ResourceProperties: object) =>
      served.serve({
        RequestType: "Update",
        PhysicalResourceId: "nightly",
        OldResourceProperties: properties({}),
        ResourceProperties,
      });
    const { attributes } = await update(properties({ TimeoutSeconds: "60" }));
    assert.deepEqual([resource.aws.count(CREATE), attributes], [0, { "WaitFor.DBSnapshots.0.Status": "available" }]);
    await update(properties({ TimeoutSeconds: "60" }, { Serial: "2" }));
    assert.equal(resource.aws.count(CREATE), 1);
  });
});
