// Stacks of many tasks, in Node.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../../support/scratch-folder";
import { costOf, type Cost } from "../cost";
import { absolute, calls, count, duration, growth, ratio, type Figure, type Sizes } from "../figures";
import { distantAws, range, type Plan } from "../plan";
import { interleave } from "../sampling";
import { callsOf, expectRuns, nodeStack, noOpUp, PARALLEL, sharedTasks, timeOfNoOpUp, type Stack } from "../stacks";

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

export async function costOfFirstUp({ aws, project }: Stack, tasks: number): Promise<Cost> {
  const before = aws.commands.tasks().length;
  const cost = await costOf(() => project.up(...PARALLEL), aws);
  expectRuns(aws, before + tasks);
  return cost;
}

export async function manyTasks({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(30), size(300)];
  const costs = await interleave(turns(1), sizes, async (tasks) =>
    costOfFirstUp(await nodeStack(await distantAws(), "tasks", tasks), tasks),
  );
  return growth((it) => `Node: first \`up\` of ${it} tasks`, sizes, costs, { calls: { must: 10, aim: 8 } });
}
