import assert from "node:assert/strict";
import { unknownValue } from "@pulumi/pulumi/runtime";
import { inProcess } from "../../lifecycle/in-process";
import { LocalAws } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";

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
    [{ properties: { "{{resolve:ssm:/a}}": "a" } }, /properties: CloudFormation would evaluate/],
    [
      { properties: { Ttl: null, Rules: [{ Port: null }] } },
      /properties.Ttl: .*cannot hold null.*\nproperties.Rules.0.Port/,
    ],
    [{ properties: { Ports: [80, null] }, stackId: unknownValue }, /properties.Ports.1: .*cannot hold null/],
  ] as const) {
    it(`is refused in the preview with ${JSON.stringify(args)}`, () => assert.rejects(preview(args), message));
  }

  it("is refused in the preview when it would pass a limit of the stack", async () => {
    await assert.rejects(preview({ properties: { Text: "é".repeat(25_600) } }), /properties: do not fit.*51200 bytes/);
    await assert.rejects(preview({ attributes: Array<string>(198).fill("Name") }), /attributes: .*room for 197/);
  });

  it("is never sent a secret", async () => {
    const failure = preview({ properties: { Key: "top-secret" } }, [["properties", "Key"]]);
    await assert.rejects(failure, /properties.Key: a secret cannot go into a CloudFormation template/);
  });

  it("may have a property named Ref", async () => {
    assert.equal((await preview({ properties: { Ref: "main" } })).change, "create");
  });
});
