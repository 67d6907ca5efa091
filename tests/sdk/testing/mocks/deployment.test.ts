import assert from "node:assert/strict";
import { join } from "node:path";
import { mock } from "node:test";
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { CustomResourceProvider, ECSRunTask, ParseDict } from "../../../../sdk";
import { customResourceMocks } from "../../../../sdk/testing";
import { CHECKOUT } from "../../../support/checkout";
import { Subprocess } from "../../../support/processes/subprocess";
import { allSeen, deploy, fails, seen, TASK } from "./program";

const DYNAMIC = "pulumi-nodejs:dynamic/shop:ECSRunTask";

class Other extends pulumi.CustomResource {}

/** Mocks of a user's own, which note what they are asked for. */
function recording() {
  const types: string[] = [];
  const newResource = ({ type, name }: pulumi.runtime.MockResourceArgs) => (types.push(type), { id: name, state: {} });
  return { types, own: { newResource, call: () => ({ accountId: "mine" }) } };
}

const inParent = (type: string) =>
  new ECSRunTask("migrate", TASK, { parent: new pulumi.ComponentResource(type, "it") });

describe("a program under the mocks", function () {
  this.timeout(60_000);

  it("has all that is not ours answered by the user's mocks, and nothing of ours", async () => {
    const { types, own } = recording();
    const { made } = await deploy({ own }, () => {
      const { serviceTokens } = new CustomResourceProvider("shared", { types: ["ECSRunTask"], passRoleArns: [] });
      new ECSRunTask("migrate", { ...TASK, oncePer: [1], serviceToken: serviceTokens.ECSRunTask });
      new Other(DYNAMIC, "theirs");
      new aws.cloudformation.Stack("theirs-ECSRunTask", { templateBody: "{}" });
      return aws.getCallerIdentityOutput().accountId;
    });
    assert.deepEqual(types.sort(), ["aws:cloudformation/stack:Stack", DYNAMIC]);
    assert.equal(await seen(made), "mine");
  });

  it("gets a resource's inputs and an ARN as its outputs, where the user has no mocks", async () => {
    const { made } = await deploy({}, () => new aws.ecs.Cluster("shop", { name: "given" }));
    assert.deepEqual(await allSeen(made.name, made.arn), ["given", "arn:aws:ecs:us-east-1:123456789012:shop"]);
  });

  for (const [source, config, where] of [
    ["the stack config", { "aws:region": "eu-west-1" }, () => [{}, {}]],
    ["its args", {}, () => [{ region: "eu-west-1" }, {}]],
    ["its AWS provider", {}, () => [{}, { providers: [new aws.Provider("eu", { region: "eu-west-1" })] }]],
  ] as const) {
    it(`can use a CustomResourceProvider's token, in the region of ${source}`, async () => {
      const { made } = await deploy({ config, parameters: { "/a": { web: "1" } } }, () => {
        const [args, options] = where();
        const { serviceTokens } = new CustomResourceProvider(
          "shared",
          { ...args, types: ["SsmParseDict"], parameterPaths: ["/a"] },
          options,
        );
        const serviceToken = serviceTokens.SsmParseDict;
        return [serviceToken, new ParseDict("it", { ...args, names: "/a", serviceToken }, options).get("web")];
      });
      assert.deepEqual(await allSeen(...made), [
        "arn:aws:lambda:eu-west-1:123456789012:function:shared-SsmParseDict",
        "1",
      ]);
    });
  }

  it("is refused a token of another account", () => {
    const serviceToken = "arn:aws:lambda:us-east-1:111122223333:function:tasks";
    return fails({}, () => new ECSRunTask("it", { ...TASK, serviceToken }), /in the account 111122223333/);
  });

  it("has settled only once the resources in an apply are registered", async () => {
    const after = (task: ECSRunTask, name: string) => task.taskArn.apply(() => new ECSRunTask(name, TASK));
    const { mocks } = await deploy({}, () => after(new ECSRunTask("a", TASK), "b").apply((b) => after(b, "c")));
    assert.deepEqual(Object.keys(mocks.tasks), ["a", "b", "c"]);
  });

  it("creates no dependent of a component that fails, and reports each failure", async () => {
    const { types, own } = recording();
    const program = () => {
      const [failing, passing] = ["failing", "passing"].map((name) => new ECSRunTask(name, TASK));
      new Other("shop:index:HeldBack", "it", {}, { dependsOn: failing });
      new Other("shop:index:Created", "it", {}, { dependsOn: passing });
      new ECSRunTask("wrong", { ...TASK, cluster: "" });
    };
    await fails(
      { own, tasks: { failing: { exitCode: 1 } } },
      program,
      /^(?=.*"failing": The task failed)(?=.*"wrong": cluster)/s,
    );
    assert.deepEqual(types, ["shop:index:Created"]);
  });

  it("fails for an error in an output, which Mocha alone would miss", () =>
    fails(
      { parameters: { "/a": { web: "1" } } },
      () => new ECSRunTask("migrate", { ...TASK, oncePer: [new ParseDict("it", { names: "/a" }).get("wbe")] }),
      /The dictionary has no "wbe"\. Did you mean "web"/,
    ));

  it("keeps an error that settled reports from the runner, which hears of rejections again afterwards", async () => {
    const heard: unknown[] = [];
    const runner = (reason: unknown) => heard.push(reason);
    const listeners = process.on("unhandledRejection", runner).listeners("unhandledRejection");
    try {
      const mocks = customResourceMocks({ parameters: { "/a": { web: "1" } } });
      await pulumi.runtime.setMocks(mocks.wrap());
      mock.method(console, "error", () => undefined);
      new ParseDict("it", { names: "/a" }).get("wbe");
      await Promise.all([1, 2].map(() => assert.rejects(mocks.settled(), /has no "wbe"/)));
      assert.deepEqual([heard, process.listeners("unhandledRejection")], [[], listeners]);
    } finally {
      mock.restoreAll();
      process.off("unhandledRejection", runner);
    }
  });

  for (const [runner, args] of [
    ["node:test", ["--test"]],
    ["Mocha", ["node_modules/mocha/bin/mocha.js", "--no-config", "--timeout", "0"]],
  ] as const) {
    it(`fails a test of ${runner} that waits for an output of a component that has failed`, async () => {
      const file = join(__dirname, "waits-for-output.cjs");
      const { code, output } = await new Subprocess(process.execPath, [...args, file], { cwd: CHECKOUT }).result;
      assert.equal(code, 1);
      assert.match(output, /Error: ParseDict "images": nmes: is not an argument\. Did you mean "names"/);
    });
  }
});

