// Stacks on the real engine, each with a local AWS of its own.
import { join } from "node:path";
import { stringify } from "yaml";
import { getOrInsert } from "../../provider/primitives";
import type { LocalAws } from "../support/local-aws";
import { addLanguage, addOurPlugin } from "../support/languages";
import { PulumiProject } from "../support/project";
import { addPlugin } from "../support/project-environment";
import { costOf, type Cost } from "./cost";
import { distantAws, range } from "./plan";
import { millisecondsOf } from "./sampling";

export interface Stack {
  aws: LocalAws;
  project: PulumiProject;
}

/** The tests have the engine and its SDK start sooner. Here both run as they do for a user. */
const AS_INSTALLED = { NODE_OPTIONS: undefined, GOGC: undefined };

/** This many tasks may run at once. Pulumi's default depends on the number of cores. */
export const AT_ONCE = 64;
export const PARALLEL = ["--parallel", String(AT_ONCE)];

/** A stack whose program is a file in `programs/`, which takes its size from the variable SIZE. */
export async function nodeStack(aws: LocalAws, program: string, size: number, env?: NodeJS.ProcessEnv): Promise<Stack> {
  const runtime = { name: "nodejs", options: { typescript: false } };
  const project = await PulumiProject.create({
    copyOf: "tests/bench/programs",
    files: { "Pulumi.yaml": stringify({ name: "bench", main: `${program}.cjs`, runtime }) },
    env: { ...AS_INSTALLED, AWS_ENDPOINT_URL: aws.url, SIZE: String(size), ...env },
  });
  return { aws, project };
}

/** A stack of components from our plugin, or from `programs/floor-plugin.cjs`. */
export async function yamlStack(aws: LocalAws, size: number, resourceOf: (index: number) => object): Promise<Stack> {
  const project = await PulumiProject.create({ env: { ...AS_INSTALLED, AWS_ENDPOINT_URL: aws.url } });
  addOurPlugin(project);
  addPlugin(project, "resource-floor", `node "${join(__dirname, "programs/floor-plugin.cjs")}"`);
  await addLanguage(project, "yaml");
  const resources = Object.fromEntries(range(size).map((index) => [`p${index}`, resourceOf(index)]));
  project.write("Pulumi.yaml", stringify({ name: "test", runtime: "yaml", resources }));
  return { aws, project };
}

/** For a stack without tasks. With a checkpoint after each step, creating a thousand reads would take minutes. */
export async function deployQuickly(stack: Stack): Promise<Stack> {
  await stack.project.withEnv({ PULUMI_SKIP_CHECKPOINTS: "true" }, () => stack.project.up());
  return stack;
}

export async function costOfFirstUp({ aws, project }: Stack, tasks: number): Promise<Cost> {
  const cost = await costOf(() => project.up(...PARALLEL), aws);
  expectRuns(aws, tasks);
  return cost;
}

/** A deployed stack of `programs/tasks.cjs`. */
export async function deployTasks(size: number): Promise<Stack & { firstUp: Cost }> {
  const stack = await nodeStack(await distantAws(), "tasks", size);
  return { ...stack, firstUp: await costOfFirstUp(stack, size) };
}

const stacksOfTasks = new Map<number, ReturnType<typeof deployTasks>>();

/** The same, but shared between the rows. */
export const sharedTasks: typeof deployTasks = (size) => getOrInsert(stacksOfTasks, size, () => deployTasks(size));

export async function callsOf(aws: LocalAws, work: () => Promise<unknown>): Promise<number> {
  const before = aws.calls.length;
  await work();
  return aws.calls.length - before;
}

export const noOpUp = ({ project }: Stack): Promise<string> => project.up("--expect-no-changes");

export const timeOfNoOpUp = (stack: Stack): Promise<number> => millisecondsOf(() => noOpUp(stack));

/** A row that has done less work than it claims, or more, has measured nothing. */
export function expectRuns(aws: LocalAws, expected: number): void {
  const runs = aws.commands.started("migrate").length;
  if (runs !== expected) throw new Error(`Expected ${expected} tasks to run, but ${runs} did.`);
}
