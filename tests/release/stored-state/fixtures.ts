import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { LocalAws } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";

export const fixtureOf = (format: number): string => join(__dirname, `format-${format}.json`);

export const FORMATS = readdirSync(__dirname)
  .flatMap((file) => /^format-(\d+)\.json$/.exec(file)?.[1] ?? [])
  .map(Number);

/** The fixtures' program, with an empty stack. */
export function openProgram(aws: LocalAws): Promise<PulumiProject> {
  return PulumiProject.create({
    copyOf: "tests/release",
    passphrase: true,
    files: { "Pulumi.yaml": "name: stored\nruntime: nodejs\nmain: stored-state/program.ts\n" },
    config: { "aws:region": aws.region },
    env: { AWS_ENDPOINT_URL: aws.url },
  });
}

/** Where a kill in mid-task has left a stack, and the request that started the task. */
export const killedFixtureOf = (format: number): string => join(__dirname, `format-${format}-killed.json`);

/** The program of those fixtures, with an empty stack. */
export function openKilledProgram(aws: LocalAws): Promise<PulumiProject> {
  aws.ecs.addCluster("shop");
  aws.ecs.addTaskDefinition("web");
  aws.commands.bind("migrate", (task) => (task.log("Migrating"), { untilReleased: true }));
  const program = `
    const { ECSRunTask } = require("pulumi-aws-custom-resources");
    const args = { cluster: "shop", taskDefinition: "web", command: ["migrate"], onDelete: { command: ["drop"] } };
    exports.taskArn = new ECSRunTask("migrate", args).taskArn;`;
  return PulumiProject.create({ files: { "index.js": program }, env: aws.environment, passphrase: true });
}
