import assert from "node:assert/strict";
import { filesIn, readFromCheckout } from "../../support/checkout";
import { pageAt } from "./pages";

/** The package sets these for its own processes. */
const INTERNAL = ["CUSTOM_RESOURCES_PROGRAM_FOLDER", "CUSTOM_RESOURCES_STACK_ID"];

describe("the table of settings", () => {
  it("has each variable in the source, and each config key that an arg falls back on", () => {
    const source = filesIn(["sdk", "provider"], ".ts").map(readFromCheckout).join("\n");
    const namesIn = (text: string) => new Set(text.match(/CUSTOM_RESOURCES_[A-Z_]+|(?<=`)custom-resources:\w+(?=`)/g));
    assert.deepEqual(new Set([...namesIn(pageAt("docs/settings.md").text), ...INTERNAL]), namesIn(source));
  });
});
