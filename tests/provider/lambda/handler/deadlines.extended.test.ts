import assert from "node:assert/strict";
import { CloudFormationDriver } from "pulumi-aws-custom-resources/testing";
import { scripted } from "./scripted";

describe("the Lambda host, against a real deadline", function () {
  this.timeout(120_000);
  let driver: CloudFormationDriver;
  afterEach(() => driver.stop());

  it("answers for a lifecycle that hangs, before the function's time is up", async () => {
    driver = await CloudFormationDriver.start({ lifecycle: scripted, timeoutSeconds: 12 });
    const { reason, stackStatus, events } = await driver.create({ Name: "a", Create: "hang" });
    assert.match(reason!, /had not finished after \d+ s, which is all that the function's timeout allows/);
    assert.deepEqual(events[0]?.invocations, [{ container: 1, ending: "returned" }]);
    assert.deepEqual([events[0]?.acceptedPuts, stackStatus], [1, "ROLLBACK_COMPLETE"]);
  });

  it("answers for a lifecycle that never yields, and again in each of Lambda's retries", async () => {
    driver = await CloudFormationDriver.start({ lifecycle: scripted, timeoutSeconds: 5 });
    const { reason, stackStatus } = await driver.create({ Name: "a", Create: "loop", ServiceTimeout: 1 });
    assert.match(reason!, /blocked its function until the time was up\. Look for an endless loop/);
    assert.equal(stackStatus, "ROLLBACK_COMPLETE");
  });
});
