// The calls that describe, list and stop tasks.
import {
  DescribeTasksCommand,
  ECSClient,
  paginateListTasks,
  StopTaskCommand,
  type ListTasksRequest,
  type Task,
} from "@aws-sdk/client-ecs";
import { isNotFound, isTransient, NotFoundError, perClient, UnknownOutcomeError } from "../../aws";
import type { Context } from "../../lifecycle";
import { Batcher, getOrInsert } from "../../primitives";
import { isSameTask } from "./task-state";
import { STOPPED_AT_TIMEOUT, STOPPED_FOR_DEPENDENCY, STOPPED_WHEN_DONE } from "./verdict";

const TASKS_PER_CALL = 100;
/** The least time between two DescribeTasks for one cluster. Tasks that are asked about meanwhile share the next. */
const BATCH_EVERY_MS = 150;
/** How long a task may be MISSING after its start, as RunTask's documentation advises. An outage gets as long. */
export const MAX_MISSING_MS = 300_000;

async function describeAll(ecs: ECSClient, cluster: string, arns: string[]): Promise<Task[]> {
  const found: Task[] = [];
  for (let from = 0; from < arns.length; from += TASKS_PER_CALL) {
    const reply = await ecs.send(new DescribeTasksCommand({ cluster, tasks: arns.slice(from, from + TASKS_PER_CALL) }));
    found.push(...(reply.tasks ?? []));
  }
  return found;
}

const clustersOf = perClient(() => new Map<string, { batcher: Batcher<Task[]>; flushedAt: number }>());

/** A task's state, or undefined if ECS does not know it. Tasks that are polled at the same time share one call. */
export async function describeTask(
  { client, clock }: Context,
  cluster: string,
  arn: string,
): Promise<Task | undefined> {
  const ecs = client(ECSClient);
  const create = () => ({ batcher: new Batcher((arns) => describeAll(ecs, cluster, arns)), flushedAt: 0 });
  const shared = getOrInsert(clustersOf(ecs), cluster, create);
  if (!shared.batcher.items.size) {
    void clock.sleep(Math.max(0, shared.flushedAt + BATCH_EVERY_MS - clock.now())).then(() => {
      shared.flushedAt = clock.now();
      shared.batcher.flush();
    });
  }
  return (await shared.batcher.add([arn])).find((task) => isSameTask(task, arn));
}

/**
 * The tasks whose `startedBy` begins with a prefix: all that are running in the cluster, and the stopped ones of some
 * families. ListTasks itself matches `startedBy` only whole, and only for running tasks.
 */
export async function findTasks(
  context: Context,
  cluster: string,
  families: string[],
  prefix: string,
): Promise<Task[]> {
  // Running tasks are listed first, so that a task that stops between the two calls is listed twice instead of never.
  const arns = await listTasks(context, { cluster, desiredStatus: "RUNNING" });
  for (const family of families)
    arns.push(...(await listTasks(context, { cluster, desiredStatus: "STOPPED", family })));
  const tasks = await describeAll(context.client(ECSClient), cluster, [...new Set(arns)]);
  return tasks.filter(({ startedBy }) => startedBy?.startsWith(prefix));
}

export const missingClusterMessage = (cluster: string, region: string): string =>
  `cluster: ${cluster} does not exist in ${region}. Check the name, the account and the region.`;

async function listTasks({ client, region }: Context, request: ListTasksRequest): Promise<string[]> {
  const arns: string[] = [];
  try {
    for await (const page of paginateListTasks({ client: client(ECSClient) }, request)) {
      arns.push(...(page.taskArns ?? []));
    }
    return arns;
  } catch (cause) {
    if (!isNotFound(cause)) throw new Error("Cannot look for earlier runs", { cause });
    throw new NotFoundError(missingClusterMessage(request.cluster ?? "", region));
  }
}

const STOP_EXPLANATIONS = {
  [STOPPED_WHEN_DONE]: "whose container has ended",
  [STOPPED_AT_TIMEOUT]: "which exceeded timeoutSeconds",
  [STOPPED_FOR_DEPENDENCY]: "which waits for a container that has failed",
};

export type StopReason = keyof typeof STOP_EXPLANATIONS;

/** Returns whether ECS has taken the request. If not, the next poll asks again. */
export async function stopTask(
  { client }: Context,
  cluster: string,
  arn: string,
  reason: StopReason,
): Promise<boolean> {
  try {
    await client(ECSClient).send(new StopTaskCommand({ cluster, task: arn, reason }));
    return true;
  } catch (cause) {
    if (isTransient(cause)) return false;
    throw new UnknownOutcomeError(`Cannot stop ${arn}, ${STOP_EXPLANATIONS[reason]}`, { cause });
  }
}
