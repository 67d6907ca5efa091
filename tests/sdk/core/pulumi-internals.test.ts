import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { version } from "@pulumi/pulumi/version";
import { checkResourceInternals, isKnown, readOutput, resourcesOf } from "../../../sdk/core/pulumi-internals";
import { CHECKOUT } from "../../support/checkout";

describe("Pulumi's private members", () => {
  it("are each checked, and one that is missing names the SDK's version", () => {
    for (const use of [isKnown, readOutput, resourcesOf, checkResourceInternals]) {
      assert.throws(
        () => use({} as never, {} as never),
        new RegExp(`not understand @pulumi/pulumi ${version}, which lacks \\w+`),
      );
    }
  });

  it("are used in one module, and the global Error is left alone", () => {
    const files = readdirSync(join(CHECKOUT, "sdk"), { recursive: true, encoding: "utf8" }).map((file) =>
      join("sdk", file),
    );
    const uses =
      /"@pulumi\/pulumi\/|\b__(pulumiType|parentResource|childResources|transformations)|stackTraceLimit|prepareStackTrace/;
    const users = files.filter((file) => file.endsWith(".ts") && uses.test(readFileSync(join(CHECKOUT, file), "utf8")));
    assert.deepEqual(users, ["sdk/core/pulumi-internals.ts"]);
  });
});
