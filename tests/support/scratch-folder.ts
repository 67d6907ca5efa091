import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { atExit } from "./processes/at-exit";

export interface ScratchFolder {
  path: string;
  remove(): void;
}

/** A new folder that is removed on request, or else when this process ends. */
export function scratchFolder(prefix: string, parent = tmpdir()): ScratchFolder {
  const path = realpathSync(mkdtempSync(join(parent, `${prefix}-`)));
  const remove = () => {
    withdraw();
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  };
  const withdraw = atExit(remove);
  return { path, remove };
}
