// An install from git, in which npm also installs the dev dependencies and builds the package.
import { run } from "../../support/processes/subprocess";
import { install, locked, repository } from "../../release/release";
import { absolute, bytes, duration, type Figure } from "../figures";

async function installOf(packages: string[]): Promise<{ time: number; size: number }> {
  const start = performance.now();
  const folder = await install("npm", packages);
  const time = performance.now() - start;
  const { stdout } = await run("du", ["--summarize", "--bytes", folder]);
  return { time, size: parseInt(stdout) };
}

export async function installing(): Promise<Figure[]> {
  const peers = ["@pulumi/pulumi", "@pulumi/aws"].map(locked);
  const alone = await installOf(peers);
  const ours = await installOf([...peers, await repository()]);
  const [work, name] = ["Install from git", "Pulumi's two packages alone"];
  return [
    absolute({ work, unit: duration, ours: [ours.time], beside: [name, [alone.time]] }),
    absolute({ work: `${work}, on disk`, unit: bytes, ours: [ours.size], beside: [name, [alone.size]] }),
  ];
}
