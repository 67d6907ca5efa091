// Finds the task of one change, for a deployment that follows one that was interrupted.
import { ECSClient, type Task } from "@aws-sdk/client-ecs";
import type { FoundRun, OperationContext } from "../../lifecycle";
import { loadDefinition, type Definition } from "./definition";
import { prefixesOf } from "./earlier-runs";
import { logStreamOf } from "./log-stream";
import { identityOf } from "./marks";
import type { Properties } from "./properties";
import { watchedTaskOf, type Run } from "./run";
import { CLIENT_TOKEN_TTL_MS, findTasks, MAX_MISSING_MS, searchesOf } from "./tasks";
import { verdictOf } from "./verdict";

/** ECS may not list a task in its first seconds. */
const LISTING_LAG_MS = 12_000;

/** The change's latest task. A delete may have used another revision than its properties name. */
export async function findLatestTask(
  properties: Properties,
  context: OperationContext,
  isDelete: boolean,
): Promise<{ definition: Definition; task?: Task }> {
  const definition = await loadDefinition(properties, context);
  const { change, inputs } = prefixesOf(properties, definition.container, context);
  const tasks = await findTasks(context, properties, [definition.family]);
  if (!isDelete) searchesOf(context.client(ECSClient)).set(context.changeId, { tasks, at: context.clock.now() });
  const own = tasks.filter((task) => (isDelete ? [change] : inputs).some((it) => identityOf(task).startsWith(it)));
  return { definition, task: own.sort((a, b) => Number(a.createdAt) - Number(b.createdAt)).at(-1) };
}

function describeLog(definition: Definition, task?: Task): string {
  const { logs, container } = definition;
  if (!logs) return `${container} does not log to CloudWatch.`;
  const stream = task && logStreamOf(definition, task);
  if (stream) return `Its log is in log group ${logs.group}, stream ${stream}.`;
  const streams = logs.prefix ? `, in a stream that starts with ${logs.prefix}/${container}/` : "";
  return `If it has run, its log is in log group ${logs.group}${streams}.`;
}

export async function findRun(
  properties: Properties,
  context: OperationContext,
  { deleting, since = 0 }: { deleting: boolean; since?: number },
): Promise<FoundRun> {
  // ECS would still know the task of so recent a deployment. One that has none was killed while it waited for its lock,
  // and it may have stopped waiting only just now.
  const began = context.clock.now();
  const mayHaveWaited = properties.lock !== undefined && began - since < CLIENT_TOKEN_TTL_MS - MAX_MISSING_MS;
  let found = await findLatestTask(properties, context, deleting);
  while (!found.task && context.clock.now() < (mayHaveWaited ? began : since) + LISTING_LAG_MS) {
    await context.clock.sleep(3000);
    found = await findLatestTask(properties, context, deleting);
  }
  const { definition, task } = found;
  if (!task && mayHaveWaited) return { state: "none", log: "It has started no task." };
  const log = describeLog(definition, task);
  if (!task?.taskArn) return { state: "unknown", log: `ECS does not list its task, and may have forgotten it. ${log}` };

  const { taskArn: arn } = task;
  const now = context.clock.now();
  const start = { beganAt: now, families: [], slot: 0, retries: 0, onlyWatches: true };
  const pending: Run = { ...start, definition, deleting, task: watchedTaskOf(arn, now, true) };
  const kind = verdictOf(task, definition)?.kind;
  return { state: kind ? (kind === "success" ? "succeeded" : "failed") : "running", log, pending };
}
