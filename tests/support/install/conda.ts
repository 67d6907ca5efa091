import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { announced, cached } from "./cache";

/**
 * The folder in which conda-forge's build of a program is installed.
 *
 * @param otherwise How to go on without micromamba.
 */
export function condaPrefix(name: string, version: string, estimate: string, otherwise: string): Promise<string> {
  return cached(`${name}-${version}`, async (folder) => {
    if (executablesOnPath("micromamba").length === 0) {
      throw new Error(
        `The real suite installs ${name} with micromamba, which is not on PATH. Install it, or ${otherwise}`,
      );
    }
    const args = ["create", "--yes", "--quiet", "--prefix", `${folder}/prefix`, "--override-channels"];
    await announced(`Installing ${name} ${version}`, estimate, () =>
      run("micromamba", [...args, "--channel", "conda-forge", `${name}=${version}`]),
    );
  }).then((folder) => `${folder}/prefix`);
}
