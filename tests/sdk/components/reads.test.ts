import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { DependencyResource } from "@pulumi/pulumi/resource";
import type { JsonObject } from "../../../provider/primitives/json";
import { unpack } from "../../../provider/pulumi/protocol";
import { ECSRunTask, GuSSMIdentityParameter, GuSSMParameter, ParseDict } from "../../../sdk";
import { joinBatch } from "../../../sdk/core/batching";
import { numbered } from "../../provider/resources/parameter-store/reads";

const seen = async (output: pulumi.Output<unknown>) => [
  await new Promise((resolve) => output.apply(resolve)),
  (await pulumi.isSecret(output)) ? "secret" : "plain",
];

/** Makes every read find `state`, and returns the inputs of the reads, by name. */
async function mock(state: object, config: Record<string, string> = {}): Promise<Record<string, JsonObject>> {
  const reads: Record<string, JsonObject> = {};
  const newResource = ({ custom, name, inputs }: pulumi.runtime.MockResourceArgs) => {
    if (custom) reads[name] = unpack(inputs);
    return { id: name, state: custom ? state : {} };
  };
  await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, "shop", "dev", false);
  pulumi.runtime.setAllConfig(config);
  return reads;
}

describe("a read's component", () => {
  after(() => mock({}));

  it("gets text by key and by path, and only a SecureString's keys as secrets", async () => {
    await mock({
      data: { values: { "a.b/c": "", db: '{"hosts":["one"],"v":1.10}', text: "[1]" }, jsonKeys: ["db", "login"] },
      secrets: { secretValues: { login: '{"user":"me"}' } },
    });
    const dictionary = new ParseDict("it", { names: "/a" });
    assert.deepEqual(await seen(dictionary.get("a.b/c")), ["", "plain"]);
    assert.deepEqual(await seen(dictionary.get("db", "hosts", 0)), ["one", "plain"]);
    assert.deepEqual(await seen(dictionary.get("db", "v")), ["1.10", "plain"]);
    assert.deepEqual(await seen(dictionary.get("login", "user")), ["me", "secret"]);
    const json = { "a.b/c": "", db: { hosts: ["one"], v: 1.1 }, text: "[1]", login: { user: "me" } };
    assert.deepEqual(await seen(dictionary.json), [json, "secret"]);
    assert.equal(await pulumi.isSecret(dictionary.values), true);
  });

  it("splits a list, and keeps what describes a secret plain", async () => {
    await mock({ data: { version: 3 }, secrets: { value: "a,b" } });
    const parameter = new GuSSMParameter("it", { parameter: "/a" });
    assert.deepEqual(await seen(parameter.getValue()), ["a,b", "secret"]);
    assert.deepEqual(await seen(parameter.list), [["a", "b"], "secret"]);
    assert.deepEqual(await seen(parameter.version), [3, "plain"]);
  });

  const config = {
    "custom-resources:stage": "CODE",
    "custom-resources:stack": "deploy",
    "custom-resources:app": "prism",
  };
  for (const [source, args, settings, name] of [
    ["its args", { stage: "PROD", stack: "s", app: "a" }, config, "/PROD/s/a/url"],
    ["the stack config", {}, config, "/CODE/deploy/prism/url"],
    ["the names of the stack and the project", { stack: "s" }, {}, "/dev/s/shop/url"],
  ] as const) {
    it(`takes its identity from ${source}`, async () => {
      const reads = await mock({}, settings);
      await seen(new GuSSMIdentityParameter("it", { parameter: "url", ...args }).value);
      assert.match(JSON.stringify(reads.it?.facts), new RegExp(`"names":"${name}"`));
    });
  }

  it("tells no neighbour a secret name, and makes each name of a secret string a secret", async () => {
    const reads = await mock({});
    const both = [
      new ParseDict("it", { names: pulumi.secret("/hidden, /too") }),
      new ParseDict("other", { names: "/a" }),
    ];
    await Promise.all(both.map(({ values }) => seen(values)));
    assert.doesNotMatch(JSON.stringify([reads.other, reads.it?.facts]), /hidden/);
    assert.match(JSON.stringify(reads.it?.properties), /\["\/hidden","\/too"\]/);
  });

  it("takes an output of a component in another language", async () => {
    await mock({ data: { value: "x" } });
    const parameter = new DependencyResource("urn:pulumi:dev::shop::aws:ec2/vpc:Vpc::vpc").urn.apply(() => "/a");
    assert.deepEqual(await seen(new GuSSMParameter("it", { parameter }).value), ["x", "plain"]);
  });

  it("takes a task that a preview would run again for a change, and one that it would not for none", async () => {
    const changing: Record<string, unknown> = {};
    const newResource = ({ type, name, inputs }: pulumi.runtime.MockResourceArgs) => {
      if (type.endsWith(":GuGetSSMParameter")) changing[name] = JSON.parse(inputs.context.facts).upstream.changing;
      return { id: name, state: name === "runs" ? {} : { data: { exitCode: 0 } } };
    };
    await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, "shop", "dev", true);
    for (const name of ["runs", "rests"]) {
      const dependsOn = new ECSRunTask(name, { cluster: "shop", taskDefinition: "web" });
      await seen(new GuSSMParameter(`after-${name}`, { parameter: "/a" }, { dependsOn }).value);
    }
    assert.deepEqual(changing, { "after-runs": true, "after-rests": false });
  });

  it("is refused in mere text, whatever the refusal quotes", async () => {
    await mock({}, { "custom-resources:\x1b[31m<{%mode": "local" });
    assert.throws(() => new GuSSMIdentityParameter("it", { parameter: "url" }), {
      message: /^custom-resources:<\{ %mode is not a setting\./,
    });
  });

  it("leaves the program's stack traces as long as they were", async () => {
    await mock({ data: { value: "x" } });
    const { stackTraceLimit } = Error;
    await seen(new GuSSMParameter("it", { parameter: "/a" }).value);
    assert.ok(stackTraceLimit > 0);
    assert.equal(Error.stackTraceLimit, stackTraceLimit);
  });

  it("does not wait for itself when it depends on its own parent", async () => {
    await mock({ data: { value: "x" } });
    const parent = new pulumi.ComponentResource("shop:index:App", "app");
    const read = new GuSSMParameter("it", { parameter: "/a" }, { parent, dependsOn: parent });
    assert.deepEqual(await seen(read.value), ["x", "plain"]);
  });
});

describe("batches", () => {
  const batchesOf = async (reads: [place: string, names: string[]][]) => {
    const batches = await Promise.all(
      reads.map(([place, names]) => joinBatch(Promise.resolve(place), names, "noDependencies")),
    );
    return [...new Set(batches)].map((batch) => batch?.names.split(","));
  };

  it("hold a hundred names each, which is ten whole calls", async () => {
    const batches = await batchesOf(numbered(205).map((name) => ["here", [name]]));
    assert.deepEqual([batches.map((it) => it?.length), batches.flat()], [[100, 100, 5], numbered(205)]);
  });

  it("count a name once, and never mix accounts", async () => {
    const batches = await batchesOf([
      ["here", ["/a"]],
      ["there", ["/b"]],
      ["here", ["/a", "/c"]],
    ]);
    assert.deepEqual(batches, [["/a", "/c"], ["/b"]]);
  });

  it("go without a read that is held up, which may be waiting for them", async () => {
    const first = joinBatch(Promise.resolve("here"), ["/a"], "noDependencies");
    const second = joinBatch(
      first.then(() => "here"),
      ["/b"],
      "hasDependencies",
    );
    assert.deepEqual([(await first)?.names, (await second)?.names], ["/a", "/b"]);
  });
});
