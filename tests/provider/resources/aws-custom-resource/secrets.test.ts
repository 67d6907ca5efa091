import assert from "node:assert/strict";
import { fieldsOf } from "../../../../provider/resources/aws-custom-resource/response";
import { actionFor } from "../../../../provider/resources/aws-custom-resource/service";
import { InLambdaMode, InLocalMode, MODES } from "./modes";

async function secretsIn(service: string, action: string, response: object): Promise<string[]> {
  const fields = await fieldsOf(response, actionFor({ name: "onCreate", service, action }).response);
  return fields.filter(({ secret }) => secret).map(({ value }) => value);
}

const variables = (Variables: object) => ({ Environment: { Variables } });
const environment = (name: string, value: string) => ({
  taskDefinition: { containerDefinitions: [{ environment: [{ name, value }] }] },
});
const header = (pair: object) => ({ AuthParameters: { InvocationHttpParameters: { HeaderParameters: [pair] } } });

describe("a field that the SDK marks as sensitive", () => {
  for (const [what, service, action, response] of [
    ["a VPN's configuration", "EC2", "createVpnConnection", { VpnConnection: { CustomerGatewayConfiguration: "it" } }],
    ["an instance's password", "EC2", "getPasswordData", { InstanceId: "i-1", PasswordData: "it" }],
    ["a shared secret, as bytes", "KMS", "deriveSharedSecret", { SharedSecret: Buffer.from("it") }],
    ["a session's token", "ECS", "executeCommand", { session: { sessionId: "1", tokenValue: "it" } }],
    ["an MFA device's picture", "IAM", "createVirtualMFADevice", { VirtualMFADevice: { QRCodePNG: "it" } }],
    ["a key in a marked map", "Lambda", "getFunctionConfiguration", variables({ API_KEY: "it" })],
    ["a container's variable", "ECS", "describeTaskDefinition", environment("STAGE", "it")],
    ["a command's parameters", "SSM", "sendCommand", { Command: { Parameters: { commands: ["it"] } } }],
    ["any header", "EventBridge", "describeConnection", header({ Key: "X-Id", Value: "it", IsValueSecret: false })],
    [
      "a header that says so",
      "EventBridge",
      "describeConnection",
      header({ Key: "X", Value: "it", IsValueSecret: true }),
    ],
  ] as const) {
    it(`is a secret: ${what}`, async () => assert.deepEqual(await secretsIn(service, action, response), ["it"]));
  }

  it("is a secret in a variable, whatever its name and its value", async () => {
    const values = { DSN: "a", SECRET_NAME: "b", DD_TAGS: "c", ENABLED: "true", ROLE: "arn:aws:iam::1:role/a" };
    assert.deepEqual(await secretsIn("Lambda", "getFunctionConfiguration", variables(values)), Object.values(values));
  });

  for (const [what, service, action, response] of [
    ["a String parameter", "SSM", "getParameter", { Parameter: { Name: "/api/key", Type: "String", Value: "a" } }],
    ["a StringList", "SSM", "getParameters", { Parameters: [{ Name: "/keys", Type: "StringList", Value: "a" }] }],
    ["a function's payload", "Lambda", "invoke", { Payload: Buffer.from("a") }],
    ["a key's id", "S3", "putObject", { SSEKMSKeyId: "a", SSEKMSEncryptionContext: "a" }],
    ["a public key", "KMS", "getParametersForImport", { PublicKey: Buffer.from("a") }],
    ["a description", "SSM", "getMaintenanceWindow", { Description: "a" }],
    ["an address", "SSM", "describeInstanceInformation", { InstanceInformationList: [{ IPAddress: "a" }] }],
    ["a phone number", "SNS", "listPhoneNumbersOptedOut", { phoneNumbers: ["a"] }],
  ] as const) {
    it(`stays plain: ${what}`, async () => assert.deepEqual(await secretsIn(service, action, response), []));
  }

  it("is found by its name alone with an SDK that has no schemas", async () => {
    const fields = await fieldsOf({ Tunnels: [{ PreSharedKey: "a", Password: "b" }] });
    assert.deepEqual(
      fields.map(({ secret }) => secret),
      [false, true],
    );
  });
});

