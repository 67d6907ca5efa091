// A task's runs: those in its history, those of deployments that have stored no result, and the rest that ECS knows.
import { same } from "../../../provider/primitives";
import { stateReader } from "../../../provider/pulumi";
import { historyWith, unescapeKeys, type History, type Inputs } from "../../../provider/pulumi/protocol";
import { tasksByHand, type RunFacts, type TaskData } from "../../../provider/resources";
import { oneOffIdsOf, type DeployedTask } from "./deployed-task";

/** ECS remembers a task for at least this long after its end. */
const ECS_MEMORY_MS = 3_600_000;

export interface TaskRun extends RunFacts {
  /** Only what a deployment records has a number. */
  number?: number;
  kind: "deployment" | "onDelete" | "one-off";
  outcome: string;
  time: string;
  oncePer?: unknown[];
  command?: string[];
  /** Args that lead to the run's account, region and cluster. */
  inputs: Inputs;
}

export type Listings = Parameters<typeof tasksByHand.findTasksOf>[3];

export const taskIdOf = ({ taskArn = "" }: RunFacts): string => tasksByHand.shortName(taskArn);

/** The component may have moved since a run, whose ARN says where it was. */
function inputsAt(inputs: Inputs, taskArn = ""): Inputs {
  const [, region, account, cluster] = /^arn:[\w-]+:ecs:([\w-]+):(\d+):task\/([^/]+)\//.exec(taskArn) ?? [];
  if (!region || !account) return inputs;
  return { ...inputs, target: { account, region }, properties: { ...inputs.properties, cluster } };
}

function storedRunsOf({ scope, inputs, record }: DeployedTask, history: History): TaskRun[] {
  const { runs, details, failures = [], hasSecrets } = history;
  // Before format 4, only the job's own result has the start and the log stream of a run.
  const data = unescapeKeys({ ...record?.data, ...record?.secrets }) as Partial<TaskData>;
  const listed = runs.map((run, at) => ({
    ...(run.taskArn === data.taskArn && data),
    ...run,
    ...details?.[at],
    exitCode: run.outcome === "succeeded" ? 0 : undefined,
    hasSecrets,
  }));
  return ([...listed, ...failures] as (Omit<TaskRun, "kind" | "inputs"> & { hasSecrets?: boolean })[]).map((run) => {
    const { taskArn, taskDefinition = "" } = run;
    // The arg that was a secret then may have changed since, so all that could have shown it is masked.
    if (run.hasSecrets && !scope.secrets.areIn([taskArn, taskDefinition]))
      for (const it of [taskArn ?? "", taskDefinition, tasksByHand.shortName(taskDefinition)]) scope.secrets.add(it);
    return { ...run, kind: "deployment", inputs: inputsAt(inputs, taskArn) };
  });
}

async function unstoredRunsOf({ scope, record, inputs }: DeployedTask, history: History, count: number) {
  const plan = await stateReader.withInterruptions(scope, await stateReader.basePlanOf(scope, record, inputs));
  const found = await stateReader.findUnstoredRuns(scope, plan.otherWork, plan.open, history);
  return found.map(({ run, inputs }, at): TaskRun => {
    const isRecent = scope.deployment.clock.now() - Date.parse(run.time) < ECS_MEMORY_MS;
    const outcome = run.outcome === "interrupted" && !run.taskArn && isRecent ? "pending" : run.outcome;
    return { ...run, outcome, number: count + at + 1, kind: "deployment", inputs };
  });
}

/** What ECS lists for each cluster and family that the state names. */
async function listedRunsOf(task: DeployedTask, listings: Listings): Promise<TaskRun[]> {
  const runs = new Map<unknown, TaskRun>();
  const all = [...task.attempts.map((it) => it.inputs), task.inputs];
  const places = new Map(
    all.map((it) => [[it.target?.region, it.properties.cluster, it.properties.taskDefinition].join(), it]),
  );
  for (const inputs of places.values()) {
    const { context, properties } = await task.open(inputs);
    const find = (ids: object) =>
      tasksByHand.findTasksOf(properties, { ...context, ...task.ids, ...ids }, inputs.target?.account ?? "", listings);
    const [own, oneOffs] = await Promise.all([find({}), find(oneOffIdsOf(task))]);
    for (const it of [...own, ...oneOffs]) {
      const isDelete = properties.onDelete && same(it.command, properties.onDelete.command);
      const kind = oneOffs.includes(it) ? "one-off" : isDelete ? "onDelete" : "deployment";
      runs.set(it.taskArn, { outcome: "", time: "", ...it, kind, inputs });
    }
  }
  return [...runs.values()];
}

/** Oldest first. */
export async function runsOf(task: DeployedTask, listings: Listings = new Map()): Promise<TaskRun[]> {
  const history = historyWith(task.history, task.record?.historyChanges);
  const stored = storedRunsOf(task, history);
  const unstored = await unstoredRunsOf(task, history, Math.max(0, ...stored.map(({ number = 0 }) => number)));
  const listed = await listedRunsOf(task, listings);
  const numbered = [...stored, ...unstored].map((run) => {
    // With `wait: false`, only ECS knows how a run has gone.
    const live = run.outcome === "started" && listed.find(({ taskArn }) => taskArn === run.taskArn);
    return live ? { ...run, ...live } : run;
  });
  const others = listed.filter(({ taskArn }) => !numbered.some((it) => it.taskArn === taskArn));
  // The numbers keep their order whatever the clocks of ECS and of the deployers have said.
  const runs = numbered.sort((a, b) => (a.number ?? 0) - (b.number ?? 0));
  for (const run of others) runs.splice(runs.findLastIndex((it) => beginningOf(it) <= beginningOf(run)) + 1, 0, run);
  return runs;
}

export const beginningOf = ({ startedAt, time }: TaskRun): string => startedAt ?? time;

/** The run that `--run` means. */
export function runNamed(runs: TaskRun[], given: string, { name, inputs }: DeployedTask): TaskRun {
  const byId = given.length >= 4 ? runs.filter((run) => taskIdOf(run).startsWith(given) || run.taskArn === given) : [];
  const run = runs.find(({ number }) => String(number) === given) ?? (byId.length === 1 ? byId[0] : undefined);
  if (run) return run;
  const list = stateReader.taskCommandOf("list", inputs);
  throw new Error(`--run: ${name} has no run ${JSON.stringify(given)}. To see its runs: ${list}`);
}