describe("a component's name in the mocks", () => {
  it("is an error where it is misspelt", async () => {
    const program = () => new ECSRunTask("migrate", TASK);
    const message = /tasks\.migrat: the program has no ECSRunTask of that name\. Did you mean "migrate"\?/;
    const { mocks } = await deploy({}, program);
    assert.throws(() => mocks.tasks.migrat, message);
    assert.throws(() => mocks.calls.migrate, /no AwsCustomResource of that name/);
    await fails({ tasks: { migrat: { exitCode: 1 } } }, program, message);
  });

  it("is a key like any other for await, JSON and deepEqual", async () => {
    const { mocks } = await deploy({}, () => new ECSRunTask("migrate", TASK));
    assert.deepEqual(await mocks.tasks, { migrate: TASK });
    assert.deepEqual(JSON.parse(JSON.stringify(mocks.tasks)), { migrate: TASK });
  });

  it("fails the deployment where two components have the same URN", () =>
    fails({}, () => [1, 2].map(() => new ECSRunTask("migrate", TASK)), /Duplicate resource URN .*::migrate\./));

  it("cannot be used where components under different parents share it", async () => {
    const program = () => ["shop:index:Web", "shop:index:Worker"].map(inParent);
    const message = /tasks\.migrate: could mean .*Web.* or .*Worker/;
    const { mocks } = await deploy({}, program);
    assert.throws(() => mocks.tasks.migrate, message);
    await fails({ tasks: { migrate: {} } }, program, message);
  });

  it("is free again after each wrap", async () => {
    const mocks = customResourceMocks();
    await assert.rejects(mocks.settled(), /The mocks are not in use/);
    for (const cluster of ["first", "second"]) {
      await pulumi.runtime.setMocks(mocks.wrap());
      new ECSRunTask("migrate", { ...TASK, cluster });
      await mocks.settled();
      assert.equal(mocks.tasks.migrate?.cluster, cluster);
    }
  });
});
