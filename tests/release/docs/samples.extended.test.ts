import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../support/checkout";
import { DEV_NODE } from "../../support/executables";
import { Subprocess } from "../../support/processes/subprocess";
import { writeProjectFile } from "../../support/project-folder";
import { scratchFolder } from "../../support/scratch-folder";
import { blocksOf, PAGES, WEB_TS, type Page } from "./pages";

const compilerOptions = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: "es2022",
  module: "node16",
  moduleDetection: "force",
  types: ["node", "mocha"],
};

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
  const folder = scratchFolder("samples");
  const write = (file: string, text: string) => writeProjectFile(folder.path, file, text);
  symlinkSync(join(CHECKOUT, "node_modules"), join(folder.path, "node_modules"));
  write("tsconfig.json", JSON.stringify({ compilerOptions }));
  for (const file of ["docs/web.ts", "docs/guides/web.ts"]) write(file, WEB_TS);
  for (const page of pages) write(`${page.path}.ts`, programOf(page));
  const { output } = await new Subprocess(DEV_NODE, ["node_modules/typescript/bin/tsc"], { cwd: folder.path }).result;
  folder.remove();
  return output.split(/\n(?! )/).flatMap((error) => error.replace(/\.ts\((\d+),\d+\)/, ":$1") || []);
}

describe("the manual's TypeScript samples", function () {
  this.timeout(300_000);

  it("compile, a page at a time", async () => {
    assert.deepEqual(await errorsIn([CONTROL, ...PAGES]), ["control.md:6: error TS2304: Cannot find name 'other'."]);
  });
});
