import assert from "node:assert/strict";
import { filesIn, readFromCheckout } from "../../support/checkout";
import { pageAt } from "./pages";

/** ECS's own words, which the package only passes on. */
const FROM_AWS = ["unable to assume the role"];

describe("the page of errors", () => {
  it("quotes only words that the source still has", () => {
    const source = filesIn(["sdk", "provider"], ".ts")
      .map((file) => readFromCheckout(file).replace(/["`] \+\s+["`]/g, ""))
      .join("\n");
    const firstCells = pageAt("docs/errors.md").text.match(/(?<=^\| )`.*?(?= \|)/gm) ?? [];
    const quotes = firstCells.flatMap((cell) => cell.split(/`, `|`|…/)).map((it) => it.trim());
    assert.ok(quotes.includes("ran out of memory"));
    assert.deepEqual(
      quotes.filter((it) => !source.includes(it) && !FROM_AWS.includes(it)),
      [],
    );
  });
});
