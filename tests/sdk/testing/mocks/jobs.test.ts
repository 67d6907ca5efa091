import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource, ECSRunTask, LifecycleResource, type AwsCall } from "../../../../sdk";
import { note } from "./note";
import { allSeen, deploy, fails, seen, TASK } from "./program";

const LOOKUP = { service: "EC2", action: "DescribeAddresses", parameters: { AllocationIds: ["eipalloc-1"] } };
const TOKEN = "arn:aws:lambda:us-east-1:123456789012:function:dns";

const task = (args: object = {}) => new ECSRunTask("migrate", { ...TASK, ...args });
const call = (more: Partial<AwsCall> = {}) => new AwsCustomResource("ip", { onCreate: { ...LOOKUP, ...more } });

for (const mode of ["local", "lambda"]) {
  describe(`a job under the mocks, in ${mode} mode`, () => {
    const config = { "custom-resources:mode": mode };

    it("is a task that succeeds, and shows its args as the program gave them", async () => {
      const { mocks, made } = await deploy({ config }, () => task({ oncePer: [pulumi.secret("1.4.2")] }));
      assert.deepEqual(mocks.tasks.migrate, { ...TASK, oncePer: ["1.4.2"] });
      const runs = made.runs.apply((all) => all.map((it) => [it.outcome, it.taskDefinition, it.oncePer]));
      assert.deepEqual(await allSeen(made.exitCode, made.taskArn, runs), [
        0,
        "arn:aws:ecs:us-east-1:123456789012:task/shop/migrate",
        [["succeeded", "web:1", ["[secret]"]]],
      ]);
    });

    it("is a call that gets the given response, less what outputPaths leaves out", async () => {
      const calls = { ip: { response: { Addresses: [{ PublicIp: "203.0.113.7", AllocationId: "eipalloc-1" }] } } };
      const more = {
        outputPaths: ["Addresses.0.PublicIp"],
        physicalResourceId: { responsePath: "Addresses.0.AllocationId" },
      };
      const { mocks, made } = await deploy({ calls, config }, () => call(more));
      assert.deepEqual(mocks.calls.ip, { onCreate: { ...LOOKUP, ...more } });
      assert.deepEqual(await allSeen(made.responseFields, made.physicalId), [
        { "Addresses.0.PublicIp": "203.0.113.7" },
        "eipalloc-1",
      ]);
    });

    it("is a user's lifecycle that returns what it is given, and does not run", async () => {
      const resources = { it: { id: "note-1", data: { name: "/notes/1", token: "hunter2" }, secret: ["token"] } };
      const program = () => new LifecycleResource("it", { lifecycle: note, properties: { text: "Hello" } });
      const { mocks, made } = await deploy({ resources, config }, program);
      assert.deepEqual(mocks.resources.it, { text: "Hello" });
      assert.deepEqual(await allSeen(made.get("name"), made.get("token"), made.physicalId), [
        "/notes/1",
        { secret: "hunter2" },
        "note-1",
      ]);
    });

    it("does not run in a preview, and may have args that are not known yet", async () => {
      const { mocks, made } = await deploy({ config, preview: true, tasks: { migrate: { exitCode: 1 } } }, () => {
        const ip = call().getResponseField("Addresses.0.PublicIp");
        return [ip, task({ environment: { IP: ip } }).taskArn];
      });
      assert.deepEqual(mocks.tasks.migrate?.command, ["migrate"]);
      assert.deepEqual(await allSeen(...made), ["unknown", "unknown"]);
    });

    for (const preview of [false, true]) {
      for (const [what, program, message] of [
        ["a task's", () => task({ command: "migrate" }), /^ECSRunTask "migrate": command: must be a list of strings/],
        ["a call's", () => call({ action: "DescribeAdresses" }), /has no action .* Did you mean "DescribeAddresses"/],
        [
          "a user's lifecycle's",
          () => new LifecycleResource("it", { lifecycle: note, properties: { text: "" } }),
          'LifecycleResource "it": text: must say something.',
        ],
      ] as const) {
        it(`fails ${preview ? "a preview" : "a deployment"} for ${what} wrong args`, () =>
          fails({ config, preview }, program, message));
      }
    }
  });
}

