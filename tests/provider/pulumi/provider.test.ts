import assert from "node:assert/strict";
import { NONCE_STUB, PROVIDER_STUB } from "../../../provider/pulumi/protocol/children";
import { digest } from "../../../provider/primitives/json";
import { LocalAws } from "../../support/local-aws";
import { LocalResource } from "./local-resource";

describe("the local host", () => {
  let aws: LocalAws;
  let resource: LocalResource;
  const printed = (level: string) =>
    resource.lines.flatMap((line) => (line.startsWith(level) ? [line.replace(/^\w+: /, "")] : []));
  const operations = () => printed("info").filter((line) => /^(create|update|delete) /.test(line));

  beforeEach(() => {
    aws = new LocalAws();
    aws.sts.addKey("second-key", { account: aws.account });
    const lifecycle = { type: "Recorder", file: require.resolve("./fixtures/recorder") };
    resource = new LocalResource(lifecycle, { requestHandler: aws.requestHandler });
  });

  it("stores results as pure JSON, and keeps them through an update that returns none", async () => {
    await resource.up({ name: "a" });
    await resource.up({ name: "a", note: "new" });
    assert.deepEqual(resource.data, { when: "1970-01-01T00:00:00.000Z", absent: {} });
    assert.deepEqual(operations(), ["create a in eu-west-1", "update a"]);
  });

  it("creates a replacement before it deletes the old resource", async () => {
    await resource.up({ name: "a" });
    assert.equal(await resource.up({ name: "b" }), "replace");
    assert.deepEqual(operations().slice(1), ["create b in eu-west-1", "delete a in eu-west-1"]);
  });

  it("does not delete a resource whose replacement has the same physical id", async () => {
    await resource.up({ name: "a" });
    await resource.up({ name: "A" });
    await resource.up({ name: "A" }, { replace: true });
    assert.deepEqual(operations().slice(1), ["create A in eu-west-1", "create A in eu-west-1"]);
    assert.equal(
      printed("info").filter((line) => /^Skipped the delete: "it" .* same physical id/.test(line)).length,
      2,
    );
  });

  it("remembers that when the clean-up comes only in the next deployment", async () => {
    await resource.up({ name: "a" });
    for (const name of ["A", "b"]) {
      await resource.up({ name }, { failsElsewhere: true });
      await resource.up({ name });
    }
    assert.deepEqual(operations().slice(1), [
      "create A in eu-west-1",
      "create b in eu-west-1",
      "delete a in eu-west-1",
    ]);
  });

  it("replaces a resource that moves, and deletes the old one where it was", async () => {
    await resource.up({ name: "a" });
    await resource.up({ name: "a" }, { region: "us-east-1" });
    assert.deepEqual(operations().slice(1), ["create a in us-east-1", "delete a in eu-west-1"]);
  });

  it("stores new credentials without running anything, and deletes with them", async () => {
    await resource.up({ name: "a" });
    assert.equal(await resource.up({ name: "a" }, { account: { accessKey: "second-key" } }), "update");
    aws.sts.expireKey("test");
    await resource.destroy();
    assert.deepEqual(operations(), ["create a in eu-west-1", "delete a in eu-west-1"]);
  });

  it("refuses to delete once the credentials are for another account", async () => {
    await resource.up({ name: "a" }, { account: { accessKey: "second-key" } });
    aws.sts.addKey("second-key", { account: "222222222222" });
    await assert.rejects(resource.destroy(), /created in the account 000000000000.*now for 222222222222/);
    assert.equal(operations().length, 1);
  });

  it("keeps a change's id until it has succeeded, and never gives it out again", async () => {
    await assert.rejects(resource.up({ name: "a", note: "fail" }), /failed/);
    for (const [name, note] of ["a1", "a2", "a1", "a2", "b2", "a2"]) await resource.up({ name, note });
    const [failed, ...succeeded] = printed("progress");
    assert.equal(failed, succeeded[0]);
    assert.equal(new Set(succeeded).size, 6);
  });

  it("makes a secret of data and of an id that hold a secret arg", async () => {
    const result = { id: "id-hunter2", data: { url: "https://x/hunter2", byName: { hunter2: 1 }, plain: "yes" } };
    await resource.up({ name: "a", note: "hunter2", result }, { secretProperties: [["note"]] });
    const { id, outputs } = resource.state!;
    const withoutSecrets = JSON.stringify({ id, ...outputs, properties: undefined }, (_, it) =>
      it?.["4dabf18193072939515e22adb298388d"] ? "…" : it,
    );
    assert.doesNotMatch(withoutSecrets, /hunter2/);
    assert.deepEqual(resource.secretKeys, ["url", "byName"]);
    assert.deepEqual(resource.data, result.data);
  });

  it("remembers a resource whose create failed after it was made, for the next update and for the delete", async () => {
    await assert.rejects(resource.up({ name: "a", result: { id: "made", failure: "not ready" } }), /not ready/);
    await resource.preview({ name: "a", result: { id: "made", failure: "not ready" } });
    assert.ok(printed("info").includes("will finish what failed in the last deployment"));
    await resource.destroy();
    assert.equal(operations().at(-1), "delete made in eu-west-1");
  });

  for (const [moment, first] of [
    ["in the same deployment", () => Promise.resolve()],
    ["in an earlier one", (once: object) => resource.up({ name: "a" }, once)],
  ] as const) {
    it(`does not delete what a replacement has made, after a rename ${moment}`, async () => {
      const renamed = { component: "urn:pulumi:live::test::custom-resources:index:Component::other" };
      await resource.up({ name: "a" });
      await first(renamed);
      await resource.up({ name: "a" }, { ...renamed, replace: true });
      await resource.up({ name: "A" }, renamed);
      assert.deepEqual(operations().slice(1), ["create a in eu-west-1", "create A in eu-west-1"]);
    });
  }

  it("refuses state that a newer release wrote", async () => {
    await resource.up({ name: "a" });
    Object.assign(resource.state!.outputs.__record!, { format: 99 });
    await assert.rejects(resource.up({ name: "a" }), /newer release.*Upgrade/);
    await assert.rejects(resource.destroy(), /newer release.*Upgrade/);
  });

  it("gives a job's format where each earlier release looks for it, so that both refuse it", async () => {
    await resource.up({ name: "a" });
    const { format, __record } = resource.state!.outputs as { format: number; __record: { format: number } };
    assert.deepEqual([format, __record.format], [4, 4]);
  });

  it("keeps the delete keys that deployed stacks hold", async () => {
    await resource.up({ name: "a" });
    assert.deepEqual(resource.record.deleteKeys, { id: "6b18e80e9f6326878f8e", request: "e8d35299e4f05b3d3ea9" });
  });

  it("keeps the stubs and the digest that deployed stacks depend on", () => {
    assert.equal(PROVIDER_STUB, 'exports.handler = () => require("pulumi-aws-custom-resources/local-host").provider;');
    assert.match(NONCE_STUB, /^exports\.handler = \(\) => \(\{ create: /);
    assert.equal(digest({ b: [1, "é"], a: null }, undefined), "69a4fb4cafd15aa4d104");
  });
});
