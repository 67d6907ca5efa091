import { existsSync, mkdirSync, renameSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { scratchFolder } from "../scratch-folder";

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "pulumi-aws-custom-resources");

/**
 * The cache folder of this name, which `fill` makes if it is not there.
 * It is filled under another name and then renamed, so a folder that exists is complete.
 */
export async function cached(name: string, fill: (folder: string) => Promise<void>, cache = CACHE): Promise<string> {
  const folder = join(cache, name);
  if (existsSync(folder)) return folder;

  mkdirSync(cache, { recursive: true });
  const staging = scratchFolder(`unfinished-${name}`, cache);
  try {
    await fill(staging.path);
    renameSync(staging.path, folder);
  } catch (error) {
    // Another run may have finished the same install first.
    if (!existsSync(folder)) throw error;
  } finally {
    staging.remove();
  }
  return folder;
}

/** Tells the user what a slow step is for and how long it should take, and then how long it took. */
export async function announced(
  what: string,
  estimate: string,
  work: () => Promise<unknown>,
  cache = CACHE,
): Promise<void> {
  console.error(`${what} (${estimate}, once; kept in ${cache}).`);
  const start = Date.now();
  await work();
  console.error(`Done in ${Math.round((Date.now() - start) / 1000)} s.`);
}
