import assert from "node:assert/strict";
import { explore } from "./explore";

// The first three follow no outline. Between them they have both modes and languages, failures, kills, Ctrl-C, ECS's
// forgetting, another stack's task, a rollback, a restore, a rename, another tenant and a run by hand. The others are a
// rollback after a killed call, a killed destroy, a killed first run and a successor. `npm run explore` plays any number.
const SEEDS = [40, 90, 130, 32, 23, 14, 27];

describe("a random sequence of commands", function () {
  this.timeout(1_800_000);
  for (const seed of SEEDS) {
    it(`keeps the rules, with seed ${seed}`, async () => {
      const report = await explore(seed);
      assert.ok(report === undefined, report);
    });
  }
});
