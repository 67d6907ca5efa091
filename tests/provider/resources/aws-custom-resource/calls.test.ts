import assert from "node:assert/strict";
import { withoutMarkers } from "../../../../provider/resources/aws-custom-resource/data";
import { executionErrorIn } from "../../../../provider/resources/aws-custom-resource/failures";
import { fieldsOf } from "../../../../provider/resources/aws-custom-resource/response";
import { InLambdaMode, InLocalMode, MODES, type Resource } from "./modes";
import { xml, xmlError, type Reply } from "./scripted-aws";

const call = (service: string, action: string, parameters: object = {}, more: object = {}) => ({
  service,
  action,
  parameters,
  ...more,
});
const schedule = (StartTime: unknown) => call("ApplicationAutoScaling", "putScheduledAction", { StartTime });
const verify = (Signature: unknown) => call("KMS", "verify", { Message: "release 7", Signature });
const putSecret = (SecretString: unknown) => call("SecretsManager", "putSecretValue", { SecretString });
const retain = (retentionInDays: unknown) => call("CloudWatchLogs", "putRetentionPolicy", { retentionInDays });
const invoke = (parameters = {}, more = {}) => call("Lambda", "invoke", { FunctionName: "seed", ...parameters }, more);

const INVOKE = "POST /2015-03-31/functions/seed/invocations";
const SIGNATURE = Buffer.from("MEUC/4D+AA==", "base64");
const SIGNED = { Message: "cmVsZWFzZSA3", Signature: "MEUC/4D+AA==" };
const SALE = { StartTime: 1922162400 };

const SENT: [string, object, object][] = [
  ["a Buffer as bytes", verify(SIGNATURE), SIGNED],
  ["a Uint8Array that views part of its buffer", verify(Uint8Array.of(9, ...SIGNATURE).subarray(1)), SIGNED],
  ["$bytes as bytes", verify({ $bytes: "MEUC/4D+AA==" }), SIGNED],
  ["a Buffer that pulumi.output has copied", verify({ ...SIGNATURE }), SIGNED],
  ["a Buffer that has been through JSON", verify(SIGNATURE.toJSON()), SIGNED],
  ["a Date", schedule(new Date("2030-11-29T06:00:00Z")), SALE],
  ["ISO text with an offset", schedule("2030-11-29T07:00:00+01:00"), SALE],
  ["ISO text without a zone as UTC", schedule("2030-11-29T06:00"), SALE],
  ["seconds", schedule(1922162400), SALE],
  ["milliseconds", schedule(1922162400000), SALE],
  ["milliseconds as text", schedule("1922162400000"), SALE],
  ["an object as JSON text", putSecret({ host: "db", port: 5432 }), { SecretString: '{"host":"db","port":5432}' }],
  ["a Date as text", putSecret(new Date(0)), { SecretString: "1970-01-01T00:00:00.000Z" }],
  ["a Buffer as text", putSecret(Buffer.from("é")), { SecretString: "é" }],
  ["a null in a payload's list", invoke({ Payload: { rows: [null] } }), { rows: [null] }],
  ["an object as a payload", invoke({ Payload: { rows: 3 } }), { rows: 3 }],
  [
    "a number and a boolean as text",
    call("SQS", "setQueueAttributes", { Attributes: { DelaySeconds: 30, SqsManagedSseEnabled: true } }),
    { Attributes: { DelaySeconds: "30", SqsManagedSseEnabled: "true" } },
  ],
  ["text as a number", retain("14"), { retentionInDays: 14 }],
];

const REFUSED: [object, RegExp][] = [
  [schedule("tomorrow"), /StartTime: must be a time/],
  [schedule(20301129), /StartTime: must be a time/],
  [schedule("20301129"), /StartTime: must be a time/],
  [schedule("2030-02-30"), /StartTime: must be a time/],
  [schedule(1922162400000000), /StartTime: must be a time/],
  [schedule({}), /StartTime: .*turn a Date into \{\}, so give them its toISOString/],
  [retain(true), /retentionInDays: must be a number/],
  [retain("0x10"), /retentionInDays: must be a number/],
  [retain("9007199254740993"), /retentionInDays: must be a number that the SDK can send exactly/],
  [call("SSM", "getParameter", { WithDecryption: 1 }), /WithDecryption: must be true or false/],
  [putSecret(2 ** 60), /SecretString: must be in quotes/],
  [putSecret(SIGNATURE), /SecretString: must be text, and these bytes are not UTF-8/],
  [putSecret({ key: SIGNATURE }), /SecretString.key: must be text, since JSON cannot hold bytes/],
  [verify({ $bytes: "not base64!" }), /Signature.\$bytes: must be base64/],
  [
    call("S3", "putBucketMetricsConfiguration", { MetricsConfiguration: { Filter: { Prefix: "a", Tag: {} } } }),
    /Filter: must be just one of Prefix, Tag/,
  ],
  [call("SSM", "getParameters", { Names: ["/a", null] }), /Names.1: must be set, or be left out of the list/],
  [call("IAM", "getAccountSummary", { UserName: "a" }), /parameters: the request has no field "UserName"/],
];

