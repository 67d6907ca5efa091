import assert from "node:assert/strict";
import { InLambdaMode, InLocalMode, MODES, type Resource } from "./modes";
import type { Reply } from "./scripted-aws";

const call = (service: string, action: string, parameters: object = {}) => ({ service, action, parameters });
const targets = (...ids: string[]) => call("EventBridge", "putTargets", { Targets: ids.map((Id) => ({ Id })) });
const events = (...sources: string[]) =>
  call("EventBridge", "putEvents", { Entries: sources.map((Source) => ({ Source })) });
const onDelete = call("EventBridge", "removeTargets", { Ids: ["a", "b"] });

const failedTarget = (ErrorCode = "ConcurrentModificationException"): Reply => ({
  body: { FailedEntryCount: 1, FailedEntries: [{ TargetId: "a", ErrorCode, ErrorMessage: "Try again" }] },
});
const FAILED_EVENT = { body: { FailedEntryCount: 1, Entries: [{ EventId: "1" }, { ErrorCode: "InternalFailure" }] } };
const INVALID_PARAMETER = { body: { InvalidParameters: ["/a"] } };
const clusters = (reason: string) => ({ body: { clusters: [], failures: [{ arn: "shop", reason }] } });

for (const [mode, Class] of MODES) {
  describe(`a batch in ${mode} mode`, () => {
    let resource: Resource;
    beforeEach(() => (resource = new Class()));

    it("fails, and stores nothing, when every entry has failed", async () => {
      resource.aws.reply("PutTargets", failedTarget());
      await assert.rejects(
        resource.up({ onCreate: targets("a") }),
        /onCreate: PutTargets answered with 1 failed entry: TargetId=a ErrorCode=Concurrent\w+ ErrorMessage=Try again/,
      );
      resource.aws.reply("RunTask", { body: { tasks: [], failures: [{ reason: "RESOURCE:MEMORY" }] } });
      await assert.rejects(resource.up({ onCreate: call("ECS", "runTask") }), /reason=RESOURCE:MEMORY/);
      assert.equal(resource.id, undefined);
    });

    for (const [onCreate, action, reply, message] of [
      [events("a", "b"), "PutEvents", FAILED_EVENT, /1 failed entry: ErrorCode=InternalFailure\n/],
      [
        call("SQS", "deleteMessageBatch", { Entries: [{}, {}] }),
        "DeleteMessageBatch",
        { body: { Successful: [{ Id: "a" }], Failed: [{ Id: "b", Code: "ReceiptHandleIsInvalid" }] } },
        /Id=b Code=ReceiptHandleIsInvalid/,
      ],
      [call("ECS", "describeClusters", { clusters: ["shop"] }), "DescribeClusters", clusters("MISSING"), /MISSING/],
      [
        call("SSM", "getParameters", { Names: ["/a", "/b"] }),
        "GetParameters",
        INVALID_PARAMETER,
        /\/a in InvalidParameters/,
      ],
    ] as const) {
      it(`fails on what ${action} did not do, and again at the next up`, async () => {
        resource.aws.reply(action, reply);
        await assert.rejects(resource.up({ onCreate }), message);
        await assert.rejects(resource.up({ onCreate }), /failed/);
      });
    }

    it("keeps what its other entries made, so that destroy removes it", async () => {
      resource.aws.reply("PutTargets", failedTarget());
      await assert.rejects(resource.up({ onCreate: targets("a", "b"), onDelete }), /TargetId=a/);
      await resource.destroy();
      assert.equal(resource.aws.count("RemoveTargets"), 1);
    });

    it("is made again by the next up if that does no harm, and then no more", async () => {
      const args = { onCreate: targets("a", "b"), onUpdate: events("changed") };
      resource.aws.reply("PutTargets", failedTarget(), { body: { FailedEntryCount: 0 } });
      await assert.rejects(resource.up(args), /TargetId=a/);
      for (let ups = 0; ups < 2; ups++) await resource.up(args);
      assert.deepEqual([resource.aws.sent.length, resource.data], [2, { FailedEntryCount: "0" }]);
    });

    it("never repeats an entry that was sent, until the call is changed", async () => {
      resource.aws.reply("PutEvents", FAILED_EVENT, {});
      await assert.rejects(resource.up({ onCreate: events("a", "b") }), /InternalFailure/);
      await assert.rejects(resource.up({ onCreate: events("a", "b") }), /Leave only the failed entries in it/);
      await resource.up({ onCreate: events("b") });
      assert.equal(resource.aws.count("PutEvents"), 2);
    });

    it("fails an update too, which the next up makes again", async () => {
      resource.aws.reply("PutTargets", {}, failedTarget(), {});
      await resource.up({ onUpdate: targets("b") });
      await assert.rejects(resource.up({ onUpdate: targets("a", "b") }), /onUpdate: PutTargets answered/);
      await resource.up({ onUpdate: targets("a", "b") });
      assert.equal(resource.aws.count("PutTargets"), 3);
    });

    it("fails an onDelete, unless the entry is already gone", async () => {
      await resource.up({ onDelete });
      resource.aws.reply("RemoveTargets", failedTarget(), failedTarget("ResourceNotFoundException"));
      await assert.rejects(resource.destroy(), /onDelete: RemoveTargets answered with 1 failed entry/);
      await resource.destroy();
      assert.equal(resource.id, undefined);
    });

    it("succeeds if its failed entries are ignored, by their code or by their list", async () => {
      resource.aws.reply("PutTargets", failedTarget());
      resource.aws.reply("GetParameters", INVALID_PARAMETER);
      const ignoreErrorCodesMatching = "^Concurrent|^InvalidParameters$";
      await resource.up({ onUpdate: { ...targets("a"), ignoreErrorCodesMatching } });
      await resource.up({ onUpdate: { ...call("SSM", "getParameters", { Names: ["/a"] }), ignoreErrorCodesMatching } });
      assert.deepEqual([resource.data["InvalidParameters.0"], resource.warnings], ["/a", []]);
    });

    it("is not an action whose answer is a list of errors", async () => {
      resource.aws.reply("ValidateResourcePolicy", { body: { ValidationErrors: [{ CheckName: "a" }] } });
      await resource.up({ onCreate: call("SecretsManager", "validateResourcePolicy") });
      assert.equal(resource.data["ValidationErrors.0.CheckName"], "a");
    });

    it("in a wait means not found by a missing entry, and fails on any other", async () => {
      const waiting = (more: object) => ({
        onUpdate: {
          ...events(JSON.stringify(more)),
          waitFor: { ...call("ECS", "describeClusters", { clusters: ["shop"] }), ...more },
        },
      });
      resource.aws.reply("DescribeClusters", clusters("MISSING"), { body: { clusters: [{}] } }, clusters("INTERNAL"));
      await resource.up(waiting({}));
      assert.equal(resource.aws.count("DescribeClusters"), 2);
      await assert.rejects(resource.up(waiting({ path: "clusters.0", gone: true })), /reason=INTERNAL/);
    });
  });
}

describe("a batch that has failed in part", () => {
  it("is refused in the preview if it would repeat an entry", async () => {
    const resource = new InLocalMode();
    resource.aws.reply("PutEvents", FAILED_EVENT);
    await assert.rejects(resource.up({ onCreate: events("a", "b") }));
    await assert.rejects(resource.preview({ onCreate: events("a", "b") }), /Leave only the failed entries/);
    assert.equal((await resource.preview({ onCreate: events("b") })).change, "update");
  });

  it("fails in a template with its id, so that the rollback deletes what it made", async () => {
    const { aws, function: handler } = new InLambdaMode();
    aws.reply("PutTargets", failedTarget());
    const ResourceProperties = { OnCreate: targets("a", "b"), OnDelete: onDelete };
    const event = { LogicalResourceId: "Targets", ResourceProperties };
    const { id, reason } = await handler.serve(event);
    assert.match(reason ?? "", /TargetId=a/);
    await handler.serve({ ...event, RequestType: "Delete", PhysicalResourceId: id });
    assert.equal(aws.count("RemoveTargets"), 1);
  });
});
