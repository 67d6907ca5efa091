// pnpm keeps each package in a folder that is named for its version, and hides a library's dependencies from the
// program. Paths in state must survive an upgrade, so they name such a package by the symlinks that lead to it.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, relative, sep } from "node:path";
import { packageFile, PROGRAM_FOLDER } from "../../provider/primitives";
import { indirectStub, PROVIDER_STUB } from "../../provider/pulumi/protocol";

const PACKAGE = "pulumi-aws-custom-resources";

// An inline program's providers run in its `workDir`. Pulumi starts before the program does, so this is set on import.
process.env[PROGRAM_FOLDER] = process.cwd();
const relativeToProgram = (path: string) => relative(process.cwd(), path).replaceAll(sep, "/") || ".";

function dependenciesOf(folder: string): string[] {
  if (!existsSync(`${folder}/package.json`)) return [];
  const manifest = JSON.parse(readFileSync(`${folder}/package.json`, "utf8")) as Record<string, object | undefined>;
  return Object.keys({ ...manifest.dependencies, ...manifest.devDependencies, ...manifest.peerDependencies });
}

/** Finds the shortest chain of symlinks to a package's folder. A `..` in it means the parent of a link's target. */
function findLinksTo(target: string): string | undefined {
  const queue: { path: string; siblings?: string }[] = [];
  for (let folder = process.cwd(); dirname(folder) !== folder; folder = dirname(folder)) {
    queue.push({ path: relativeToProgram(folder) });
  }
  const seen = new Set<string>();
  for (const { path, siblings } of queue) {
    const real = realpathSync.native(path);
    if (real === target) return path.replace(/^\.\//, "");
    if (seen.has(real)) continue;
    seen.add(real);
    for (const name of dependenciesOf(real)) {
      const found = [`${path}/node_modules`, siblings]
        .map((it) => it && `${it}/${name}`)
        .find((it) => it && existsSync(it));
      if (found) queue.push({ path: found, siblings: `${found}${name.startsWith("@") ? "/../.." : "/.."}` });
    }
  }
  return undefined;
}

/** A file's path from the program's folder, with forward slashes, so that state works in every checkout. */
export function installedPathOf(file: string): string {
  const [, folder, rest = ""] =
    /^(.*\/\.pnpm\/[^/]+\/node_modules\/(?:@[^/]+\/)?[^/]+)(.*)$/.exec(file.replaceAll(sep, "/")) ?? [];
  const links = folder && findLinksTo(realpathSync.native(folder));
  return links ? links + rest : relativeToProgram(file);
}

let stub: string | undefined;

/** The text that loads the local host from the program's folder. */
export function providerStub(): string {
  const find = () => {
    try {
      createRequire(`${process.cwd()}/`).resolve(`${PACKAGE}/local-host`);
      return PROVIDER_STUB;
    } catch {
      const links = findLinksTo(realpathSync.native(packageFile(".")));
      return links ? indirectStub(links) : PROVIDER_STUB;
    }
  };
  return (stub ??= find());
}
