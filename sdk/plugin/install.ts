// Installs the plugin from this copy of the package, with no download.
import { cpSync, existsSync, mkdirSync, realpathSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { basename, join } from "node:path";
import { packageFile } from "../../provider/primitives";
import { copyPlugin, isUsed, PLUGIN_NAME, readManifest, writeLaunchers } from "./files";

/** The folder of the package that Node would load. Not every package lets its manifest be resolved. */
function locate(name: string, from: string): string | undefined {
  const places = createRequire(join(from, "index.js")).resolve.paths(`${name}/`) ?? [];
  const found = places.map((place) => join(place, name)).find((it) => existsSync(join(it, "package.json")));
  return found && realpathSync(found);
}

/**
 * Copies packages and their dependencies.
 * Each goes into the top node_modules, unless Node would find another version first.
 */
function copyDependencies(names: string[], source: string, root: string): void {
  const top = new Map<string, string>();
  const queue = [{ names, source, target: root, nested: new Map<string, string>() }];
  for (const parent of queue) {
    for (const name of parent.names) {
      const folder = locate(name, parent.source);
      const visible = parent.nested.get(name) ?? top.get(name);
      // A package that is not installed is optional, or for another platform.
      if (!folder || folder === visible) continue;
      const target = join(visible ? parent.target : root, "node_modules", name);
      (visible ? parent.nested : top).set(name, folder);
      const filter = (path: string) => isUsed(path) && basename(path) !== "node_modules";
      cpSync(folder, target, { recursive: true, dereference: true, filter });
      const { dependencies, optionalDependencies } = readManifest(folder);
      const next = Object.keys({ ...dependencies, ...optionalDependencies });
      queue.push({ names: next, source: folder, target, nested: new Map(visible ? parent.nested : []) });
    }
  }
}

/** Returns what to tell the user. */
export function installPlugin(): string {
  const source = realpathSync(packageFile("."));
  const { version } = readManifest(source);
  if (!locate("@pulumi/pulumi", source)) {
    throw new Error("@pulumi/pulumi is not installed beside this package. Install it, and try again.");
  }
  const home = process.env.PULUMI_HOME || join(homedir(), ".pulumi");
  const folder = join(home, "plugins", `resource-${PLUGIN_NAME}-v${version}`);

  // The plugin is built in another folder and then renamed, so that Pulumi never finds half of it.
  const draft = join(home, `${PLUGIN_NAME}-${process.pid}.partial`);
  try {
    copyDependencies(Object.keys(copyPlugin(draft).dependencies ?? {}), source, draft);
    writeLaunchers(draft, "dist/sdk/plugin/main.js");
    mkdirSync(join(home, "plugins"), { recursive: true });
    rmSync(folder, { recursive: true, force: true });
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return `Installed the plugin ${PLUGIN_NAME} ${version} in ${folder}.
A YAML program can use it now. In a new Python or Go project, run: pulumi package add ${PLUGIN_NAME}@${version}
To upgrade a project, or to have it work on other machines, run pin-plugin there instead.`;
}
