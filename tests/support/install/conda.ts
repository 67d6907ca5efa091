import { chmodSync } from "node:fs";
import { join } from "node:path";
import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { announced, CACHE, cached } from "./cache";

/**
 * The folder in which conda-forge's build of a program is installed.
 *
 * @param otherwise How to go on without micromamba.
 */
export async function condaPrefix(
  name: string,
  version: string,
  estimate: string,
  otherwise: string,
  cache = CACHE,
): Promise<string> {
  const prefix = join(cache, `${name}-${version}`, "prefix");
  const install = async (staging: string) => {
    if (executablesOnPath("micromamba").length === 0) {
      throw new Error(
        `The real suite installs ${name} with micromamba, which is not on PATH. Install it, or ${otherwise}`,
      );
    }
    // A program has its prefix written into it, which must be the one that it has after the staging folder is renamed.
    const place = ["--prefix", join(staging, "prefix"), "--relocate-prefix", prefix];
    const source = ["--override-channels", "--channel", "conda-forge", `${name}=${version}`];
    const create = () => run("micromamba", ["create", "--yes", "--quiet", ...place, ...source]);
    await announced(`Installing ${name} ${version}`, estimate, create, cache);
    chmodSync(staging, 0o755);
  };
  await cached(`${name}-${version}`, install, cache);
  return prefix;
}
