// Stacks of many tasks, in Node.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Answers } from "../../../provider/pulumi/answers";
import { createProvider } from "../../../provider/pulumi/provider";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { scratchFolder } from "../../support/scratch-folder";
import { absolute, calls, count, duration, growth, ratio, type Figure, type Sizes } from "../figures";
import { range, virtualAws, type Plan } from "../plan";
import { interleave } from "../sampling";
import { AT_ONCE, callsOf, expectRuns, noOpUp, sharedTasks, timeOfNoOpUp } from "../stacks";

export async function unchangedTasks({ size }: Plan): Promise<Figure[]> {
  const stack = await sharedTasks(size(50));
  const work = `No-op \`up\`, ${size(50)} tasks of one definition`;
  return [absolute({ work, unit: calls, ours: [await callsOf(stack.aws, () => noOpUp(stack))], must: 5, aim: 2 })];
}

export async function temporaryFiles({ size, turns }: Plan): Promise<Figure[]> {
  const [tasks, files] = [size(20), size(60_000)];
  const stack = await sharedTasks(tasks);
  const [full, empty] = [scratchFolder("full"), scratchFolder("empty")];
  for (const index of range(files)) writeFileSync(join(full.path, `file-${index}`), "");
  const { TMPDIR } = stack.project.env;
  const [ours, others] = await interleave(turns(5), [full, empty], ({ path }) => {
    stack.project.env.TMPDIR = path;
    return timeOfNoOpUp(stack).finally(() => Object.assign(stack.project.env, { TMPDIR }));
  });
  full.remove();
  const work = `No-op \`up\`, ${tasks} tasks, ${count(files)} files in the temporary folder`;
  return [ratio({ work, unit: duration, ours, beside: ["No files", others], must: 1.1, aim: 1 })];
}

export async function firstUp({ size }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(5), size(50)];
  const [small, large] = [await sharedTasks(sizes[0]), await sharedTasks(sizes[1])];
  return growth((it) => `Node: first \`up\` of ${it} tasks`, sizes, [[small.firstUp], [large.firstUp]]);
}

/** One provider serves all the tasks, as in a deployment. The engine would spend minutes on writing their state. */
async function callsOfFirstUp(tasks: number): Promise<number> {
  const aws = virtualAws({ quotas: true });
  const { clock, requestHandler } = aws;
  const idle = { print: async () => undefined, answers: new Answers({}), stayingLists: async () => [] };
  const provider = createProvider({ clock, requestHandler, ...idle });
  const queue = range(tasks).values();
  const worker = async () => {
    for (const index of queue) {
      const component = `urn:pulumi:dev::bench::custom-resources:index:ECSRunTask::migrate-${index}`;
      const args = { cluster: "bench", taskDefinition: "bench:1", command: ["migrate", `tenant-${index}`] };
      await new LocalResource({ type: "ECSRunTask" }, { component }).up(args, { provider });
    }
  };
  await Promise.all(range(AT_ONCE).map(worker));
  expectRuns(aws, tasks);
  return aws.calls.length;
}

export async function manyTasks({ size, turns }: Plan): Promise<Figure[]> {
  const [many, few] = [size(300), size(30)];
  const [ours, others] = await interleave(turns(1), [many, few], callsOfFirstUp);
  const work = `First \`up\` of ${many} tasks`;
  return [ratio({ work, unit: calls, ours, beside: [`${few} tasks`, others], must: 10, aim: 8 })];
}
