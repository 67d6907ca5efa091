import assert from "node:assert/strict";
import { explore } from "./explore";

// Between them, these have both modes and languages, failures, kills, Ctrl-C, ECS's forgetting, another stack's task, a
// rollback, a restore, a rename, another tenant and a run by hand. `npm run explore` plays any number.
const SEEDS = [40, 90, 130];

describe("a random sequence of commands", function () {
  this.timeout(1_800_000);
  for (const seed of SEEDS) {
    it(`keeps the rules, with seed ${seed}`, async () => {
      const report = await explore(seed);
      assert.ok(report === undefined, report);
    });
  }
});
