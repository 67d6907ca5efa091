import assert from "node:assert/strict";
import type { Outcome } from "../../../sdk/testing";
import { tinyHandlers } from "./tiny-handlers";

const GOOD = `
  const fails = properties.Fail?.includes(event.RequestType);
  await reply({
    ...(fails && { Status: "FAILED", Reason: "<asked> & done" }),
    ...(event.RequestType !== "Delete" && { PhysicalResourceId: properties.Id }),
    Data: { through: payload.Records ? "sns" : "lambda" },
    NoEcho: true,
  });`;

/** Each event as its type, its physical id and the Id property it carries, then the stack's status. */
const sequenceOf = ({ events, stackStatus }: Outcome) => [
  ...events.map(({ event: e }) => `${e.RequestType} ${e.PhysicalResourceId ?? "-"} ${e.ResourceProperties.Id}`),
  stackStatus,
];

describe("CloudFormation driver: stack operations", function () {
  this.timeout(20_000);
  const { start } = tinyHandlers();

  it("creates, updates in place, replaces and deletes", async () => {
    const driver = await start(GOOD);
    const created = await driver.create({ Id: "a" });
    assert.deepEqual([created.physicalId, created.data, created.noEcho], ["a", { through: "lambda" }, true]);
    assert.deepEqual(sequenceOf(await driver.update({ Id: "a", More: 1 })), ["Update a a", "UPDATE_COMPLETE"]);
    assert.deepEqual(sequenceOf(await driver.update({ Id: "b" })), ["Update a b", "Delete a a", "UPDATE_COMPLETE"]);
    assert.deepEqual(sequenceOf(await driver.delete()), ["Delete b b", "DELETE_COMPLETE"]);
  });

  it("stringifies properties at every depth and adds the service token", async () => {
    const driver = await start("await reply();");
    const { event } = await driver.send({ RequestType: "Create", ResourceProperties: { A: [{ B: false }, 1] } });
    assert.deepEqual(event.ResourceProperties, { ServiceToken: event.ServiceToken, A: [{ B: "false" }, "1"] });
    assert.equal(event.ResourceType, "Custom::Tiny");
  });

  it("follows a failed Create with a Delete, and may then create a new stack", async () => {
    const driver = await start(GOOD);
    const failed = await driver.create({ Id: "a", Fail: "Create" });
    assert.deepEqual([failed.status, failed.reason], ["FAILED", "<asked> & done"]);
    assert.deepEqual(sequenceOf(failed), ["Create - a", "Delete a a", "ROLLBACK_COMPLETE"]);
    const again = await driver.create({ Id: "a" }, { rollBack: true });
    assert.deepEqual(sequenceOf(again), sequenceOf(failed));
    assert.notEqual(again.events[0]?.event.StackId, failed.events[0]?.event.StackId);
  });

  it("follows a failed Update with old and new swapped, and deletes a new id that it gave", async () => {
    const driver = await start(GOOD);
    await driver.create({ Id: "a" });
    const failed = await driver.update({ Id: "b", Fail: "Update" });
    assert.deepEqual(sequenceOf(failed), ["Update a b", "Update a a", "Delete b b", "UPDATE_ROLLBACK_COMPLETE"]);
    assert.equal(failed.events[1]?.event.OldResourceProperties?.Id, "b");
  });

  it("rolls a replacement back when another resource fails", async () => {
    const driver = await start(GOOD);
    await driver.create({ Id: "a" });
    const outcome = await driver.update({ Id: "b" }, { rollBack: true });
    assert.deepEqual(sequenceOf(outcome), ["Update a b", "Update b a", "Delete b b", "UPDATE_ROLLBACK_COMPLETE"]);
  });

  it("refuses what CloudFormation refuses", async () => {
    const driver = await start(GOOD);
    await assert.rejects(driver.delete(), /Call create\(\) first/);
    await driver.create({ Id: "a", Fail: "Update" });
    await assert.rejects(driver.create(), /already exists/);
    await assert.rejects(driver.update({ Fail: "Update", Id: "a" }), /No updates are to be performed/);
    assert.equal((await driver.update({ Id: "b", Fail: "Update" })).stackStatus, "UPDATE_ROLLBACK_FAILED");
    await assert.rejects(driver.update({ Id: "c" }), /can only be deleted/);
  });

  it("delivers through SNS", async () => {
    const driver = await start(GOOD);
    assert.deepEqual((await driver.create({ Id: "a" }, { sns: true })).data, { through: "sns" });
  });

  it("lets a test override or remove any field", async () => {
    const driver = await start("await reply();");
    const { event } = await driver.send({ RequestType: "Update", RequestId: "r", OldResourceProperties: undefined });
    assert.deepEqual([event.RequestId, "OldResourceProperties" in event], ["r", false]);
  });

  it("describes its stack and events to the SDK, newest first", async () => {
    const driver = await start(`
      const api = new (require("@aws-sdk/client-cloudformation").CloudFormation)();
      const { Stacks } = await api.describeStacks({ StackName: event.StackId });
      const { StackEvents } = await api.describeStackEvents({ StackName: event.StackId });
      const events = StackEvents.slice(0, 5).map((e) => e.LogicalResourceId + " " + e.ResourceStatus).join();
      const Data = { status: Stacks[0].StackStatus, events, reason: StackEvents[2]?.ResourceStatusReason };
      await reply(properties.Fail ? { Status: "FAILED", Reason: "<a> & b" } : { Data });`);
    await driver.create();
    assert.deepEqual((await driver.update({ Fail: true })).events[1]?.data, {
      status: "UPDATE_ROLLBACK_IN_PROGRESS",
      reason: "<a> & b",
      events: [
        "Resource UPDATE_IN_PROGRESS",
        "driver-stack UPDATE_ROLLBACK_IN_PROGRESS",
        "Resource UPDATE_FAILED",
        "Resource UPDATE_IN_PROGRESS",
        "driver-stack UPDATE_IN_PROGRESS",
      ].join(),
    });
    assert.deepEqual(driver.iamActions, ["cloudformation:DescribeStackEvents", "cloudformation:DescribeStacks"]);
  });
});