const THROWN: Reply = {
  headers: { "x-amz-function-error": "Unhandled" },
  body: { errorType: "Sandbox.Timedout", errorMessage: "Task timed out after 3.00 seconds", trace: ["at index.js"] },
};

for (const [mode, Class] of MODES) {
  describe(`an AWS call in ${mode} mode`, () => {
    let resource: Resource;
    beforeEach(() => (resource = new Class()));

    for (const [what, onCreate, sent] of SENT) {
      it(`sends ${what}`, async () => {
        await resource.up({ onCreate });
        const { ClientRequestToken: _, ...body } = JSON.parse(resource.aws.sent[0]!.body);
        assert.deepEqual(body, sent);
      });
    }

    for (const [onCreate, message] of REFUSED) {
      it(`refuses ${JSON.stringify((onCreate as { parameters: object }).parameters).slice(0, 60)}`, async () => {
        await assert.rejects(resource.up({ onCreate }), { message: new RegExp(`^onCreate\\.\\S*${message.source}`) });
        assert.deepEqual(resource.aws.sent, []);
      });
    }

    it("returns bytes, times and numbers as text", async () => {
      resource.aws.reply("GetSecretValue", { body: { CreatedDate: 1922162400 } });
      resource.aws.reply("Sign", { body: { Signature: "MEUC/4D+AA==" } });
      await resource.up({ onUpdate: call("KMS", "sign") });
      assert.deepEqual(resource.data, { Signature: "MEUC/4D+AA==" });
      await resource.up({ onUpdate: call("SecretsManager", "getSecretValue", {}, { outputPaths: ["CreatedDate"] }) });
      assert.deepEqual(withoutMarkers(resource.data), { CreatedDate: "2030-11-29T06:00:00.000Z" });
      resource.aws.reply(INVOKE, { body: "\ufeffé" });
      await resource.up({ onUpdate: invoke() });
      assert.deepEqual(resource.data, { StatusCode: "200", Payload: "\ufeffé" });
    });

    it("is not repeated when only the form of its bytes has changed", async () => {
      await resource.up({ onUpdate: verify({ ...SIGNATURE }) });
      await resource.up({ onUpdate: verify(SIGNATURE) });
      assert.equal(resource.aws.count("Verify"), 1);
    });

    it("fails with the message of a function that throws, unless its type is ignored", async () => {
      resource.aws.reply(INVOKE, THROWN);
      await assert.rejects(resource.up({ onCreate: invoke() }), {
        message: "onCreate: the function failed with Sandbox.Timedout: Task timed out after 3.00 seconds",
      });
      assert.equal(resource.id, undefined);
      await resource.up({ onCreate: invoke({}, { ignoreErrorCodesMatching: "Timedout" }) });
    });

    for (const [status, message] of [
      [403, /^access denied. Allow s3:GetObject. AWS said: HTTP 403 Forbidden, with no message/],
      [404, /^s3:HeadObject failed with NotFound: HTTP 404 Not Found, with no message$/],
      [400, /^s3:HeadObject failed with HTTP 400 Bad Request, with no message$/],
    ] as const) {
      it(`says what a ${status} with no body refused`, async () => {
        resource.aws.reply("HEAD /assets/app.zip", { status });
        const onCreate = call("S3", "headObject", { Bucket: "assets", Key: "app.zip" });
        await assert.rejects(resource.up({ onCreate }), { message });
      });
    }

    it("signs a call and its wait as assumedRoleArn, which its own credentials assume once", async () => {
      const Credentials = {
        AccessKeyId: "ASSUMED",
        SecretAccessKey: "s",
        SessionToken: "t",
        Expiration: "2999-01-01T00:00:00Z",
      };
      resource.aws.reply("AssumeRole", xml("AssumeRole", { Credentials }));
      const role = { assumedRoleArn: "arn:aws:iam::444455556666:role/logs", externalId: "shop", region: "us-east-1" };
      await resource.up({
        onCreate: { ...retain(1), ...role, waitFor: { action: "describeLogGroups" } },
        onDelete: retain(2),
        allowDeleteElsewhere: true,
      });
      await resource.destroy();
      assert.deepEqual(
        resource.aws.sent.map(({ action, accessKeyId, region }) => `${action} ${accessKeyId} ${region}`),
        [
          "AssumeRole test eu-west-1",
          "PutRetentionPolicy ASSUMED us-east-1",
          "DescribeLogGroups ASSUMED us-east-1",
          "PutRetentionPolicy test eu-west-1",
        ],
      );
      const { RoleArn, ExternalId } = Object.fromEntries(new URLSearchParams(resource.aws.sent[0]!.body));
      assert.deepEqual([RoleArn, ExternalId], [role.assumedRoleArn, "shop"]);
    });

    it("never ignores a role that cannot be assumed", async () => {
      resource.aws.reply("AssumeRole", xmlError("AccessDenied", 403));
      const more = { assumedRoleArn: "arn:aws:iam::444455556666:role/logs", ignoreErrorCodesMatching: ".*" };
      await assert.rejects(resource.up({ onCreate: { ...retain(1), ...more } }), {
        message: /^onCreate.assumedRoleArn: cannot assume \S+role\/logs: access denied. Allow sts:AssumeRole/,
      });
      assert.equal(resource.aws.count("PutRetentionPolicy"), 0);
    });

    it("takes the physical id from onDelete when that is the only call", async () => {
      const parameters = { logGroupName: "PHYSICAL:RESOURCEID:" };
      await resource.up({ onDelete: call("logs", "deleteLogGroup", parameters, { physicalResourceId: "/shop" }) });
      assert.equal(resource.id, "/shop");
      await resource.destroy();
      assert.deepEqual(
        resource.aws.sent.map(({ body }) => body),
        ['{"logGroupName":"/shop"}'],
      );
    });
  });
}

