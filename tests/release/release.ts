import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "esbuild";
import { CHECKOUT } from "../support/checkout";
import { DEV_NODE, machinePath } from "../support/executables";
import { run } from "../support/processes/subprocess";
import { scratchFolder } from "../support/scratch-folder";

/** The working tree as users would get it. */
export interface Release {
  tarball: string;
  /** The paths in the tarball. */
  files: string[];
  /** The copy, after its build. */
  folder: string;
}

/** A build in the checkout itself would disturb the other suites. */
function copyOfCheckout(): string {
  const folder = scratchFolder("release").path;
  cpSync(CHECKOUT, folder, { recursive: true, filter: (path) => ![".git", "node_modules"].includes(basename(path)) });
  return folder;
}

/** The git URL of a repository that holds the working tree. */
export async function repository(): Promise<string> {
  const folder = copyOfCheckout();
  const git = (...args: string[]) => run("git", args, { cwd: folder, env: { PATH: process.env.PATH } });
  await git("init");
  await git("add", "--all");
  await git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--message", "Release");
  return `git+${pathToFileURL(folder).href}`;
}

export async function release(): Promise<Release> {
  const folder = copyOfCheckout();
  symlinkSync(join(CHECKOUT, "node_modules"), join(folder, "node_modules"));
  const { stdout } = await run("npm", ["pack", "--json", "--foreground-scripts=false"], { cwd: folder });
  const [{ filename, files }] = JSON.parse(stdout) as [{ filename: string; files: { path: string }[] }];
  return { tarball: join(folder, filename), files: files.map(({ path }) => path), folder };
}

/** A package at the version that the checkout has, so that a new release of it cannot change a test. */
export function locked(name: string): string {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, "node_modules", name, "package.json"), "utf8"));
  return `${name}@${version}`;
}

/** Installs packages in a folder outside the checkout, with the package manager's own cache and settings. */
export async function install(
  manager: "npm" | "pnpm",
  packages: string[],
  node = DEV_NODE,
  existing?: string,
): Promise<string> {
  const folder = existing ?? scratchFolder(`installed-by-${manager}`).path;
  if (!existing) writeFileSync(join(folder, "package.json"), '{ "name": "shop", "private": true }\n');
  const bin = scratchFolder("bin").path;
  symlinkSync(node, join(bin, "node"));
  const command = manager === "pnpm" ? join(dirname(DEV_NODE), "pnpm") : "npm";
  await run(command, ["add", "--prefer-offline", ...packages], {
    cwd: folder,
    // The checkout's tools would hide one that an install needs and does not bring.
    env: { ...process.env, npm_config_audit: "false", PATH: [bin, ...machinePath()].join(delimiter) },
  });
  return folder;
}

/** The tarball of a company's library, which depends on this package and has a lifecycle of its own. */
export async function packLibrary(version: string, tarball: string): Promise<string> {
  const cwd = scratchFolder("library").path;
  const dependencies = Object.fromEntries(
    ["valibot", "@aws-sdk/client-ssm"].map((it) => [it, locked(it).slice(it.length + 1)]),
  );
  const manifest = {
    name: "@shop/platform",
    version,
    dependencies: { ...dependencies, "pulumi-aws-custom-resources": `file:${tarball}` },
  };
  writeFileSync(join(cwd, "package.json"), JSON.stringify(manifest));
  writeFileSync(
    join(cwd, "note.js"),
    transformSync(readFileSync(join(__dirname, "programs/note.ts"), "utf8"), { loader: "ts", format: "cjs" }).code,
  );
  writeFileSync(
    join(cwd, "index.js"),
    'module.exports = { ...require("pulumi-aws-custom-resources"), ...require("./note") };',
  );
  return join(cwd, (await run("npm", ["pack", "--silent"], { cwd })).stdout.trim());
}
