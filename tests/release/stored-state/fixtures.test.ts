import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { FORMAT } from "../../../provider/pulumi/protocol/record";
import { PASSWORD } from "../../support/demo/shop";
import { fixtureOf, FORMATS } from "./fixtures";

describe("the fixtures of stored state", () => {
  it("cover every format so far", () => {
    const all = Array.from({ length: FORMAT }, (_, index) => index + 1);
    assert.deepEqual(new Set(FORMATS), new Set(all), "Write the fixture of a new format with `npm run fixture`.");
  });

  it("hold no machine's path or address, and no secret in plain text", () => {
    for (const format of FORMATS) {
      const text = readFileSync(fixtureOf(format), "utf8");
      assert.equal(
        /(\/(tmp|home|root|Users|var|work)\/|node_modules|file:\/\/|127\.0\.0\.1).{0,80}/.exec(text)?.[0],
        undefined,
      );
      assert.ok(text.includes('"ciphertext"') && !text.includes(PASSWORD));
    }
  });
});
