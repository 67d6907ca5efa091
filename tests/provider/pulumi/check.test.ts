import assert from "node:assert/strict";
import { UNKNOWN } from "../../../provider/pulumi/protocol/record";
import { localReads } from "../resources/parameter-store/reads";

const after = (written: Record<string, number> = {}, more = {}) => ({
  facts: { upstream: { changing: false }, hints: { written, batch: undefined, ...more } },
});

describe("checking a read", () => {
  it("puts the result into the inputs, so that a preview shows it", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.put("/a", '{"tag": "1"}');
    const { inputs } = await dictionary.preview({ names: "/a" });
    assert.deepEqual((inputs.result as { values: object }).values, { tag: "1" });
  });

  it("reads nothing while an arg or the region is unknown, but refuses what is known to be wrong", async () => {
    const { aws, dictionary } = localReads();
    assert.equal((await dictionary.preview({ names: ["/a", UNKNOWN] })).inputs.result, UNKNOWN);
    assert.equal((await dictionary.preview({ names: "/a" }, { region: UNKNOWN })).inputs.result, UNKNOWN);
    await assert.rejects(dictionary.preview({ names: UNKNOWN, onMissing: "ignore" }), /onMissing: must be one of/);
    assert.deepEqual(aws.calls, []);
  });

  it("shows no old value for a parameter that the deployment is about to write", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "old");
    await parameter.up({ parameter: "/a" });
    const { change, inputs } = await parameter.preview(
      { parameter: "/a" },
      { facts: { upstream: { changing: true } } },
    );
    assert.deepEqual([change, inputs.result], ["update", UNKNOWN]);
  });

  it("only warns in a preview of a missing parameter that the deployment may create", async () => {
    const { parameter } = localReads();
    await assert.rejects(parameter.preview({ parameter: "/a" }), /does not exist/);
    await parameter.preview({ parameter: "/a" }, after());
    assert.match(
      parameter.lines.join(),
      /^warn: This deployment will fail unless it first creates what is missing: \/a does not exist/,
    );
  });

  const arn = "arn:aws:ssm:eu-west-1:000000000000:parameter/p/a";
  for (const args of [{ names: "/p/a" }, { names: arn }, { names: "/p/a:2", onMissing: "skip" }, { path: "/p" }]) {
    it(`outlasts the lag of a fresh write with ${JSON.stringify(args)}`, async () => {
      const { aws, dictionary } = localReads();
      aws.ssm.put("/p/a", '{"tag": "old"}');
      aws.ssm.put("/p/a", '{"tag": "new"}', { lagMs: 3000 });
      await dictionary.up(args, after({ "/p/a": 2 }, { batch: { id: "1", names: "/p/a" } }));
      assert.deepEqual(dictionary.data.values, { tag: "new" });
    });
  }

  it("outlasts the lag of a new parameter whose version nobody has told it", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "new", { lagMs: 3000 });
    await parameter.up({ parameter: "/a" }, after());
    assert.equal(parameter.data.value, "new");
  });

  it("takes what is there in the end when the version that was written never comes", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "created again");
    await parameter.up({ parameter: "/a" }, after({ "/a": 5 }));
    assert.equal(parameter.data.value, "created again");
  });

  it("keeps a held value with new credentials, and reads anew in another account or region", async () => {
    const { aws, parameter } = localReads();
    const held = async (once = {}) => {
      await parameter.up({ parameter: "/a", serial: 1 }, once);
      return parameter.data.value;
    };
    aws.ssm.put("/a", "old");
    await held();
    aws.ssm.put("/a", "new");
    aws.sts.addKey("rotated");
    aws.in({ account: "111111111111" }).ssm.put("/a", "other account");
    aws.in({ region: "us-east-1" }).ssm.put("/a", "other region");
    assert.equal(await held({ account: { accessKey: "rotated" } }), "old");
    assert.equal(await held({ account: { accessKey: "111111111111" } }), "other account");
    assert.equal(await held({ region: "us-east-1" }), "other region");
  });
});