describe("a response that is too long for CloudFormation's reply", () => {
  const groups = (count: number) => Array.from({ length: count }, (_, at) => ({ logGroupName: `/"é"/${at}` }));

  it("keeps its short fields, and says that it is cut", async () => {
    const resource = new InLambdaMode();
    resource.aws.reply(INVOKE, { body: "x".repeat(1e6) });
    await resource.up({ onCreate: invoke() });
    assert.deepEqual(resource.data, { StatusCode: "200", $truncated: "true" });
  });

  it("keeps the first items of a list, as many as fit", async () => {
    const resource = new InLambdaMode();
    resource.aws.reply("DescribeLogGroups", { body: { logGroups: groups(5000), nextToken: "more" } });
    await resource.up({ onCreate: call("logs", "describeLogGroups", { limit: 5000 }) });
    assert.deepEqual([resource.data.$truncated, resource.data.$lookup], ["true", ""]);
    const { nextToken, "logGroups.50.logGroupName": fiftieth, "logGroups.4999.logGroupName": last } = resource.data;
    assert.deepEqual([nextToken, fiftieth, last], ["more", '/"é"/50', undefined]);
  });

  it("is whole in local mode", async () => {
    const resource = new InLocalMode();
    resource.aws.reply("DescribeLogGroups", { body: { logGroups: groups(500) } });
    await resource.up({ onCreate: call("logs", "describeLogGroups") });
    assert.equal(Object.keys(resource.data).length, 500);
  });
});

describe("a state machine's failure", () => {
  const response = { status: "FAILED", error: "SeedError", cause: "no such table" };

  it("fails the call that ran it, and not one that looks it up", async () => {
    const fields = await fieldsOf(response);
    assert.deepEqual(executionErrorIn("StartSyncExecution", fields), {
      message: "the state machine failed with SeedError: no such table",
      codes: ["SeedError", "FAILED"],
    });
    assert.equal(executionErrorIn("DescribeExecution", fields), undefined);
    assert.equal(executionErrorIn("StartSyncExecution", await fieldsOf({ status: "SUCCEEDED" })), undefined);
  });
});

describe("a long secret that a response repeats", () => {
  it("is masked before a message cuts it short", async () => {
    const resource = new InLocalMode();
    const Payload = "hunter2".repeat(200);
    resource.aws.reply(INVOKE, { body: Payload });
    const onCreate = invoke({ Payload }, { physicalResourceId: { responsePath: "LogResult" } });
    await assert.rejects(resource.up({ onCreate }, [["onCreate", "parameters", "Payload"]]), /Payload=\[secret\]/);
  });
});

describe("secret bytes", () => {
  it("stay secret when a response repeats them as text", async () => {
    const resource = new InLocalMode();
    resource.aws.reply(INVOKE, { body: "got hunter2" });
    await resource.up({ onCreate: invoke({ Payload: Buffer.from("hunter2") }) }, [
      ["onCreate", "parameters", "Payload"],
    ]);
    assert.deepEqual(resource.secretKeys, ["Payload"]);
  });
});
