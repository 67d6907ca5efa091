import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { inspectInput } from "../../sdk/core";

describe("a null that a mistyped key may have given", () => {
  it("is found once in a value that contains itself", async () => {
    const value: Record<string, unknown> = { tag: null };
    value.self = value;
    assert.deepEqual((await inspectInput({ triggers: value })).nullPaths, [["triggers", "tag"]]);
  });

  it("is found in a secret by a walk that names no secret within it", async () => {
    const inner = { hidden: pulumi.secret([undefined]) };
    const { secretPaths, nullPaths } = await inspectInput({ triggers: pulumi.secret(true).apply(() => inner) });
    assert.deepEqual([secretPaths, nullPaths], [[["triggers"]], [["triggers"]]]);
  });
});
