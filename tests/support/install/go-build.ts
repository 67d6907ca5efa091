import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { scratchFolder } from "../scratch-folder";

export type Go = (...args: string[]) => Promise<string>;

/** Runs `go` in a folder. */
export function goIn(cwd: string): Go {
  if (executablesOnPath("go").length === 0) {
    throw new Error("The slow tests need Go on PATH. Install it, or run `npm run test:quick`.");
  }
  return async (...args) => (await run("go", args, { cwd })).stdout.trim();
}

/** `go install` refuses a module that has replace directives, so Pulumi's programs are built as a scratch module's tools. */
export async function inScratchModule(
  parent: string,
  work: (go: Go, folder: string) => Promise<unknown>,
): Promise<void> {
  const module = scratchFolder("go-module", parent);
  const go = goIn(module.path);
  await go("mod", "init", "tools");
  await work(go, module.path);
  module.remove();
}
