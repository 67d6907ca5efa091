import type { Task } from "@aws-sdk/client-ecs";
import type { Context, OperationContext } from "../../lifecycle";
import { digest, withAssetsAsHashes } from "../../primitives";
import { describeDefinition } from "./definition";
import { identityOf, STARTED_BY } from "./marks";
import { runOf, type Properties } from "./properties";
import {
  awaitedDependencyOf,
  dependenciesOf,
  failedDependencyOf,
  hasEnded,
  hasStarted,
  isStopped,
  isStopping,
} from "./task-state";
import { CLIENT_TOKEN_TTL_MS, MAX_MISSING_MS } from "./tasks";
import { essentialSidecarsOf, isFailing, verdictOf, type ContainerRoles } from "./verdict";

/** Prefixes of a task's identity, each longer than the last. Later releases read them from earlier releases' tasks. */
export interface IdentityPrefixes {
  /** Identifies the change. It stays the same, whatever the inputs, until a deployment of the resource succeeds. */
  change: string;
  /** Adds the inputs. The second form is that of earlier releases, which also hashed an asset's path. */
  inputs: [string, string];
  /** Adds the attempt, which is one `pulumi up`. */
  attempt: string;
}

const resourcePrefixOf = ({ resourceId }: OperationContext) => `${STARTED_BY}${digest(resourceId)}/`;

/**
 * An identity must fit in `startedBy`, which has no room for another part. So this hash of the component's id replaces
 * the first half of the attempt's.
 */
const componentHashOf = (componentId: string) => digest(componentId).slice(0, 10);

export function prefixesOf(properties: Properties, container: string, context: OperationContext): IdentityPrefixes {
  const change = `${resourcePrefixOf(context)}${digest(context.changeId)}/`;
  // The change's id salts the hash, since the inputs may hold a secret.
  const prefixOf = (inputs: unknown) => `${change}${digest(context.changeId, inputs)}/`;
  const run = runOf(properties, container);
  const inputs = prefixOf(withAssetsAsHashes(run));
  const [componentHash = ""] = context.componentIds?.map(componentHashOf) ?? [];
  const attempt = `${inputs}${componentHash}${digest(context.attemptId).slice(componentHash.length)}/`;
  return { change, inputs: [inputs, prefixOf(run)], attempt };
}

/** Whether a task was started for this resource, or for one that it has replaced in the same component. */
export function belongsToResource(task: Task, context: OperationContext): boolean {
  const identity = identityOf(task);
  const attempt = identity.split("/")[4] ?? "";
  const { componentIds = [] } = context;
  return (
    identity.startsWith(resourcePrefixOf(context)) || componentIds.some((id) => attempt.startsWith(componentHashOf(id)))
  );
}

/** Whether a task runs this change with these inputs, and has not failed. */
export const isUnfailedRunOfChange = (task: Task, { inputs }: IdentityPrefixes, roles: ContainerRoles): boolean =>
  inputs.some((prefix) => identityOf(task).startsWith(prefix)) && !isFailing(task, roles);

/** An identity ends in this suffix, which tells a later run which container was the main one. */
export const containerSuffixOf = (container = ""): string => `-${digest(container)}`;

/**
 * An earlier task's main container, which may differ from this run's. Undefined if the task does not show which it is.
 */
function mainContainerOf(task: Task): string | undefined {
  const { containers, overrides } = task;
  const named = containers?.find(({ name }) => identityOf(task).endsWith(containerSuffixOf(name)));
  return (named ?? overrides?.containerOverrides?.find((it) => it.command?.length))?.name;
}

export const isStillRunning = (task: Task): boolean => !hasEnded(task, mainContainerOf(task));

/**
 * Whether an earlier task waits for a container that has failed, or that is still unhealthy after `timeoutSeconds`.
 * This reads the earlier task's own definition, whose dependencies may differ from this run's.
 */
export async function isStuck(
  task: Task,
  container: string,
  timeoutSeconds: number,
  context: Context,
): Promise<boolean> {
  const isOverdue = context.clock.now() - (task.createdAt?.getTime() ?? Infinity) >= timeoutSeconds * 1000;
  const isUnhealthy = isOverdue && task.containers?.some((it) => it.healthStatus === "UNHEALTHY");
  const mayBeStuck = isUnhealthy === true || task.containers?.some(isStopped);
  if (!mayBeStuck || task.startedAt || isStopping(task)) return false;
  const { containerDefinitions = [] } = await describeDefinition(context, task.taskDefinitionArn ?? "");
  const main = mainContainerOf(task) ?? container;
  const dependent = { container: main, dependencies: dependenciesOf(containerDefinitions, main) };
  return Boolean(failedDependencyOf(task, dependent) ?? (isUnhealthy && awaitedDependencyOf(task, dependent)));
}

/** Why no new task may start now. */
export type EarlierTask =
  | { kind: "running"; task: Task }
  | { kind: "adopt"; arn: string; ended: boolean }
  | { kind: "expiring"; seconds: number };

/**
 * What a resource's earlier tasks mean for a new run, or undefined when it may start.
 *
 * @param isNewRun An earlier deployment may have seen those that have ended fail.
 */
export function earlierTaskOf(
  tasks: Task[],
  prefixes: IdentityPrefixes,
  roles: ContainerRoles,
  now: number,
  isNewRun = false,
): EarlierTask | undefined {
  const has = (prefix: string, task: Task) => identityOf(task).startsWith(prefix);
  // What another change has run since, such as an `onDelete`, may have undone a task's work.
  const isOutdated = ({ createdAt = new Date(now) }: Task) =>
    tasks.some((it) => !has(prefixes.change, it) && hasStarted(it, roles.container) && (it.createdAt ?? 0) > createdAt);
  // A task that failed because a sidecar was seen to end first looks like a success afterwards. So where there is such
  // a sidecar, an ended task counts only if no deployment has judged it, nor started another in its place.
  const mayHaveFailed = (task: Task) =>
    essentialSidecarsOf(roles).length > 0 &&
    hasEnded(task, roles.container) &&
    (isNewRun || tasks.some((it) => has(prefixes.inputs[0], it) && Number(it.createdAt) > Number(task.createdAt)));
  const own = tasks.find((task) => {
    if (verdictOf(task, roles)?.kind === "retry") return false;
    if (has(prefixes.attempt, task)) return true;
    // A failed task is reused only within its own attempt. A new `pulumi up` runs the command again.
    return isUnfailedRunOfChange(task, prefixes, roles) && !isOutdated(task) && !mayHaveFailed(task);
  });
  const other = tasks.find((task) => task !== own && isStillRunning(task));
  if (other) return { kind: "running", task: other };
  if (own) return { kind: "adopt", arn: own.taskArn ?? "", ended: verdictOf(own, roles) !== undefined };

  // Wait for a used client token that is about to expire. If we skipped it now, a later try could find it free before
  // ECS lists our new task, and would start a second one.
  const expiresInMs = tasks
    .filter((task) => has(prefixes.change, task))
    .map(({ stoppedAt }) => (stoppedAt?.getTime() ?? now) + CLIENT_TOKEN_TTL_MS - now)
    .find((left) => left > 0 && left < MAX_MISSING_MS);
  return expiresInMs === undefined ? undefined : { kind: "expiring", seconds: Math.ceil(expiresInMs / 1000) };
}
