import assert from "node:assert/strict";
import { explore } from "./explore";

// Between them, these have every kind of mishap, both modes, both languages, a rollback, a skip and a run by hand.
// `npm run explore` plays any number.
const SEEDS = [4, 34, 75];

describe("a random sequence of commands", function () {
  this.timeout(1_800_000);
  for (const seed of SEEDS) {
    it(`keeps the rules, with seed ${seed}`, async () => {
      const report = await explore(seed);
      assert.ok(report === undefined, report);
    });
  }
});
