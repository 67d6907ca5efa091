import assert from "node:assert/strict";
import { inProcess } from "../../lifecycle/in-process";
import { LocalAws } from "../../local-aws";
import { LocalResource } from "../../local-host/local-resource";

const ARGS = { type: "Custom::Dns", serviceToken: "arn:aws:lambda:eu-west-1:000000000000:function:dns", stackId: "a" };

describe("an existing function", () => {
  const preview = (args: object, secretProperties?: string[][]) =>
    new LocalResource({ type: "ExistingFunction" }, inProcess(new LocalAws())).preview(
      { ...ARGS, ...args },
      { secretProperties },
    );

  for (const [args, message] of [
    [{ type: "AWS::S3::Bucket" }, /type: must be a name such as/],
    [{ serviceToken: undefined }, /serviceToken: is required/],
    [{ serviceToken: "dns" }, /serviceToken: must be the ARN/],
    [{ serviceToken: ARGS.serviceToken.replace("eu-west-1", "us-east-1") }, /serviceToken: is in us-east-1/],
    [{ properties: { Texts: ["{{resolve:ssm:/a}}"] } }, /properties.Texts.0: CloudFormation would evaluate/],
    [{ properties: { Zone: { Ref: "Zone" } } }, /properties.Zone: CloudFormation would evaluate/],
    [{ properties: { Zone: { "Fn::ImportValue": "a" } } }, /properties.Zone: CloudFormation would evaluate/],
  ] as const) {
    it(`is refused in the preview with ${JSON.stringify(args)}`, () => assert.rejects(preview(args), message));
  }

  it("is never sent a secret", async () => {
    const failure = preview({ properties: { Key: "top-secret" } }, [["properties", "Key"]]);
    await assert.rejects(failure, /properties.Key: a secret cannot go into a template/);
  });

  it("may have a property named Ref", async () => {
    assert.equal((await preview({ properties: { Ref: "main" } })).change, "create");
  });
});
