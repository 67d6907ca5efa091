import assert from "node:assert/strict";
import { decide, type Decision } from "../../../provider/pulumi/decision";

describe("the decision on a job", () => {
  const table: [Parameters<typeof decide>[0], Decision["step"], Decision["cause"]][] = [
    [{}, undefined, undefined],
    [{ changed: false }, undefined, undefined],
    [{ changed: true }, "update", "changed"],
    [{ changed: "maybe" }, "update", undefined],
    [{ failed: true }, "update", "failed"],
    [{ notDone: true, changed: true }, "create", "notDone"],
    [{ moved: true, changed: true }, "create", "moved"],
    [{ moved: "maybe", changed: true }, "create", "changed"],
    [{ deleted: true, changed: true }, "create", "deleted"],
    [{ replaced: true, deleted: true }, "replace", "replaced"],
    [{ replacedByChange: true, moved: true }, "replace", "replacedByChange"],
    [{ replacedByChange: "maybe" }, "replace", undefined],
    [{ unfinished: true }, "create", "unfinished"],
    [{ unfinished: true, changed: true }, "create", "changed"],
    [{ forced: true }, "create", "forced"],
    [{ forced: true, changed: "maybe" }, "create", "forced"],
    [{ forced: true, changed: true }, "update", "changed"],
  ];
  for (const [causes, step, cause] of table) {
    it(`is to ${step ?? "do nothing"} for ${JSON.stringify(causes)}`, () => {
      assert.deepEqual(decide(causes, "create"), { step, cause });
    });
  }

  it("replaces a job to run it again, where a second create would leave the first behind", () => {
    assert.deepEqual(
      [decide({ forced: true }, "replace").step, decide({ unfinished: true }, "replace").step],
      ["replace", "replace"],
    );
  });
});
