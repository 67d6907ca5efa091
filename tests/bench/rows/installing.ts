// An install from git, in which npm also installs the dev dependencies and builds the package.
import { install, locked, repository } from "../../release/release";
import { DEV_NODE } from "../../support/executables";
import { run } from "../../support/processes/subprocess";
import { scratchFolder } from "../../support/scratch-folder";
import { writeProjectFile } from "../../support/project-folder";
import { absolute, bytes, duration, type Figure } from "../figures";
import { millisecondsOf } from "../sampling";

export async function installing(): Promise<Figure[]> {
  const { path } = scratchFolder("installed");
  writeProjectFile(path, "package.json", '{ "name": "shop", "private": true }');
  const add = async (packages: string[]) => {
    const time = await millisecondsOf(() => install("npm", packages, DEV_NODE, path));
    return { time, size: parseInt((await run("du", ["-sk", path])).stdout) * 1024 };
  };
  const peers = await add(["@pulumi/pulumi", "@pulumi/aws"].map(locked));
  const ours = await add([await repository()]);
  const [work, name] = ["Install from git", "Pulumi's two packages"];
  return [
    absolute({ work, unit: duration, ours: [ours.time], beside: [name, [peers.time]] }),
    absolute({ work: `${work}, on disk`, unit: bytes, ours: [ours.size - peers.size], beside: [name, [peers.size]] }),
  ];
}
