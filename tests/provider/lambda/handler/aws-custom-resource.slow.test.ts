import assert from "node:assert/strict";
import { policyOf, shippedFunctions } from "./shipped";

describe("Custom::AwsCustomResource", function () {
  this.timeout(120_000);
  const start = shippedFunctions();

  it("makes its calls through a failed replacement, a deletion and a long wait, with the actions that it was given", async () => {
    const { aws, driver, needs } = await start("AwsCustomResource", { timeoutSeconds: 6 });
    const parameter = (Name: string) => ({
      OnCreate: { Service: "ssm", Action: "PutParameter", Parameters: { Name, Value: "1" }, PhysicalResourceId: Name },
      OnDelete: JSON.stringify({ service: "ssm", action: "DeleteParameter", parameters: { Name } }),
    });
    aws.ssm.put("/shop/taken", "theirs");
    const created = await driver.create(parameter("/shop/ours"));
    assert.deepEqual([created.physicalId, created.data.Version], ["/shop/ours", "1"]);

    const { reason, stackStatus } = await driver.update(parameter("/shop/taken"));
    assert.match(reason!, /already exists/);
    assert.deepEqual([stackStatus, aws.ssm.find("/shop/ours")?.versions.length], ["UPDATE_ROLLBACK_COMPLETE", 1]);

    await driver.delete();
    assert.deepEqual([aws.ssm.find("/shop/ours"), aws.ssm.find("/shop/taken")?.name], [undefined, "/shop/taken"]);

    const WaitFor = { Service: "sts", Action: "GetCallerIdentity", DelaySeconds: 4 };
    const { data, events } = await driver.create({ OnCreate: { ...parameter("/shop/slow").OnCreate, WaitFor } });
    assert.deepEqual([data.Version, data["WaitFor.Account"], events[0]?.invocations.length], ["1", aws.account, 2]);
    assert.deepEqual(policyOf("AwsCustomResource").unused(needs()), []);
  });
});
