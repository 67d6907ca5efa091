import assert from "node:assert/strict";
import { SSMClient } from "@aws-sdk/client-ssm";
import { localReads, numbered } from "./reads";
import { RULES, writerFor } from "./rules";

describe("a read", () => {
  for (const [name, rule] of Object.entries(RULES)) {
    it(name, () => {
      const { aws, ...reads } = localReads();
      return rule({ ...reads, ...writerFor(new SSMClient(aws.clientConfig())) });
    });
  }

  it("tells two accounts' parameters of one name apart", async () => {
    const { aws, dictionary } = localReads();
    const arns = ["111111111111", "222222222222"].map(
      (account) => aws.in({ account }).ssm.put("/app", `{"${account}": 1}`, { sharedWith: [aws.account] }).arn,
    );
    aws.ssm.put("/app", '{"own": 1}');
    await dictionary.up({ names: [...arns, "/app"] });
    assert.deepEqual(dictionary.data.values, { "111111111111": "1", "222222222222": "1", own: "1" });
  });

  it("goes on past a path's empty pages", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.emptyPages = 2;
    for (const name of numbered(11)) aws.ssm.put(name, "{}");
    await dictionary.up({ path: "/p" });
    assert.deepEqual(Object.keys(dictionary.data.versions), numbered(11));
  });

  it("makes one call for ten names, and no other call", async () => {
    const { aws, dictionary } = localReads();
    for (const name of numbered(31)) aws.ssm.put(name, "{}");
    await dictionary.up({ names: numbered(31) });
    assert.deepEqual(
      aws.calls.map(({ action }) => action),
      Array(4).fill("ssm:GetParameters"),
    );
  });

  it("stays within the quota", async () => {
    const { aws, dictionary } = localReads({ quotas: true });
    for (const name of numbered(1000)) aws.ssm.put(name, "{}");
    await dictionary.up({ names: numbered(1000) });
    assert.deepEqual(
      aws.calls.map(({ outcome }) => outcome),
      Array(100).fill("ok"),
    );
  });

  it("outlasts throttling that others cause", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "1");
    aws.faults.throttle("ssm:*", { times: 30 });
    await parameter.up({ parameter: "/a" });
    assert.deepEqual([parameter.data.value, aws.calls.length], ["1", 31]);
  });

  it("names the one parameter of a call that is denied", async () => {
    const { aws, dictionary } = localReads();
    aws.faults.deny("ssm:GetParameters", { resource: "/b" });
    await assert.rejects(dictionary.up({ names: "/a,/b,/c", onMissing: "skip" }), {
      message: /^Cannot read \/b: access denied\. Allow ssm:GetParameters\./,
    });
  });

  it("is not failed by a neighbour in its batch that is denied or malformed", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "1");
    aws.faults.deny("ssm:GetParameters", { resource: "/b" });
    await parameter.up({ parameter: "/a" }, { facts: { hints: { batch: { id: "1", names: "/b,a b,/a" } } } });
    assert.equal(parameter.data.value, "1");
  });

  it("refuses an ARN of another region, and names the fix", async () => {
    const { parameter } = localReads();
    await assert.rejects(parameter.up({ parameter: "arn:aws:ssm:us-east-1:000000000000:parameter/a" }), {
      message: /parameter\/a is not in eu-west-1\. Set region to "us-east-1"\.$/,
    });
  });

  it("leaves state as it was when it fails", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.put("/a", "{}");
    await dictionary.up({ names: "/a" });
    const before = structuredClone(dictionary.state);
    aws.ssm.put("/a", "{");
    await assert.rejects(dictionary.up({ names: "/a" }), /an unexpected end/);
    await assert.rejects(dictionary.refresh(), /an unexpected end/);
    assert.deepEqual(dictionary.state, before);
  });

  it("is destroyed with no call and no credentials", async () => {
    const { aws, parameter } = localReads();
    await parameter.up({ parameter: "/a", default: "x" }, { account: { allowedAccountIds: [aws.account] } });
    aws.calls.length = 0;
    aws.sts.expireKey("test");
    await parameter.destroy();
    assert.deepEqual(aws.calls, []);
  });
});
