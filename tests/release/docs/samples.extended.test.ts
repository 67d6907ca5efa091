import assert from "node:assert/strict";
import { blocksOf, PAGES, WEB_TS, type Page } from "./pages";
import { typeCheck } from "./type-check";

const CONTROL: Page = {
  path: "control.md",
  text: ["```ts", "const own = 1;", "```", "", "```ts", "console.log(own, other);", "```"].join("\n"),
};

/** A page's samples as one module, in which each stands on the lines that it has on the page. */
function programOf(page: Page): string {
  const samples = blocksOf(page).filter(({ language, code }) => language === "ts" && code !== WEB_TS);
  return samples.reduce((text, { line, code }) => text + "\n".repeat(line + 1 - text.split("\n").length) + code, "");
}

/** Compiles each page against the built package. An error starts with its page and line. */
async function errorsIn(pages: Page[]): Promise<string[]> {
  const output = await typeCheck(
    [
      ["docs/web.ts", WEB_TS],
      ["docs/guides/web.ts", WEB_TS],
      ...pages.map((page): [string, string] => [`${page.path}.ts`, programOf(page)]),
    ],
    { moduleDetection: "force", types: ["node", "mocha"] },
  );
  return output.split(/\n(?! )/).flatMap((error) => error.replace(/\.ts\((\d+),\d+\)/, ":$1") || []);
}

describe("the manual's TypeScript samples", function () {
  this.timeout(300_000);

  it("compile, a page at a time", async () => {
    assert.deepEqual(await errorsIn([CONTROL, ...PAGES]), ["control.md:6: error TS2304: Cannot find name 'other'."]);
  });
});
