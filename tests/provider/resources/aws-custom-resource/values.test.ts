import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { fieldsOf } from "../../../../provider/resources/aws-custom-resource/response";
import { requestOf } from "../../../../provider/resources/aws-custom-resource/request";
import { actionFor } from "../../../../provider/resources/aws-custom-resource/service";

describe("an AWS call's request", () => {
  const request = (service: string, action: string, parameters: Record<string, unknown>) => {
    const call = { name: "onCreate", service, action, parameters } as const;
    return requestOf(call, actionFor(call).request, "the-id");
  };

  it("has numbers, booleans and dates just where the action takes them", () => {
    assert.deepEqual(
      request("SSM", "GetParameterHistory", { Name: "1.10", MaxResults: "10", WithDecryption: "false" }),
      {
        Name: "1.10",
        MaxResults: 10,
        WithDecryption: false,
      },
    );
    assert.deepEqual(request("SSM", "CreateActivation", { ExpirationDate: "1970-01-01T00:00:00Z" }), {
      ExpirationDate: new Date(0),
    });
    assert.throws(() => request("SSM", "CreateActivation", { ExpirationDate: "1" }), /must be a time/);
    assert.throws(() => request("SSM", "CreateActivation", { RegistrationLimit: "" }), /must be a number/);
  });

  it("is refused where a value would be left out in silence", () => {
    assert.throws(() => request("SSM", "GetParameterHistory", { MaxResults: NaN }), /MaxResults: must be a finite/);
    assert.throws(() => request("SSM", "PutParameter", { Value: { ttl: Infinity } }), /Value.ttl: must be a finite/);
    assert.throws(() => request("EC2", "DescribeInstances", { InstanceIds: [null] }), /InstanceIds.0: must be set/);
  });

  it("leaves out a null among a list's items, with which an earlier release may have deployed it", () => {
    const parameters = { InstanceIds: ["i-1", null], Filters: [] };
    assert.deepEqual(request("EC2", "DescribeInstances", parameters), { InstanceIds: ["i-1"], Filters: [] });
  });

  it("has the physical id at any depth, and any key in a map", () => {
    assert.deepEqual(request("SSM", "SendCommand", { Parameters: { "any.key": ["PHYSICAL:RESOURCEID:", "true"] } }), {
      Parameters: { "any.key": ["the-id", "true"] },
    });
  });
});

describe("an AWS call's response", () => {
  it("is text by dotted path", async () => {
    const fields = await fieldsOf({
      $metadata: { httpStatusCode: 200 },
      Items: [{ Count: 0, On: false, Empty: "", Absent: undefined }],
      At: new Date(0),
      Text: Buffer.from("é"),
      Bytes: Uint8Array.of(255),
      Json: new String("{}"),
      Events: Readable.from([{ Part: 1 }]),
      Body: { transformToByteArray: async () => Buffer.from("streamed") },
    });
    assert.deepEqual(Object.fromEntries(fields.map(({ path, value }) => [path, value])), {
      "Items.0.Count": "0",
      "Items.0.On": "false",
      "Items.0.Empty": "",
      At: "1970-01-01T00:00:00.000Z",
      Text: "é",
      Bytes: "/w==",
      Json: "{}",
      "Events.0.Part": "1",
      Body: "streamed",
    });
  });

  for (const [response, secrets] of [
    [{ Name: "a", SecretString: "b", SecretBinary: Uint8Array.of(1) }, ["SecretString", "SecretBinary"]],
    [{ Keys: { Id: "a", SecretAccessKey: "b", SessionToken: "c" } }, ["Keys.SecretAccessKey", "Keys.SessionToken"]],
    [{ authorizationData: [{ authorizationToken: "a" }] }, ["authorizationData.0.authorizationToken"]],
    [{ MasterUserPassword: "a", AllowUsersToChangePassword: true, NextToken: "b" }, ["MasterUserPassword"]],
  ] as const) {
    it(`has the secrets ${secrets.join(", ")}`, async () => {
      const paths = (await fieldsOf(response)).filter(({ secret }) => secret).map(({ path }) => path);
      assert.deepEqual(paths, secrets);
    });
  }
});