describe("a VPN's PreSharedKey", () => {
  const KEY = "VpnConnection.Options.TunnelOptions.0.PreSharedKey";
  const onCreate = (responsePath = "VpnConnection.VpnConnectionId") => ({
    service: "EC2",
    action: "createVpnConnection",
    physicalResourceId: { responsePath },
  });
  const onDelete = { service: "EC2", action: "deleteVpnConnection" };
  const tunnels = "<tunnelOptionSet><item><preSharedKey>hunter2</preSharedKey></item></tunnelOptionSet>";
  const vpn = `<vpnConnectionId>vpn-1</vpnConnectionId><options>${tunnels}</options>`;
  function scripted<Kind extends InLocalMode | InLambdaMode>(resource: Kind): Kind {
    resource.aws.reply("CreateVpnConnection", { body: `<Response><vpnConnection>${vpn}</vpnConnection></Response>` });
    return resource;
  }

  it("is a secret in state", async () => {
    const resource = scripted(new InLocalMode());
    await resource.up({ onCreate: onCreate() });
    assert.deepEqual([resource.secretKeys, resource.data[KEY]], [[KEY], "hunter2"]);
  });

  it("is left out in Lambda mode, where the connection stays", async () => {
    const resource = scripted(new InLambdaMode());
    await resource.up({ onCreate: onCreate(), onDelete });
    assert.deepEqual(resource.data, { "VpnConnection.VpnConnectionId": "vpn-1", $withheld: "" });
  });

  it("reaches a template, as NoEcho", async () => {
    const { function: handler } = scripted(new InLambdaMode());
    const { attributes, noEcho } = await handler.serve({ ResourceProperties: { OnCreate: onCreate() } });
    assert.deepEqual([attributes?.[KEY], noEcho], ["hunter2", true]);
  });

  for (const [mode, Class] of MODES) {
    it(`is refused as the id before the call, in ${mode} mode`, async () => {
      const resource = scripted(new Class());
      await assert.rejects(
        resource.up({ onCreate: onCreate(KEY) }),
        /PreSharedKey is a secret, and a physical id is stored in plain text/,
      );
      assert.deepEqual(resource.aws.sent, []);
    });

    it(`is not in the error for an absent id, in ${mode} mode`, async () => {
      const failure = scripted(new Class()).up({ onCreate: onCreate("VpnConnection.State") });
      await assert.rejects(failure, /The response had: VpnConnection.VpnConnectionId=vpn-1$/);
    });
  }

  it("does not keep a resource that has it as its id from being updated", async () => {
    const { function: handler } = scripted(new InLambdaMode());
    const properties = { OnUpdate: onCreate(KEY) };
    const { id, reason, noEcho } = await handler.serve({
      RequestType: "Update",
      PhysicalResourceId: "earlier",
      OldResourceProperties: properties,
      ResourceProperties: { ...properties, Serial: "2" },
    });
    assert.deepEqual([id, reason, noEcho], ["earlier", undefined, true]);
  });
});

describe("a variable", () => {
  const DSN = "Environment.Variables.DSN";
  const onCreate = { service: "Lambda", action: "getFunctionConfiguration", parameters: { FunctionName: "a" } };
  function scripted<Kind extends InLocalMode | InLambdaMode>(resource: Kind): Kind {
    resource.aws.reply("GET /2015-03-31/functions/a/configuration", { body: variables({ DSN: "hunter2" }) });
    resource.aws.reply("DescribeTaskDefinition", { body: environment("DSN", "hunter2") });
    return resource;
  }

  it("is a secret in state, left out of a stack's outputs, and NoEcho in a template", async () => {
    const [local, inLambda] = [scripted(new InLocalMode()), scripted(new InLambdaMode())];
    for (const resource of [local, inLambda]) await resource.up({ onCreate });
    const { attributes, noEcho } = await inLambda.function.serve({ ResourceProperties: { OnCreate: onCreate } });
    assert.deepEqual([local.secretKeys, inLambda.data[DSN]], [[DSN], undefined]);
    assert.deepEqual([attributes?.[DSN], noEcho], ["hunter2", true]);
  });

  it("never becomes the id", async () => {
    const ofTask = { service: "ECS", action: "describeTaskDefinition" };
    for (const [call, responsePath] of [
      [onCreate, DSN],
      [ofTask, "taskDefinition.containerDefinitions.0.environment.0.value"],
    ] as const) {
      const failure = scripted(new InLocalMode()).up({ onCreate: { ...call, physicalResourceId: { responsePath } } });
      await assert.rejects(failure, ({ message }: Error) => /a secret/.test(message) && !/hunter2/.test(message));
    }
  });
});

for (const [mode, Class] of MODES) {
  it(`an id may come from a marked field that is no credential, in ${mode} mode`, async () => {
    const resource = new Class();
    const responsePath = "Sources.0.Configuration";
    resource.aws.reply("GetPatchBaseline", { body: { Sources: [{ Configuration: "a" }, { Configuration: "b" }] } });
    await resource.up({
      onCreate: { service: "SSM", action: "getPatchBaseline", physicalResourceId: { responsePath } },
    });
    assert.deepEqual([resource.id, resource.data[responsePath]], ["a", "a"]);
    if (resource instanceof InLocalMode) assert.deepEqual(resource.secretKeys, ["Sources.1.Configuration"]);
  });
}
