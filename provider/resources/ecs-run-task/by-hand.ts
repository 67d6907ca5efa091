// What the `task` command asks of ECS: a component's tasks, stopping one, and what a one-off command starts from.
import { ECSClient, StopTaskCommand, type Task } from "@aws-sdk/client-ecs";
import { isNotFound, UnknownOutcomeError } from "../../aws";
import type { Context, OperationContext } from "../../lifecycle";
import { getOrInsert } from "../../primitives";
import { describeDefinition, loadDefinition } from "./definition";
import { belongsToResource } from "./earlier-runs";
import { definitionFor, factsOf, type RunFacts } from "./inspect-run";
import type { Properties } from "./properties";
import type { Run } from "./run";
import { familyOf, hasEnded, isStopping } from "./task-state";
import { describeTask, findMatching } from "./tasks";
import { STOPPED_WHEN_DONE, verdictOf } from "./verdict";

export { fetchFacts } from "./inspect-run";
export { shortName } from "./task-state";
export { findStreamsSince, printLog } from "./whole-log";

const STOPPED_BY_HAND = "custom-resources: stopped with the task command";

/** The tasks of each listing, so that components of one cluster share the calls. */
export type Listings = Map<string, Promise<Task[]>>;

/**
 * The tasks that ECS still knows of the resource with the context's ids, but for tries that a later one has replaced.
 * One that has just stopped may come twice.
 */
export async function findTasksOf(
  properties: Properties,
  context: OperationContext,
  account: string,
  listings: Listings,
): Promise<(RunFacts & { command?: string[] })[]> {
  const [{ cluster }, family] = [properties, familyOf(properties.taskDefinition)];
  const list = (...filters: [running: object[], stopped: object[]]) =>
    getOrInsert(listings, JSON.stringify([account, context.region, cluster, filters]), () =>
      findMatching(context, cluster, ...filters).catch((error: unknown) => {
        if (isNotFound(error)) return [];
        throw error;
      }),
    );
  // A task that still runs may be of a family that the component has left since.
  const all = [...(await list([{}], [])), ...(await list([], [{ family }]))];
  const found = [];
  const definitions = new Map<unknown, ReturnType<typeof definitionFor>>();
  for (const task of all.filter((it) => belongsToResource(it, context))) {
    const { taskDefinitionArn: ran, overrides } = task;
    const definition = await getOrInsert(definitions, ran, () => definitionFor(properties, ran, context));
    if (verdictOf(task, definition)?.kind === "retry") continue;
    const command = overrides?.containerOverrides?.find(({ name }) => name === definition.container)?.command;
    found.push({ ...factsOf(task, definition, context), command });
  }
  return found;
}

/** Asks ECS to stop a task. One whose command has ended gets the reason that a deployment does not take for a failure. */
export async function stopByHand(properties: Properties, arn: string, context: Context): Promise<void> {
  const { cluster } = properties;
  const task = await describeTask(context, cluster, arn);
  if (task && isStopping(task)) return;
  const { container } = await definitionFor(properties, task?.taskDefinitionArn, context);
  const reason = task && hasEnded(task, container) ? STOPPED_WHEN_DONE : STOPPED_BY_HAND;
  await context
    .client(ECSClient)
    .send(new StopTaskCommand({ cluster, task: arn, reason }))
    .catch((cause: unknown) => Promise.reject(new UnknownOutcomeError(`Cannot stop ${arn}`, { cause })));
}

/** The lifecycle's input for another command of a component. Undefined if its definition has been deregistered. */
export async function oneOffInputOf(
  properties: Properties,
  command: string[],
  context: Context,
): Promise<Properties | undefined> {
  const described = await describeDefinition(context, properties.taskDefinition);
  if (described.status !== "ACTIVE") return undefined;
  const { container } = await loadDefinition(properties, context, described);
  const containerOverrides = properties.containerOverrides?.map((it) =>
    it.name === container ? { ...it, command: undefined } : it,
  );
  const { oncePer, onDelete, ...rest } = properties;
  return { ...rest, command, containerOverrides, triggers: [], wait: true, logs: false };
}

/** How far a run has come, given the state that the lifecycle has returned for its next poll. */
export function stageOf(pending: unknown): { arn?: string; isShown: boolean; mayHaveTask: boolean } {
  const { task, retries } = pending as Run;
  // A try that has failed may only have lost its reply.
  return { arn: task?.arn, isShown: task?.status !== undefined, mayHaveTask: !task && retries > 0 };
}
