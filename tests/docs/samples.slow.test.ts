import assert from "node:assert/strict";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../tools/checkout";
import { DEV_NODE } from "../tools/executables";
import { Subprocess } from "../tools/processes/subprocess";
import { writeProjectFile } from "../tools/project-folder";
import { scratchFolder } from "../tools/scratch-folder";
import { PAGES, samplesOf, type Page } from "./pages";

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
  text: ["```ts", "const own = 1;", "```", "", "```ts", "console.log(own);", "```"].join("\n"),
};

/** A sample whose first line is a comment such as `// greeter.ts` can be imported by the others on its page. */
const nameOf = (code: string) => /^\s*\/\/ ([\w-]+\.ts)\b/.exec(code)?.[1];

/** Compiles every sample as a module of its own against the built package. An error starts with its page and line. */
async function errorsIn(pages: Page[]): Promise<string[]> {
  const folder = scratchFolder("samples");
  const write = (file: string, text: string) => writeProjectFile(folder.path, file, text);
  symlinkSync(join(CHECKOUT, "node_modules"), join(folder.path, "node_modules"));
  write("tsconfig.json", JSON.stringify({ compilerOptions }));
  for (const page of pages) {
    for (const { line, code } of samplesOf(page)) {
      const padded = "\n".repeat(line) + code;
      const name = nameOf(code);
      write(`${page.path}/${line}.ts`, padded);
      if (name) write(`${page.path}/${name}`, `export * from "./${line}";`);
    }
  }
  const { output } = await new Subprocess(DEV_NODE, ["node_modules/typescript/bin/tsc"], { cwd: folder.path }).result;
  folder.remove();
  return output.split(/\n(?! )/).flatMap((error) => error.replace(/\/\d+\.ts\((\d+),\d+\)/, ":$1") || []);
}

describe("the manual's TypeScript samples", function () {
  this.timeout(300_000);

  it("each compile on their own", async () => {
    assert.deepEqual(await errorsIn([CONTROL, ...PAGES]), ["control.md:6: error TS2304: Cannot find name 'own'."]);
  });
});
