import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { CHECKOUT } from "../tools/checkout";
import { DEV_NODE } from "../tools/executables";
import { run } from "../tools/processes/subprocess";
import { scratchFolder } from "../tools/scratch-folder";

/** The working tree as users would get it. It is made from a copy, since a build would disturb the other suites. */
export interface Release {
  tarball: string;
  /** The paths in the tarball. */
  files: string[];
  gitUrl: string;
  /** The copy, after its build. */
  folder: string;
}

/** A file that an earlier build has left in dist/. */
export const STALE_FILE = "dist/sdk/stale.js";

export async function release(): Promise<Release> {
  const folder = scratchFolder("release").path;
  cpSync(CHECKOUT, folder, { recursive: true, filter: (path) => ![".git", "node_modules"].includes(basename(path)) });
  const git = (...args: string[]) => run("git", args, { cwd: folder, env: { PATH: process.env.PATH } });
  await git("init");
  await git("add", "--all");
  await git("-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--message", "Release");

  symlinkSync(join(CHECKOUT, "node_modules"), join(folder, "node_modules"));
  writeFileSync(join(folder, STALE_FILE), "");
  const { stdout } = await run("npm", ["pack", "--json", "--foreground-scripts=false"], { cwd: folder });
  const [{ filename, files }] = JSON.parse(stdout) as [{ filename: string; files: { path: string }[] }];
  const gitUrl = `git+${pathToFileURL(folder).href}`;
  return { tarball: join(folder, filename), files: files.map(({ path }) => path), gitUrl, folder };
}

/** A package at the version that the checkout has, so that a new release of it cannot change a test. */
export function locked(name: string): string {
  const { version } = JSON.parse(readFileSync(join(CHECKOUT, "node_modules", name, "package.json"), "utf8"));
  return `${name}@${version}`;
}

/** Installs packages in a new folder outside the checkout, with the package manager's own cache and settings. */
export async function install(manager: "npm" | "pnpm", packages: string[], node = DEV_NODE): Promise<string> {
  const folder = scratchFolder(`installed-by-${manager}`).path;
  writeFileSync(join(folder, "package.json"), '{ "name": "shop", "private": true }\n');
  // The checkout's tools would hide one that an install needs and does not bring.
  const others = (process.env.PATH ?? "").split(delimiter).filter((it) => !it.includes("node_modules"));
  const bin = scratchFolder("bin").path;
  symlinkSync(node, join(bin, "node"));
  const command = manager === "pnpm" ? join(dirname(DEV_NODE), "pnpm") : "npm";
  await run(command, ["add", ...packages], {
    cwd: folder,
    env: { ...process.env, PATH: [bin, ...others].join(delimiter) },
  });
  return folder;
}
