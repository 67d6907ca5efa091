import { join } from "node:path";
import { stringify } from "yaml";
import { getOrInsert } from "../../provider/primitives";
import type { LocalAws } from "../support/local-aws";
import { addLanguage, addOurPlugin } from "../support/languages";
import { PulumiProject } from "../support/project";
import { addPlugin } from "../support/project-environment";
import { distantAws } from "./plan";

/** A file in `programs/`, or one of two plugins under a YAML program. */
export type Side = "reads" | "floor" | "usual" | "plugin" | "pluginFloor";

/** The tests have the engine and its SDK start sooner. Here both run as they do for a user. */
const AS_INSTALLED = { NODE_OPTIONS: undefined, GOGC: undefined };

/** A project whose program is a file in `programs/`. */
export function nodeProject(aws: LocalAws, main: string, env: NodeJS.ProcessEnv): Promise<PulumiProject> {
  const runtime = { name: "nodejs", options: { typescript: false } };
  return PulumiProject.create({
    copyOf: "tests/bench/programs",
    files: { "Pulumi.yaml": stringify({ name: "bench", main, runtime }) },
    env: { ...AS_INSTALLED, AWS_ENDPOINT_URL: aws.url, ...env },
  });
}

async function yamlProject(aws: LocalAws, type: string, reads: number): Promise<PulumiProject> {
  const project = await PulumiProject.create({ env: { ...AS_INSTALLED, AWS_ENDPOINT_URL: aws.url } });
  addOurPlugin(project);
  addPlugin(project, "resource-floor", `node "${join(__dirname, "programs/floor-plugin.cjs")}"`);
  await addLanguage(project, "yaml");
  const resources = Object.fromEntries(
    Array.from({ length: reads }, (_, index) => [`p${index}`, { type, properties: { parameter: `/bench/p${index}` } }]),
  );
  project.write("Pulumi.yaml", stringify({ name: "test", runtime: "yaml", resources }));
  return project;
}

function projectOf(side: Side, aws: LocalAws, reads: number): Promise<PulumiProject> {
  if (side === "plugin") return yamlProject(aws, "custom-resources:GuSSMParameter", reads);
  if (side === "pluginFloor") return yamlProject(aws, "floor:PlainParameter", reads);
  return nodeProject(aws, `${side}.cjs`, { SIZE: String(reads) });
}

async function deploy(side: Side, reads: number) {
  const aws = await distantAws();
  for (let index = 0; index < reads; index++) aws.ssm.put(`/bench/p${index}`, `value-${index}`);
  aws.ssm.put("/bench/images", JSON.stringify({ web: "1.4.2", worker: "1.4.0" }));
  aws.ecs.addCluster("bench");
  aws.ecs.addTaskDefinition("bench");
  aws.commands.bind("");
  const project = await projectOf(side, aws, reads);
  // With a checkpoint after each step, creating a thousand reads would take minutes.
  if (side !== "usual") project.env.PULUMI_SKIP_CHECKPOINTS = "true";
  await project.up();
  delete project.env.PULUMI_SKIP_CHECKPOINTS;
  return { aws, project };
}

const stacks = new Map<string, ReturnType<typeof deploy>>();

/** A deployed stack of reads, which the rows share. It lasts until this process ends. */
export function stackOf(side: Side, reads: number): ReturnType<typeof deploy> {
  return getOrInsert(stacks, `${side} ${reads}`, () => deploy(side, reads));
}
