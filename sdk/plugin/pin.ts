// Puts the plugin into a project, as a Pulumi package that is named by its path. Such a package serves every version
// that the stack's resources ask for, so no earlier plugin is needed. The package has an executable and no
// PulumiPlugin.yaml. With that file, `pulumi install` 3.277 would end the plugin too early and report a crash.
import { spawnSync, type SpawnSyncOptions } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../provider/primitives";
import { copyPlugin, PLUGIN_NAME, writeJson, writeLaunchers, type Manifest } from "./files";
import { findProject } from "./project";

const FOLDER = `plugins/${PLUGIN_NAME}`;

/** Returns what to tell the user. */
export function pinPlugin(): string {
  if (process.platform === "win32") {
    throw new Error(
      "pin-plugin does not work on Windows, where Pulumi takes only an .exe for a local package. " +
        "Run it and Pulumi in WSL, or write the program for Node, which needs no plugin.",
    );
  }
  const { folder: root, runtime } = findProject(process.cwd()) ?? {};
  if (!root) throw new Error("There is no Pulumi.yaml in this folder or above it. Run pin-plugin in a Pulumi project.");
  if (runtime === "nodejs") {
    throw new Error("A Node project needs no plugin. Install this package with npm, and import its components.");
  }
  const folder = join(root, FOLDER);
  refuseToOverwrite(folder);
  // Check for Pulumi before anything is written, so that a failure leaves the project as it was.
  run("pulumi", ["version"], { cwd: root });

  const { version } = writePackage(folder);
  run("npm", ["install", "--prefix=.", "--package-lock-only", "--ignore-scripts", "--no-audit"], { cwd: folder });
  run("pulumi", ["package", "add", `./${FOLDER}`], { cwd: root, stdio: "inherit" });
  return `
This project now uses the plugin ${PLUGIN_NAME} ${version}, from ${FOLDER}.
Commit that folder and the other files that have changed. After a clone or a pull, run: pulumi install`;
}

function refuseToOverwrite(folder: string): void {
  const [script, names] = [join(folder, "index.js"), existsSync(folder) ? readdirSync(folder) : []];
  if (names.every((name) => name === "node_modules")) return;
  if (existsSync(script) && readFileSync(script, "utf8").includes("pin-plugin")) return;
  throw new Error(`${FOLDER} holds files that pin-plugin did not write. Move them away, and try again.`);
}

/**
 * Writes the package, which holds the plugin as a tarball, so that the project needs no registry or git server for it.
 */
function writePackage(folder: string): Manifest {
  const draft = mkdtempSync(join(tmpdir(), `${PLUGIN_NAME}-`));
  try {
    const manifest = copyPlugin(draft);
    const { name, version } = manifest;
    const [{ filename, shasum }] = JSON.parse(run("npm", ["pack", "--json"], { cwd: draft })) as [Packed];
    // The name holds a hash, because npm does not reinstall a tarball whose name is unchanged.
    const tarball = `${name}-${version}-${shasum.slice(0, 8)}.tgz`;

    mkdirSync(folder, { recursive: true });
    cpSync(packageFile("dist/sdk/plugin/pinned-main.js"), join(folder, "index.js"));
    const earlier = readdirSync(folder).filter((file) => file.startsWith(`${name}-`) && file.endsWith(".tgz"));
    for (const file of earlier) rmSync(join(folder, file));
    cpSync(join(draft, filename), join(folder, tarball));
    const dependencies = { [name]: `file:${tarball}` };
    writeJson(join(folder, "package.json"), { name: PLUGIN_NAME, private: true, dependencies });
    writeFileSync(join(folder, ".gitignore"), "!*\nnode_modules/\n.installing-*/\n");
    writeLaunchers(folder, "index.js");
    // `pulumi up` knows a local package's name. `pulumi install` does not, and asks for the executable without it.
    cpSync(join(folder, `pulumi-resource-${PLUGIN_NAME}`), join(folder, "pulumi-resource-"));
    return manifest;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

type Packed = Record<"filename" | "shasum", string>;

/** Runs a command, and returns its standard output. */
function run(command: string, args: string[], options: SpawnSyncOptions): string {
  const { error, status, stdout, stderr } = spawnSync(command, args, { ...options, encoding: "utf8" });
  if (error) throw new Error(`pin-plugin needs ${command} on PATH, and could not start it: ${error.message}`);
  if (status === 0) return stdout;
  const output = options.stdio ? "" : `\n${stderr.trim()}`;
  throw new Error(`\`${[command, ...args].join(" ")}\` failed. Fix that, and run pin-plugin again.${output}`);
}
