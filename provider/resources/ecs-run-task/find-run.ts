// Finds the task of one change, for a deployment that follows one that was interrupted.
import type { Task } from "@aws-sdk/client-ecs";
import type { FoundRun, OperationContext } from "../../lifecycle";
import { loadDefinition, type Definition } from "./definition";
import { prefixesOf } from "./earlier-runs";
import { logStreamOf } from "./log-stream";
import type { Properties } from "./properties";
import { watchedTaskOf, type Run } from "./run";
import { shortName } from "./task-state";
import { findTasks } from "./tasks";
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
  const tasks = await findTasks(context, properties.cluster, [definition.family], change);
  const own = tasks.filter(({ startedBy }) => isDelete || inputs.some((prefix) => startedBy?.startsWith(prefix)));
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
  const { definition, task } = await findLatestTask(properties, context, deleting);
  if (!task && context.clock.now() < since + LISTING_LAG_MS) {
    await context.clock.sleep(3000);
    return findRun(properties, context, { deleting, since });
  }
  const log = describeLog(definition, task);
  if (!task?.taskArn) return { state: "unknown", log: `ECS does not list its task, and may have forgotten it. ${log}` };

  const { taskArn: arn } = task;
  const now = context.clock.now();
  const start = { beganAt: now, families: [], slot: 0, retries: 0, onlyWatches: true };
  const pending: Run = { ...start, definition, deleting, task: watchedTaskOf(arn, now, true) };
  const stop = `aws ecs stop-task --region ${context.region} --cluster ${shortName(properties.cluster)} --task ${arn}`;
  const waiting = `Waiting for the task that an interrupted deployment has started. To stop it instead: ${stop}`;
  const kind = verdictOf(task, definition)?.kind;
  return { state: kind ? (kind === "success" ? "succeeded" : "failed") : "running", log, pending, waiting };
}
