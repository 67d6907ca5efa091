// Compares the reference at the end of each page in docs/ with the doc comments of the declarations that the page names
// in its marker. With --write, it rewrites the references.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));
const require = createRequire(import.meta.url);
require("ts-node/register");
const { readDeclarations } = require("./reference/declarations.ts");
const { rewritePages } = require("./reference/pages.ts");

const files = readdirSync("docs").filter((name) => name.endsWith(".md"));
const pages = Object.fromEntries(files.map((name) => [name, readFileSync(`docs/${name}`, "utf8")]));
const { rewritten, problems } = rewritePages(pages, readDeclarations());

for (const [name, text] of Object.entries(rewritten)) {
  if (text === pages[name]) continue;
  if (process.argv.includes("--write")) writeFileSync(`docs/${name}`, text);
  else problems.push(`The reference in docs/${name} is stale. Run \`npm run api\` and commit the page.`);
}
if (problems.length) {
  console.error(problems.join("\n"));
  process.exitCode = 1;
}
