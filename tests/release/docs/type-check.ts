import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../support/checkout";
import { DEV_NODE } from "../../support/executables";
import { Subprocess } from "../../support/processes/subprocess";
import { writeProjectFile } from "../../support/project-folder";
import { scratchFolder } from "../../support/scratch-folder";

const STRICT = { strict: true, noEmit: true, skipLibCheck: true, target: "es2022", module: "node16" };

/** Checks these files against the built package, and returns what the compiler prints. */
export async function typeCheck(files: [path: string, text: string][], options: object): Promise<string> {
  const folder = scratchFolder("type-check");
  symlinkSync(join(CHECKOUT, "node_modules"), join(folder.path, "node_modules"));
  writeProjectFile(folder.path, "tsconfig.json", JSON.stringify({ compilerOptions: { ...STRICT, ...options } }));
  for (const [path, text] of files) writeProjectFile(folder.path, path, text);
  const { output } = await new Subprocess(DEV_NODE, ["node_modules/typescript/bin/tsc"], { cwd: folder.path }).result;
  folder.remove();
  return output;
}
