import assert from "node:assert/strict";
import { CloudFormationDriver } from "../../../../sdk/testing";
import { handlerFile } from "../../../../provider/lambda/template/function";
import { LocalAws } from "../../../support/local-aws";

const ssm = (Action: string, Parameters: object, more = {}) => ({ Service: "SSM", Action, Parameters, ...more });
const OnDelete = ssm("DeleteParameter", { Name: "PHYSICAL:RESOURCEID:" });

describe("Custom::AwsCustomResource", () => {
  let aws: LocalAws;
  let driver: CloudFormationDriver;
  before(async () => {
    aws = await LocalAws.start();
    const handler = handlerFile("AwsCustomResource");
    driver = await CloudFormationDriver.start({ handler, type: "AwsCustomResource", endpoint: aws.url });
  });
  after(async () => {
    await driver.stop();
    await aws.stop();
  });

  const once = (ResourceProperties: object) => driver.send({ RequestType: "Create", ResourceProperties });

  it("creates, updates, rolls a failure back, replaces and deletes", async () => {
    const note = (Name: string, Value: string) => ({
      OnUpdate: ssm("PutParameter", { Name, Value, Type: "String", Overwrite: true }, { PhysicalResourceId: Name }),
      OnDelete,
    });
    const created = await driver.create(note("/a", "1.10"));
    assert.deepEqual([created.physicalId, created.data], ["/a", { Version: "1", Tier: "Standard" }]);
    const input = { Name: "/a", Value: "1.10", Type: "String", Overwrite: true };
    assert.deepEqual(aws.callsTo("ssm:PutParameter")[0]?.input, input);

    // CloudFormation would forget the attributes of an update that gave none.
    assert.equal((await driver.update({ ...note("/a", "1.10"), Serial: 1 })).data.Version, "2");

    const failed = await driver.update(note("/a", ""));
    assert.match(failed.reason ?? "", /^ssm:PutParameter failed with ValidationException/);
    assert.equal(failed.stackStatus, "UPDATE_ROLLBACK_COMPLETE");

    assert.equal((await driver.update(note("/b", "x"))).physicalId, "/b");
    assert.equal(aws.ssm.find("/a"), undefined);
    await driver.delete();
    assert.equal(aws.ssm.find("/b"), undefined);
  });

  it("refuses a changed OnCreate with no OnUpdate, rolls back, and can be deleted", async () => {
    const note = (Value: string) => ({
      OnCreate: ssm("PutParameter", { Name: "/c", Value, Type: "String" }, { PhysicalResourceId: "/c" }),
      OnDelete,
    });
    await driver.create(note("1"));
    const { reason, stackStatus } = await driver.update(note("2"));
    assert.match(reason ?? "", /there is no onUpdate.* a new logical id/);
    assert.deepEqual([stackStatus, aws.ssm.find("/c")?.versions.length], ["UPDATE_ROLLBACK_COMPLETE", 1]);
    await driver.delete();
    assert.equal(aws.ssm.find("/c"), undefined);
  });

  it("makes OnUpdate for new Triggers, and refuses them without it, and OncePer", async () => {
    const call = ssm("PutParameter", { Name: "/t", Value: "a", Type: "String", Overwrite: true });
    await driver.create({ OnUpdate: call, Triggers: ["a"] });
    assert.equal((await driver.update({ OnUpdate: call, Triggers: ["b"] })).data.Version, "2");
    await driver.delete();
    assert.doesNotMatch(driver.logs, /Unknown property Triggers/);
    assert.match((await once({ OnCreate: call, Triggers: ["a"] })).reason ?? "", /^Triggers: .* without an OnUpdate/);
    assert.match((await once({ OnUpdate: call, OncePer: ["a"] })).reason ?? "", /^OncePer: needs the history/);
  });

  it("gives a secret as NoEcho, and logs none", async () => {
    aws.ssm.put("/password", "hunter2-hunter2", { type: "SecureString" });
    const more = { OutputPaths: ["Parameter.Value"], PhysicalResourceId: { ResponsePath: "Parameter.Name" } };
    const OnCreate = ssm("GetParameter", { Name: "/password", WithDecryption: "true" }, more);
    const { data, noEcho, physicalId } = await once({ OnCreate });
    assert.deepEqual([data, noEcho, physicalId], [{ "Parameter.Value": "hunter2-hunter2" }, true, "/password"]);
    assert.doesNotMatch(driver.logs, /hunter2/);
  });

  it("takes a call as JSON text, and Secure", async () => {
    const OnCreate = JSON.stringify({ service: "sts", action: "getCallerIdentity", outputPaths: ["Account"] });
    const { data, noEcho } = await once({ OnCreate, Secure: "true" });
    assert.deepEqual([data, noEcho], [{ Account: aws.account }, true]);
  });

  it("points a denial to the policy", async () => {
    aws.faults.deny("ssm:GetParameter", { times: 1 });
    const { reason } = await once({ OnCreate: ssm("GetParameter", { Name: "/a" }) });
    assert.match(reason ?? "", /^access denied. Allow ssm:GetParameter.*`policy`/);
  });

  it("deletes what has only OnDelete, by its PhysicalResourceId or under an earlier release's id", async () => {
    const ResourceProperties = { OnDelete: ssm("DeleteParameter", { Name: "/only" }, { PhysicalResourceId: "/only" }) };
    assert.equal((await once(ResourceProperties)).physicalId, "/only");
    for (const PhysicalResourceId of ["/only", "Resource-0123456789abcdef0123"]) {
      aws.ssm.put("/only", "x");
      await driver.send({ RequestType: "Delete", PhysicalResourceId, ResourceProperties });
      assert.equal(aws.ssm.find("/only"), undefined);
    }
  });

  it("leaves out of a long response what does not fit", async () => {
    aws.ssm.put("/long", "x".repeat(4000));
    const { status, data } = await once({ OnCreate: ssm("GetParameter", { Name: "/long" }) });
    assert.deepEqual([status, data["Parameter.Version"], data["Parameter.Value"]], ["SUCCESS", "1", undefined]);
  });

  it("deletes nothing for an id that it never gave", async () => {
    aws.ssm.put("/foreign", "x");
    const event = { PhysicalResourceId: "/foreign", ResourceProperties: { OnDelete } };
    assert.equal((await driver.send({ RequestType: "Delete", ...event })).status, "SUCCESS");
    assert.ok(aws.ssm.find("/foreign"));
  });
});