describe("a task under the mocks", () => {
  it("fails with the given exit code, unless nobody waits for it", async () => {
    const tasks = { migrate: { exitCode: 3, taskArn: "arn:mine", logStream: "ecs/webapp/1" } };
    const message = 'ECSRunTask "migrate": The task failed: webapp exited with code 3.';
    await fails({ tasks }, () => task({ containerName: "webapp" }), message);
    const { made } = await deploy({ tasks }, () => task({ wait: false }));
    assert.deepEqual(await allSeen(made.exitCode, made.taskArn, made.logStream), [
      undefined,
      "arn:mine",
      "ecs/webapp/1",
    ]);
  });

  it("refuses a secret in both modes", async () => {
    const environment = { TOKEN: pulumi.secret("hunter2") };
    const message = /environment\.TOKEN: anyone who may describe the task could read this secret/;
    for (const mode of ["local", "lambda"] as const) await fails({}, () => task({ environment, mode }), message);
  });

  it("takes an asset as a trigger", async () => {
    const { mocks } = await deploy({}, () => task({ triggers: [new pulumi.asset.StringAsset("SELECT 1")] }));
    assert.equal(await (mocks.tasks.migrate?.triggers?.[0] as pulumi.asset.StringAsset).text, "SELECT 1");
  });

  it("has args whose types are plain", async () => {
    const { command, oncePer } = (await deploy({}, () => task({ oncePer: [1] }))).mocks.tasks.migrate!;
    const typed: [typeof command, typeof oncePer] = [["migrate"], [1]];
    assert.deepEqual([command satisfies string[] | undefined, oncePer], typed);
  });

  it("refuses a region that is none", () => fails({}, () => task({ region: "europe" }), /region: must be a name/));
});

describe("a call under the mocks", () => {
  it("fails with the given error, unless it ignores that code", async () => {
    const calls = { ip: { errorCode: "InvalidAllocationID.NotFound" } };
    await fails({ calls }, () => call(), /"ip": DescribeAddresses failed with InvalidAllocationID\.NotFound/);
    const { made } = await deploy({ calls }, () => call({ ignoreErrorCodesMatching: "NotFound" }));
    assert.deepEqual(await seen(made.responseFields), {});
  });

  it("keeps a secret in its response secret", async () => {
    const calls = { ip: { response: { SecretString: "hunter2" } } };
    const request = { service: "SecretsManager", action: "GetSecretValue", parameters: { SecretId: "db" } };
    const { made } = await deploy({ calls }, () => call(request));
    assert.deepEqual(await seen(made.getResponseField("SecretString")), { secret: "hunter2" });
  });

  const waitFor = { action: "DescribeAddresses", path: "Addresses.0.Domain", equals: "vpc" };
  const answering = (Domain: string) => ({ calls: { ip: { waitResponse: { Addresses: [{ Domain }] } } } });

  it("ends its wait when no response to that is given", async () => {
    const { made } = await deploy({ calls: { ip: { response: { Addresses: [{ PublicIp: "x" }] } } } }, () =>
      call({ waitFor }),
    );
    assert.deepEqual(await seen(made.responseFields), { "Addresses.0.PublicIp": "x" });
  });

  it("judges the given response to its wait, and times out without taking the time", async () => {
    const { made } = await deploy(answering("vpc"), () => call({ waitFor }));
    assert.equal(await seen(made.getWaitResponseField("Addresses.0.Domain")), "vpc");
    await fails(answering("standard"), () => call({ waitFor }), /timed out after 3000 s .* it is "standard"/);
  });
});

describe("an existing function under the mocks", () => {
  const args = { type: "Custom::Dns", serviceToken: TOKEN, properties: { Name: "shop" }, attributes: ["Fqdn"] };

  it("has the given id and attributes", async () => {
    const resources = { dns: { id: "record-1", data: { Fqdn: "shop.example" } } };
    const { mocks, made } = await deploy({ resources }, () => new LifecycleResource("dns", args));
    assert.deepEqual(mocks.resources.dns, { Name: "shop" });
    assert.deepEqual(await allSeen(made.get("Fqdn"), made.physicalId), ["shop.example", "record-1"]);
  });

  it("fails with the given message", () =>
    fails(
      { resources: { dns: { failure: "The zone is full." } } },
      () => new LifecycleResource("dns", args),
      'LifecycleResource "dns": The zone is full.',
    ));
});
