// Starts a project's own plugin, and first installs it if the lock file beside this one names anything new.
// `pulumi-aws-custom-resources pin-plugin` copies this file into the project, so it may import only Node's own modules.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type * as Files from "./files";

const PLUGIN = "node_modules/pulumi-aws-custom-resources";
const load = createRequire(__filename);

type Packages = Record<string, { integrity?: string; optional?: boolean } | undefined>;

function packagesIn(lockFile: string): Packages {
  const file = join(__dirname, lockFile);
  return existsSync(file) ? (JSON.parse(readFileSync(file, "utf8")) as { packages: Packages }).packages : {};
}

function isInstalled(): boolean {
  // npm writes the second file at the end of an install.
  const [wanted, installed] = [packagesIn("package-lock.json"), packagesIn("node_modules/.package-lock.json")];
  const isThere = (path: string) => wanted[path]?.optional ?? wanted[path]?.integrity === installed[path]?.integrity;
  return PLUGIN in wanted && Object.keys(wanted).every(isThere);
}

/** Installs in a folder of its own, so that no other Pulumi command ever finds half a plugin. */
function install(): void {
  const draft = mkdtempSync(join(__dirname, ".installing-"));
  try {
    for (const file of readdirSync(__dirname).filter((name) => /^package(-lock)?\.json$|\.tgz$/.test(name))) {
      cpSync(join(__dirname, file), join(draft, file));
    }
    const args = ["ci", "--prefix=.", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
    const npm = spawnSync("npm", args, { cwd: draft, encoding: "utf8", shell: process.platform === "win32" });
    if (npm.status !== 0) throw new Error(`\`npm ci\` failed. ${npm.error?.message ?? npm.stderr}`);
    (load(join(draft, PLUGIN, "dist/sdk/plugin/files.js")) as typeof Files).removeUnusedFiles(
      join(draft, "node_modules"),
    );

    // Another command may have been quicker, and may be running it by now.
    if (isInstalled()) return;
    const modules = join(__dirname, "node_modules");
    if (existsSync(modules)) renameSync(modules, join(draft, "earlier"));
    renameSync(join(draft, "node_modules"), modules);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

try {
  if (!isInstalled()) install();
} catch (error) {
  if (!isInstalled()) {
    console.error(`The plugin in ${__dirname} could not be installed: ${(error as Error).message.trim()}`);
    console.error("Installing it needs npm and access to its registry. Fix that, and then run: pulumi install");
    process.exit(1);
  }
}
load(join(__dirname, PLUGIN, "dist/sdk/plugin/main.js"));
