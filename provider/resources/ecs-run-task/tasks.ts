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
import type { Context, OperationContext } from "../../lifecycle";
import { Batcher, getOrInsert } from "../../primitives";
import { lockListOf, ownListsOf } from "./marks";
import type { Properties } from "./properties";
import { isSameTask } from "./task-state";
import { STOPPED_AT_TIMEOUT, STOPPED_FOR_DEPENDENCY, STOPPED_WHEN_DONE } from "./verdict";

const TASKS_PER_CALL = 100;
/** The least time between two DescribeTasks for one cluster. Tasks that are asked about meanwhile share the next. */
const BATCH_EVERY_MS = 150;
/** While one of those calls waits for its turn in the quota, the next collects more tasks, for up to this long. */
const MAX_BATCH_WAIT_MS = 2000;
/** How long a task may be MISSING after its start, as RunTask's documentation advises. An outage gets as long. */
export const MAX_MISSING_MS = 300_000;
/** ECS forgets a client token this long after its task has stopped. */
export const CLIENT_TOKEN_TTL_MS = 3_600_000;

async function describeAll(ecs: ECSClient, cluster: string, arns: string[]): Promise<Task[]> {
  const found: Task[] = [];
  for (let from = 0; from < arns.length; from += TASKS_PER_CALL) {
    const reply = await ecs.send(new DescribeTasksCommand({ cluster, tasks: arns.slice(from, from + TASKS_PER_CALL) }));
    found.push(...(reply.tasks ?? []));
  }
  return found;
}

/** The DescribeTasks calls for one cluster. */
interface Batches {
  batcher: Batcher<Task[]>;
  flushedAt: number;
  isAnswered: boolean;
}

const clustersOf = perClient(() => new Map<string, Batches>());

async function flushWhenDue(batches: Batches, clock: Context["clock"]): Promise<void> {
  await clock.sleep(Math.max(0, batches.flushedAt + BATCH_EVERY_MS - clock.now()));
  while (!batches.isAnswered && clock.now() < batches.flushedAt + MAX_BATCH_WAIT_MS) await clock.sleep(BATCH_EVERY_MS);
  Object.assign(batches, { flushedAt: clock.now(), isAnswered: false });
  batches.batcher.flush();
}

/** A task's state, or undefined if ECS does not know it. Tasks that are polled at the same time share one call. */
export async function describeTask(
  { client, clock }: Context,
  cluster: string,
  arn: string,
): Promise<Task | undefined> {
  const ecs = client(ECSClient);
  const describe = (arns: string[]) => describeAll(ecs, cluster, arns).finally(() => (shared.isAnswered = true));
  const create = () => ({ batcher: new Batcher(describe), flushedAt: 0, isAnswered: true });
  const shared: Batches = getOrInsert(clustersOf(ecs), cluster, create);
  if (!shared.batcher.items.size) void flushWhenDue(shared, clock);
  return (await shared.batcher.add([arn])).find((task) => isSameTask(task, arn));
}

/**
 * The tasks of a resource and of its lock, and perhaps others. Given `context.earlierRuns`, the calls do not depend on
 * what else the cluster holds. Otherwise a task of the resource may have any `startedBy`, as an earlier release's has.
 * Then this also reads all the tasks that are running, and the stopped ones of these families.
 */
export function findTasks(
  context: OperationContext,
  { cluster, lock }: Properties,
  families: string[],
): Promise<Task[]> {
  const { earlierRuns } = context;
  const lists = new Set([...ownListsOf(context), ...(lock ? [lockListOf(lock)] : []), ...(earlierRuns ?? [])]);
  const named = [...lists].map((startedBy) => ({ startedBy }));
  if (earlierRuns) return findMatching(context, cluster, named, named);
  return findMatching(context, cluster, [{}], [...named, ...families.map((family) => ({ family }))]);
}

/** The running tasks that match one of the first filters, and the stopped ones that match one of the second. */
export async function findMatching(
  context: Context,
  cluster: string,
  ofRunning: ListTasksRequest[],
  ofStopped: ListTasksRequest[],
): Promise<Task[]> {
  const list = async (desiredStatus: "RUNNING" | "STOPPED", filters: ListTasksRequest[]) =>
    (await Promise.all(filters.map((it) => listTasks(context, { cluster, desiredStatus, ...it })))).flat();
  // Running tasks are listed first, so that a task that stops between the two calls is listed twice instead of never.
  const arns = [...(await list("RUNNING", ofRunning)), ...(await list("STOPPED", ofStopped))];
  return describeAll(context.client(ECSClient), cluster, [...new Set(arns)]);
}

/** What the search for an interrupted run has found and when, by the change's id. It spares that run a second search. */
export const searchesOf: (client: object) => Map<string, { tasks: Task[]; at: number }> = perClient(() => new Map());

export const missingClusterMessage = (cluster: string, region: string): string =>
  `cluster: ${cluster} does not exist in ${region}. Check the name, the account and the region.`;

async function listTasks(context: Context, request: ListTasksRequest): Promise<string[]> {
  const { client, region } = context;
  const arns: string[] = [];
  try {
    for await (const page of paginateListTasks({ client: client(ECSClient) }, request)) {
      arns.push(...(page.taskArns ?? []));
    }
    return arns;
  } catch (cause) {
    // ECS takes `startedBy` with a status, but its documentation does not promise that.
    if (request.startedBy && (cause as Error).name === "InvalidParameterException") {
      return listTasks(context, { ...request, startedBy: undefined });
    }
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
