import { PulumiProject } from "../tests/tools/project";
import { distantAws } from "./plan";

/** The keys of `programs/reads.cjs`. */
export const SIDES = {
  ours: "GuSSMParameter",
  floor: "Floor, by `pulumi.dynamic.Resource`",
  // The package skips Pulumi's closure serialiser. Beside the first floor alone, that saving would hide its own costs.
  writtenFloor: "Floor, with a written stub",
  usual: "A dynamic provider that reads in `diff`",
};

export type Side = keyof typeof SIDES;

async function deploy(side: Side, reads: number) {
  const aws = await distantAws();
  for (let index = 0; index < reads; index++) aws.ssm.put(`/bench/p${index}`, `value-${index}`);
  const project = await PulumiProject.create({
    copyOf: "bench/programs",
    files: {
      "Pulumi.yaml": "name: bench\nmain: reads.cjs\nruntime: { name: nodejs, options: { typescript: false } }\n",
    },
    env: { AWS_ENDPOINT_URL: aws.url, SIDE: side, READS: String(reads) },
  });
  await project.up();
  return { aws, project };
}

const stacks = new Map<Side, ReturnType<typeof deploy>>();

/** A deployed stack of reads, which the rows share. It lasts until this process ends. */
export function stackOf(side: Side, reads: number): ReturnType<typeof deploy> {
  const stack = stacks.get(side) ?? deploy(side, reads);
  stacks.set(side, stack);
  return stack;
}
