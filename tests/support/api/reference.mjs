// Compares docs/reference/ with the doc comments that it is made from. With --write, it rewrites that folder.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));
const require = createRequire(import.meta.url);
require("ts-node/register");
const { CONTENTS } = require("./reference/contents.ts");
const { readDeclarations } = require("./reference/declarations.ts");
const { referenceOf } = require("./reference/pages.ts");

const FOLDER = "docs/reference";
const { pages, problems } = referenceOf(CONTENTS, readDeclarations());

mkdirSync(FOLDER, { recursive: true });
const stored = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(`${FOLDER}/${name}`, "utf8")]));
for (const name of Object.keys({ ...stored, ...pages })) {
  const path = `${FOLDER}/${name}`;
  if (stored[name] === pages[name]) continue;
  if (!process.argv.includes("--write")) problems.push(`${path} is stale. Run \`npm run api\` and commit the folder.`);
  else if (pages[name]) writeFileSync(path, pages[name]);
  else rmSync(path);
}
if (problems.length) {
  console.error(problems.join("\n"));
  process.exitCode = 1;
}
