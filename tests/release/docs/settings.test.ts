import assert from "node:assert/strict";
import { filesIn, readFromCheckout } from "../../support/checkout";
import { pageAt } from "./pages";

/** The package sets these for its own processes. */
const INTERNAL = ["CUSTOM_RESOURCES_PROGRAM_FOLDER", "CUSTOM_RESOURCES_STACK_ID"];

describe("the table of settings", () => {
  it("has each variable in the source, and each config key that an arg falls back on", () => {
    const source = filesIn(["sdk", "provider"], ".ts").map(readFromCheckout).join("\n");
    const names = new Set(source.match(/CUSTOM_RESOURCES_[A-Z_]+|(?<=`)custom-resources:\w+(?=`)/g));
    assert.ok(names.has("CUSTOM_RESOURCES_RUN") && names.has("custom-resources:vpc"));
    const { text } = pageAt("docs/settings.md");
    assert.deepEqual(
      [...names].filter((it) => !INTERNAL.includes(it) && !text.includes(`\`${it}\``)),
      [],
    );
  });
});
