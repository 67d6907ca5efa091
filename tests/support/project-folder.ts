import { cpSync, existsSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { CHECKOUT } from "./checkout";

export interface ProjectSource {
  /** Files by relative path. They go on top of `copyOf` or `dir`, if one is given. */
  files?: Record<string, string>;
  /** A folder to work on a copy of, relative to the checkout: `"examples/shop"`, or `"."` for the root project. */
  copyOf?: string;
  /** A folder outside the checkout that has its own node_modules. It is used in place, and never removed. */
  dir?: string;
  /** The project's name, if there is no Pulumi.yaml. Default `"test"`. */
  name?: string;
}

/** The project file of a program in JavaScript, which starts sooner without Pulumi's TypeScript hook. */
export const JAVASCRIPT = {
  "Pulumi.yaml": "{ name: test, runtime: { name: nodejs, options: { typescript: false } } }",
};

// The root project finds the package through its own package.json, and so needs dist.
const LINKED = ["node_modules", "dist"];

/** Lays out a Pulumi project, below `scratch` unless it has a folder of its own, and returns its path. */
export function prepareFolder(scratch: string, { files = {}, copyOf, dir, name = "test" }: ProjectSource): string {
  if (dir && copyOf) throw new Error("Give a project either dir or copyOf.");
  const folder = dir ? resolve(dir) : join(scratch, "project");
  refuseCheckout(folder);
  mkdirSync(folder, { recursive: true });

  if (copyOf) {
    const source = resolve(CHECKOUT, copyOf);
    cpSync(source, folder, { recursive: true, filter: (path) => ![".git", ...LINKED].includes(basename(path)) });
    if (source === CHECKOUT) symlinkSync(join(CHECKOUT, "dist"), join(folder, "dist"));
  }
  if (!dir) symlinkSync(join(CHECKOUT, "node_modules"), join(folder, "node_modules"));

  const defaults = { "Pulumi.yaml": `name: ${name}\nruntime: nodejs\n`, "package.json": `{ "private": true }\n` };
  const missing = Object.entries(defaults).filter(([file]) => !existsSync(join(folder, file)));
  for (const [file, text] of [...missing, ...Object.entries(files)]) writeProjectFile(folder, file, text);
  return folder;
}

export function writeProjectFile(folder: string, file: string, text: string): void {
  const path = resolve(folder, file);
  refuseCheckout(path);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

// By real path, because a project's node_modules leads back into the checkout.
function refuseCheckout(path: string): void {
  let existing = path;
  while (!existsSync(existing)) existing = dirname(existing);
  if (`${realpathSync(existing)}${sep}`.startsWith(`${CHECKOUT}${sep}`)) {
    throw new Error(`${path} is in the checkout, which tests must not change. Use copyOf.`);
  }
}
