// The `task` command, and the deployment of a task whose log is long.
import { runCommand } from "../command";
import { costOf, type Cost } from "../cost";
import { growth, type Figure, type Sizes } from "../figures";
import { distantAws, type Plan } from "../plan";
import { interleave } from "../sampling";
import { costOfFirstUp, nodeStack, sharedTasks, type Stack } from "../stacks";

/** @param holds Says whether the output is whole. */
function costOfCommand({ aws, project }: Stack, args: string[], holds: (output: string) => boolean): Promise<Cost> {
  return costOf(async () => {
    const output = await runCommand(["task", ...args], { cwd: project.dir, env: project.env });
    if (!holds(output)) throw new Error(`task ${args.join(" ")} has left something out.`);
  }, aws);
}

async function list({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(5), size(50)];
  const costs = await interleave(turns(1), sizes, async (tasks) =>
    costOfCommand(await sharedTasks(tasks), ["list", "--json"], (output) => JSON.parse(output).length === tasks),
  );
  return growth((it) => `\`task list\` of ${it} tasks`, sizes, costs);
}

async function costsOfLog(lines: number): Promise<{ up: Cost; logs: Cost }> {
  const aws = await distantAws({ quotas: true });
  aws.commands.bind("", (it) => it.logMany(lines, (index) => `INFO Moved order ${index} to the new table.`));
  const stack = await nodeStack(aws, "tasks", 1);
  const up = await costOfFirstUp(stack, 1);
  const isWhole = (output: string) => output.match(/Moved order/g)?.length === lines;
  return { up, logs: await costOfCommand(stack, ["logs", "migrate-0"], isWhole) };
}

async function logs({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(10_000), size(200_000)];
  const [small, large] = await interleave(turns(1), sizes, costsOfLog);
  const costsOf = (step: "up" | "logs"): [Cost[], Cost[]] => [small.map((it) => it[step]), large.map((it) => it[step])];
  return [
    ...growth((it) => `Node: \`up\` of a task that logs ${it} lines`, sizes, costsOf("up")),
    ...growth((it) => `\`task logs\` of ${it} lines`, sizes, costsOf("logs")),
  ];
}

export const task = async (plan: Plan): Promise<Figure[]> => [...(await list(plan)), ...(await logs(plan))];
