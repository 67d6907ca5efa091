import assert from "node:assert/strict";
import { version } from "@pulumi/pulumi/version";
import { checkResourceInternals, isKnown, readOutput, resourcesOf } from "../../../sdk/core/pulumi-internals";
import { filesIn, readFromCheckout } from "../../support/checkout";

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
    const uses =
      /"@pulumi\/pulumi\/|\b__(pulumiType|parentResource|childResources|transformations)|stackTraceLimit|prepareStackTrace/;
    const users = filesIn(["sdk"], ".ts").filter((file) => uses.test(readFromCheckout(file)));
    assert.deepEqual(users, ["sdk/core/pulumi-internals.ts"]);
  });
});
