import { realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { AnyLifecycle } from "./lifecycle";

/** The path of the file that exports a user's lifecycle. */
export function fileOf({ file, type }: AnyLifecycle): string {
  if (!file)
    throw new Error(`The lifecycle ${type} does not say where it is. Add \`file: __filename\` to its definition.`);
  return realpathSync(file.startsWith("file:") ? fileURLToPath(file) : file);
}
