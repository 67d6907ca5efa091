import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { CHECKOUT } from "./checkout";

/** The Node that comes as a dev dependency. */
export const DEV_NODE = join(CHECKOUT, "node_modules", ".bin", "node");

/** The folders on PATH that a user has too. npm adds the checkout's, whose plugin would hide the one that a test installs. */
export function machinePath(): string[] {
  return (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
}

/** The real path of every executable of this name on PATH, in order. */
export function executablesOnPath(name: string): string[] {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .filter(isExecutable)
    .map((file) => realpathSync(file));
}

/** The Node that the machine has of its own, which is usually older than the dev dependency. */
export function machineNode(): string {
  const node = executablesOnPath("node").find((file) => !file.includes("/node_modules/"));
  if (!node) throw new Error("PATH has no Node but the dev dependency.");
  return node;
}

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
