import assert from "node:assert/strict";
import { createClients } from "../../../../provider/aws/clients";
import type { Context } from "../../../../provider";
import { lifecycle } from "../../../../provider/resources/aws-custom-resource";
import type { ResponseData } from "../../../../provider/resources/aws-custom-resource/lifecycle";
import { UNKNOWN } from "../../../../provider/pulumi/protocol/record";
import { inProcess } from "../../lifecycle/in-process";
import { LocalAws, VirtualClock } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";

const ssm = (action: string, parameters: object, more = {}) => ({ service: "SSM", action, parameters, ...more });
const get = (Name: string, more = {}) => ssm("GetParameter", { Name, WithDecryption: true }, more);
const put = (Name: string, Value: string, more = {}) =>
  ssm("PutParameter", { Name, Value, Type: "String", Overwrite: true }, more);
const remove = (Name = "PHYSICAL:RESOURCEID:", more = {}) => ssm("DeleteParameter", { Name }, more);
/** A new component, whose stack does not exist yet. */
const IN_LAMBDA = { lambda: { stackId: UNKNOWN } };

describe("AwsCustomResource", () => {
  let aws: LocalAws;
  let resource: LocalResource<ResponseData>;
  beforeEach(() => {
    aws = new LocalAws({ clock: new VirtualClock() });
    aws.ssm.put("/plain", "hello");
    aws.ssm.put("/password", "hunter2-hunter2", { type: "SecureString" });
    resource = new LocalResource({ type: "AwsCustomResource" }, inProcess(aws));
  });
  afterEach(() => aws.stop());

  const calls = () => aws.callsTo("ssm:*").map(({ action }) => action.slice("ssm:".length));
  const physicalId = () => resource.state?.outputs.physicalId;

  it("creates, updates, fails without harm, and deletes", async () => {
    const args = (value: string) => ({
      onUpdate: put("/note", value, { physicalResourceId: "/note" }),
      onDelete: remove(),
    });
    await resource.up(args("one"));
    assert.deepEqual(resource.data, { Version: "1", Tier: "Standard" });
    assert.equal(await resource.up(args("one")), "same");
    await resource.up(args("two"));
    await assert.rejects(resource.up(args("")), { message: /^ssm:PutParameter failed with ValidationException/ });
    assert.deepEqual([physicalId(), resource.data.Version], ["/note", "2"]);
    await resource.destroy();
    assert.equal(aws.ssm.find("/note"), undefined);
  });

  it("makes no call in a preview or a refresh", async () => {
    await resource.preview({ onCreate: put("/note", "one") });
    await resource.preview({ onCreate: put("/note", UNKNOWN), onUpdate: UNKNOWN });
    assert.deepEqual(calls(), []);
    await resource.up({ onCreate: put("/note", "one") });
    await resource.refresh();
    assert.deepEqual(calls(), ["PutParameter"]);
  });

  it("calls onUpdate when onCreate has changed", async () => {
    await resource.up({ onCreate: put("/note", "one"), onUpdate: get("/plain") });
    await resource.up({ onCreate: put("/note", "two"), onUpdate: get("/plain") });
    assert.deepEqual(calls(), ["PutParameter", "GetParameter"]);
  });

  it("takes a new onDelete or secure without a call", async () => {
    const onUpdate = put("/note", "one");
    await resource.up({ onUpdate });
    await resource.up({ onUpdate, onDelete: remove("/note") });
    await resource.up({ onUpdate, onDelete: remove("/note"), secure: true });
    assert.deepEqual([resource.secretKeys.sort(), resource.data.Version], [["Tier", "Version"], "1"]);
    await resource.destroy();
    assert.deepEqual(calls(), ["PutParameter", "DeleteParameter"]);
  });

  it("may have only an onDelete", async () => {
    await resource.up({ onDelete: remove("/plain") });
    await resource.destroy();
    assert.deepEqual(calls(), ["DeleteParameter"]);
  });

  it("makes a call in that call's region", async () => {
    await resource.up({ onCreate: put("/note", "one", { region: "us-east-1" }) });
    assert.ok(aws.in({ region: "us-east-1" }).ssm.find("/note"));
  });

  describe("its physical id", () => {
    it("is replaced when it changes, and the old one deleted afterwards", async () => {
      const args = (id: string) => ({ onUpdate: put(id, "x", { physicalResourceId: { id } }), onDelete: remove() });
      await resource.up(args("/a"));
      assert.equal(await resource.up(args("/b")), "replace");
      assert.deepEqual(calls(), ["PutParameter", "PutParameter", "DeleteParameter"]);
      assert.deepEqual([Boolean(aws.ssm.find("/a")), Boolean(aws.ssm.find("/b"))], [false, true]);
    });

    it("comes from the response, even outside outputPaths, and stays through an update", async () => {
      const more = { physicalResourceId: { responsePath: "Parameter.Name" }, outputPaths: ["Parameter.Type"] };
      await resource.up({ onUpdate: get("/plain", more) });
      await resource.up({ onUpdate: get("/password", more) });
      assert.deepEqual([physicalId(), resource.data], ["/plain", { "Parameter.Type": "SecureString" }]);
    });

    for (const responsePath of ["Parameter.Selector", "Parameter.Value"]) {
      it(`cannot be ${responsePath} here, and the error shows what the call made, but no secret`, async () => {
        const failure = resource.up({ onCreate: get("/password", { physicalResourceId: { responsePath } }) });
        await assert.rejects(failure, /The call was made, so remove by hand .*Parameter.Name=\/password/);
        await assert.rejects(failure, ({ message }: Error) => !message.includes("hunter2"));
      });
    }
  });

  describe("its errors", () => {
    it("are ignored when their code matches", async () => {
      const more = { ignoreErrorCodesMatching: "NotFound$" };
      await resource.up({ onCreate: get("/absent", more), onDelete: remove("/absent", more) });
      assert.deepEqual(resource.data, {});
      await resource.destroy();
      aws.faults.deny("ssm:*");
      await assert.rejects(resource.up({ onCreate: get("/absent", more) }), /access denied. Allow ssm:GetParameter/);
    });

    it("fail the call when the pattern would never finish matching", async () => {
      const onCreate = get("/absent", { ignoreErrorCodesMatching: "((((.*)*)*)*)*!" });
      await assert.rejects(resource.up({ onCreate }), {
        message: /^onCreate.ignoreErrorCodesMatching: took over 2 s to match ParameterNotFound/,
      });
    });

    it("are never ignored when AWS did not answer", async () => {
      aws.faults.dropReply("ssm:*");
      await assert.rejects(resource.up({ onCreate: get("/plain", { ignoreErrorCodesMatching: ".*" }) }), /no answer/);
    });
  });

  describe("its secrets", () => {
    it("are a decrypted parameter's value, and nothing beside it", async () => {
      const onCreate = ssm("GetParameters", { Names: ["/password", "/plain"], WithDecryption: true });
      await resource.up({ onCreate });
      assert.deepEqual(resource.secretKeys, ["Parameters.0.Value"]);
      assert.equal(resource.data["Parameters.0.Value"], "hunter2-hunter2");
    });

    it("include a secret parameter that comes back, in a response or in an error", async () => {
      const once = { secretProperties: [["onUpdate", "parameters", "Name"]] };
      await resource.up({ onUpdate: get("/plain") }, once);
      assert.deepEqual(resource.secretKeys.sort(), ["Parameter.ARN", "Parameter.Name"]);
      await assert.rejects(resource.up({ onUpdate: put("/aws/x", "1") }, once), /parameter name: \[secret\]/);
    });

    const secretValue = { service: "SecretsManager", action: "getSecretValue", parameters: { SecretId: "db" } };
    for (const [args, message] of [
      [{ onCreate: get("/plain"), secure: true }, /^secure: .*not private. Use mode "local"/],
      [{ onUpdate: secretValue }, /^onUpdate: SecretString is a secret.*leave it out with outputPaths/],
      [{ onCreate: { service: "IAM", action: "CreateAccessKey" } }, /^onCreate: AccessKey.SecretAccessKey is a secret/],
    ] as const) {
      it(`are refused by a preview in Lambda mode: ${message.source}`, async () => {
        await assert.rejects(resource.preview(args, IN_LAMBDA), { message });
      });
    }

    it("are no obstacle in Lambda mode when outputPaths leaves them out", async () => {
      const { change } = await resource.preview({ onUpdate: { ...secretValue, outputPaths: ["ARN"] } }, IN_LAMBDA);
      assert.equal(change, "create");
    });
  });

  describe("its calls", () => {
    const permitted = async (service: string, action: string) => {
      const context = createClients({ region: "eu-west-1", clock: aws.clock }) as Context;
      assert.equal(typeof lifecycle.permissions, "function");
      const call = { service, action };
      return (lifecycle.permissions as (...args: unknown[]) => unknown)({ onCreate: call, onDelete: call }, context);
    };
    for (const [service, action, name] of [
      ["EC2", "DescribeAddresses", "ec2:DescribeAddresses"],
      ["ec2", "describeAddresses", "ec2:DescribeAddresses"],
      ["@aws-sdk/client-ec2", "DescribeAddressesCommand", "ec2:DescribeAddresses"],
      ["secretsmanager", "getSecretValue", "secretsmanager:GetSecretValue"],
      ["CloudWatchLogs", "putRetentionPolicy", "logs:PutRetentionPolicy"],
      ["ELBv2", "describeRules", "elasticloadbalancing:DescribeRules"],
      ["SSM", "sendCommand", "ssm:SendCommand"],
    ] as const) {
      it(`take ${service} ${action} for ${name}, and ask for no more`, async () => {
        assert.deepEqual(await permitted(service, action), [{ actions: [name] }]);
      });
    }

    for (const [service, name] of Object.entries({
      DynamoDB: "dynamodb",
      Route53: "route-53",
      CloudFront: "cloudfront",
      ElastiCache: "elasticache",
      ServiceQuotas: "service-quotas",
      "@aws-sdk/client-app-mesh": "app-mesh",
      CognitoIdentityServiceProvider: "cognito-identity-provider",
      StepFunctions: "sfn",
      ConfigService: "config-service",
      ES: "elasticsearch-service",
    })) {
      it(`name the package to install for ${service}`, async () => {
        await assert.rejects(resource.preview({ onCreate: { service, action: "List" } }), {
          message: `onCreate.service: no client for "${service}" is installed. Run: npm install @aws-sdk/client-${name}`,
        });
      });
    }

    const idFrom = (responsePath: string) => ({ physicalResourceId: { responsePath } });
    const ec2 = (parameters: object, more = {}) => ({
      service: "EC2",
      action: "DescribeAddresses",
      parameters,
      ...more,
    });
    for (const [args, message] of [
      [{}, /^Give onCreate, onUpdate or onDelete/],
      [{ onCreate: { service: "DynamDB", action: "scan" } }, /^onCreate.service: no client .* mean "dynamodb"/],
      [{ onCreate: get("/a", { assumedRoleArn: "writer" }) }, /^onCreate.assumedRoleArn: must be the ARN of a role/],
      [{ onCreate: get("/a", { externalId: "x" }) }, /^onCreate.externalId: needs an assumedRoleArn/],
      [{ onCreat: get("/a") }, /^onCreat: is not an argument. Did you mean "onCreate"/],
      [{ onDelete: ssm("deleteParamter", {}) }, /^onDelete.action: SSM has no action .* mean "DeleteParameter"/],
      [{ onCreate: ec2({ AllocationId: "a" }) }, /^onCreate.parameters: .*no field "AllocationId".* "AllocationIds"/],
      [{ onCreate: ec2({ Filters: [{ name: "a" }] }) }, /^onCreate.parameters.Filters.0: .* mean "Name"/],
      [{ onCreate: ec2({ AllocationIds: "a" }) }, /^onCreate.parameters.AllocationIds: must be a list/],
      [{ onCreate: ec2({ DryRun: "yes" }) }, /^onCreate.parameters.DryRun: must be true or false/],
      [{ onCreate: ec2({}, { outputPaths: ["Addresses.0.PublicIP"] }) }, /^onCreate.outputPaths: .* "PublicIp"/],
      [{ onCreate: ec2({}, { outputPaths: ["Addresses.PublicIp"] }) }, /needs an index before PublicIp/],
      [{ onCreate: put("/a", "b", idFrom("version")) }, /^onCreate.physicalResourceId: .* mean "Version"/],
      [
        { onCreate: get("/a", idFrom("Parameter.SourceResult")) },
        /is a secret, and a physical id is stored in plain text/,
      ],
      [
        { onCreate: put("/a", "b", { ...idFrom("Tier"), ignoreErrorCodesMatching: "x" }) },
        /after an ignored error there is no response/,
      ],
      [{ onCreate: get("/a", { ignoreErrorCodesMatching: "(" }) }, /must be a regular expression/],
    ] as const) {
      it(`are refused before any is made: ${message.source}`, async () => {
        await assert.rejects(resource.up(args), { message });
        assert.deepEqual(calls(), []);
      });
    }
  });
});
