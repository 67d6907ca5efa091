import assert from "node:assert/strict";
import type { Call } from "../../../support/local-aws";
import { APP, Pipelines } from "./pipelines";

const TAGS = '{"shop/web": "1.4.2"}';
const lockOf = (ci: Pipelines) => ci.aws.ssm.find(ci.locks[0]!)!;

describe("dict in an account that is full of standard parameters", () => {
  it("takes an advanced lock there, and only there, and leaves the dictionary's tier", async () => {
    const ci = new Pipelines(TAGS);
    await ci.output(`set ${APP} shop/web=2`);
    assert.equal(lockOf(ci).versions[0]?.tier, "Standard");
    ci.aws.ssm.isFull = true;
    await ci.output(`set ${APP} shop/web=3`);
    assert.deepEqual([lockOf(ci).versions[0]?.tier, ci.latest?.tier], ["Advanced", "Standard"]);
  });

  it("releases an advanced lock after a write that has failed", async () => {
    const ci = new Pipelines(TAGS, { allowedPattern: ".*1.*" });
    ci.aws.ssm.isFull = true;
    assert.match(await ci.refusal(1, `set ${APP} shop/web=2`), /pattern/i);
    assert.equal(lockOf(ci).versions.length, 2);
  });

  it("creates no dictionary that would cost money unasked, and says how to", async () => {
    const ci = new Pipelines();
    ci.aws.ssm.isFull = true;
    assert.match(await ci.refusal(1, `set ${APP} a=1 --create`), /aws ssm put-parameter .* --tier Advanced/);
  });
});

describe("dict in an account that demands tags on new parameters", () => {
  const governed = (...args: ConstructorParameters<typeof Pipelines>) => {
    const ci = new Pipelines(...args);
    ci.aws.faults.deny("ssm:PutParameter", { when: ({ input }: Call) => !input.Overwrite && !input.Tags });
    return ci;
  };

  it("gives its lock the dictionary's tags, without those of AWS", async () => {
    const ci = governed(TAGS, { tags: { team: "shop", "aws:cloudformation:stack-name": "shop" } });
    await ci.output(`set ${APP} shop/web=2`);
    assert.deepEqual([ci.values, lockOf(ci).tags], [{ "shop/web": "2" }, { team: "shop" }]);
  });

  it("says what it needs if the dictionary has no tags, or they cannot be read or set", async () => {
    for (const denied of [undefined, "ssm:ListTagsForResource", "ssm:AddTagsToResource"]) {
      const ci = governed(TAGS, denied ? { tags: { team: "shop" } } : {});
      if (denied) ci.aws.faults.deny(denied);
      const advice = /must have tags, put those on \S+app, and allow ssm:ListTagsForResource .* ssm:AddTagsToResource/;
      assert.match(await ci.refusal(1, `set ${APP} shop/web=2`), advice);
    }
  });

  it("says how to create a dictionary with tags", async () => {
    assert.match(await governed().refusal(1, `set ${APP} a=1 --create`), /aws ssm put-parameter .* --tags /);
  });
});
