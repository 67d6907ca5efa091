import assert from "node:assert/strict";
import { App, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import * as cr from "aws-cdk-lib/custom-resources";
import { CloudFormationDriver } from "../../../../sdk/testing";
import { handlerFile } from "../../../../provider/lambda/template/function";
import { LocalAws } from "../../../support/local-aws";

/** The properties of the `Custom::AWS` that the real CDK writes. */
function synthesise(props: cr.AwsCustomResourceProps): Record<string, unknown> {
  const stack = new Stack(new App());
  const policy = cr.AwsCustomResourcePolicy.fromSdkCalls({ resources: ["*"] });
  new cr.AwsCustomResource(stack, "It", { policy, installLatestAwsSdk: false, ...props });
  const [resource] = Object.values(Template.fromStack(stack).findResources("Custom::AWS"));
  const { ServiceToken: _, ...properties } = resource!.Properties as Record<string, unknown>;
  return properties;
}

const put = (Name: string, Value = "1"): cr.AwsSdkCall => ({
  service: "SSM",
  action: "putParameter",
  parameters: { Name, Value, Type: "String", Overwrite: true },
  physicalResourceId: cr.PhysicalResourceId.of(Name),
});
const get = (Name: string, more: Partial<cr.AwsSdkCall> = {}): cr.AwsSdkCall => ({
  service: "@aws-sdk/client-ssm",
  action: "GetParameterCommand",
  parameters: { Name },
  physicalResourceId: cr.PhysicalResourceId.fromResponse("Parameter.Name"),
  ...more,
});
const onDelete = {
  service: "ssm",
  action: "DeleteParameter",
  parameters: { Name: new cr.PhysicalResourceIdReference() },
};

describe("the CDK's Custom::AWS", function () {
  this.timeout(120_000);
  let aws: LocalAws;
  let driver: CloudFormationDriver;
  before(async () => {
    aws = await LocalAws.start();
    const handler = handlerFile("AwsCustomResource");
    driver = await CloudFormationDriver.start({ handler, type: "Custom::AWS", endpoint: aws.url });
  });
  after(async () => {
    await driver.stop();
    await aws.stop();
  });
  const once = (props: cr.AwsCustomResourceProps) =>
    driver.send({ RequestType: "Create", ResourceProperties: synthesise(props) });

  it("is created, updated, replaced by a new id, rolled back and deleted", async () => {
    const note = (name: string, value?: string) => synthesise({ onUpdate: put(name, value), onDelete });
    const created = await driver.create(note("/a"));
    assert.deepEqual(
      [created.physicalId, created.data],
      ["/a", { apiVersion: "2014-11-06", region: "eu-west-1", Version: "1", Tier: "Standard" }],
    );
    assert.equal((await driver.update(note("/a", "2"))).data.Version, "2");
    assert.equal((await driver.update(note("/b"))).physicalId, "/b");
    await driver.update(note("/c"), { rollBack: true });
    const existing = () => ["/a", "/b", "/c"].filter((name) => aws.ssm.find(name));
    assert.deepEqual(existing(), ["/b"]);
    await driver.delete();
    assert.deepEqual(existing(), []);
    assert.doesNotMatch(driver.logs, /Unknown property/);
  });

  it("takes a new id from an update's response, and refuses a changed onCreate alone", async () => {
    for (const name of ["/x", "/y"]) aws.ssm.put(name, "1");
    await driver.create(synthesise({ onCreate: get("/x"), onDelete }));
    const { reason, stackStatus } = await driver.update(synthesise({ onCreate: put("/other"), onDelete }));
    assert.deepEqual([/there is no onUpdate/.test(reason ?? ""), stackStatus], [true, "UPDATE_ROLLBACK_COMPLETE"]);
    assert.equal(
      (await driver.update(synthesise({ onCreate: put("/other"), onUpdate: get("/y"), onDelete }))).physicalId,
      "/y",
    );
    await driver.delete();
    assert.deepEqual(
      ["/x", "/y", "/other"].filter((name) => aws.ssm.find(name)),
      [],
    );
  });

  it("takes outputPaths as starts of paths, and the fields that only the CDK has", async () => {
    aws.ssm.put("/plain", "hello");
    const more = { outputPaths: ["Parameter.V"], apiVersion: "2014-11-06", logging: cr.Logging.withDataHidden() };
    const { data, noEcho } = await once({ onCreate: get("/plain", more) });
    assert.deepEqual([data, noEcho], [{ "Parameter.Value": "hello", "Parameter.Version": "1" }, false]);
  });

  it("keeps hidden data out of a failure's message", async () => {
    aws.ssm.put("/plain", "hello");
    const physicalResourceId = cr.PhysicalResourceId.fromResponse("Parameter.Selector");
    const { reason = "" } = await once({
      onCreate: get("/plain", { physicalResourceId, logging: cr.Logging.withDataHidden() }),
    });
    assert.deepEqual([/Parameter.Value/.test(reason), /hello/.test(reason + driver.logs)], [true, false]);
  });

  it("assumes a role in another account", async () => {
    const assumedRoleArn = aws.sts.addRole("writer", {
      account: "444455556666",
      trusts: [aws.account],
      externalId: "shop",
    });
    await once({ onCreate: { ...put("/there"), assumedRoleArn, externalId: "shop" } });
    assert.deepEqual(
      [aws.ssm.find("/there"), aws.in({ account: "444455556666" }).ssm.find("/there")?.name],
      [undefined, "/there"],
    );
  });

  it("ignores the errors that it is told to", async () => {
    const more = { physicalResourceId: cr.PhysicalResourceId.of("it"), ignoreErrorCodesMatching: "ParameterNotFound" };
    const { status, physicalId } = await once({ onCreate: get("/absent", more) });
    assert.deepEqual([status, physicalId], ["SUCCESS", "it"]);
  });

  it("names no package for a service that the runtime lacks", async () => {
    assert.match(
      (await once({ onCreate: { ...put("/a"), service: "SSMM" } })).reason ?? "",
      /"SSMM".*Lambda's runtime/,
    );
  });
});
