import { existsSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { AnyLifecycle } from "./lifecycle";

/** The path of the file that exports a user's lifecycle. */
export function fileOf({ file = "", type }: AnyLifecycle): string {
  const path = file.startsWith("file:") ? fileURLToPath(file) : file;
  if (existsSync(path)) return realpathSync(path);
  throw new Error(
    `The lifecycle ${type} ${file ? `is not in ${file}` : "does not say where it is"}. ` +
      "Give it `file: __filename`, or `file: import.meta.url` in an ES module.",
  );
}
