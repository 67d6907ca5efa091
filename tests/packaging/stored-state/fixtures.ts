import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { LocalAws } from "../../local-aws";
import { PulumiProject } from "../../tools/project";

export const fixtureOf = (format: number): string => join(__dirname, `format-${format}.json`);

export const FORMATS = readdirSync(__dirname)
  .flatMap((file) => /^format-(\d+)\.json$/.exec(file)?.[1] ?? [])
  .map(Number);

/** The fixtures' program, with an empty stack. */
export function openProgram(aws: LocalAws): Promise<PulumiProject> {
  return PulumiProject.create({
    copyOf: "tests/packaging",
    files: { "Pulumi.yaml": "name: stored\nruntime: nodejs\nmain: stored-state/program.ts\n" },
    config: { "aws:region": aws.region },
    env: { AWS_ENDPOINT_URL: aws.url },
  });
}
