import { join } from "node:path";
import { CHECKOUT } from "../support/checkout";
import { run } from "../support/processes/subprocess";

const DIST = join(CHECKOUT, "dist/");

export interface Import {
  milliseconds: number;
  /** The names of the packages that it loaded. */
  packages: string[];
  /** The files that it loaded from dist/. */
  ownFiles: string[];
}

/** What a Pulumi program should not pay for until it needs it. */
export const isHeavy = (name: string): boolean => /^(@aws-sdk\/|@smithy\/|@pulumi\/aws$|esbuild$)/.test(name);

/** Requires modules in a fresh Node. */
export async function importOf(modules: string[]): Promise<Import> {
  const script = `
    const start = performance.now();
    for (const name of process.argv.slice(1)) require(name);
    console.log(JSON.stringify({ milliseconds: performance.now() - start, files: Object.keys(require.cache) }));`;
  const { stdout } = await run(process.execPath, ["--eval", script, ...modules], { cwd: CHECKOUT, env: {} });
  const { milliseconds, files } = JSON.parse(stdout) as { milliseconds: number; files: string[] };
  const packages = files.flatMap((file) => /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file)?.[1] ?? []);
  const ownFiles = files.flatMap((file) => (file.startsWith(DIST) ? [file.slice(DIST.length)] : []));
  return { milliseconds, packages: [...new Set(packages)], ownFiles };
}
