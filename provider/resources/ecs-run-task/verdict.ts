import type { Task } from "@aws-sdk/client-ecs";
import { isRetryable, mayHaveNoRoute, withHint } from "./retry-reasons";
import {
  containerOf,
  failedDependencyOf,
  hasEnded,
  hasStarted,
  isStopped,
  ranOutOfMemory,
  type Dependency,
  type UnmetDependency,
} from "./task-state";

/** Our own reasons for stopping a task. Never reword them: later releases read them from earlier releases' tasks. */
export const STOPPED_WHEN_DONE = "custom-resources: the container has ended";
export const STOPPED_AT_TIMEOUT = "custom-resources: timed out";
export const STOPPED_FOR_DEPENDENCY = "custom-resources: a container in dependsOn has failed";

export type Verdict =
  | { kind: "success" }
  | {
      /** With "retry", the command never started, and another try may work. */
      kind: "failure" | "retry";
      cause: string;
      /** The container whose failure kept the main one from starting. */
      dependency?: string;
      /** It failed as it would in a subnet with no route. */
      noRoute?: boolean;
    };

export interface ContainerRoles {
  /** The main container, whose exit code decides whether the run has succeeded. */
  container: string;
  /** The essential containers. ECS stops the task when one of them ends. */
  essential: string[];
  /** The main container's dependencies. They are absent if a Lambda function of an earlier release began the run. */
  dependencies?: Dependency[];
  /** The containers that start only once the main one has ended. */
  followers?: string[];
}

/** What earlier polls have seen of a task, and a stopped task no longer shows. */
export interface Sightings {
  /** The container that the main one was last seen waiting for. */
  awaited?: UnmetDependency;
  /** The main container or an essential sidecar, if one was seen to end before the other. */
  endedFirst?: string;
}

/** The containers whose end would interrupt the command. */
export const essentialSidecarsOf = ({ container, essential, followers = [] }: ContainerRoles): string[] =>
  essential.filter((name) => name !== container && !followers.includes(name));

/** Which has ended first, the main container or an essential sidecar, if the task shows that just now. */
export function endedFirstIn(task: Task, roles: ContainerRoles): string | undefined {
  const sidecar = essentialSidecarsOf(roles).find((name) => hasEnded(task, name));
  if (!hasEnded(task, roles.container)) return sidecar;
  return sidecar ? undefined : roles.container;
}

/** The codes of a clean exit, SIGKILL and SIGTERM, which is how sidecars end at shutdown. */
const SHUTDOWN_CODES = [0, 137, 143];

const TIMED_OUT = "it timed out, and was stopped. Raise timeoutSeconds";
const WAITED_FOR_LOCK =
  "it was waiting for a database lock. Its statement may then still be queued, and block other queries: " +
  "end that session, and set PostgreSQL's lock_timeout";

/** Whether the task was stopped by anything but the end of a container. */
function wasInterrupted({ stopCode, stoppedReason }: Task): boolean {
  if (stoppedReason === STOPPED_WHEN_DONE || stoppedReason === STOPPED_FOR_DEPENDENCY) return false;
  if (stopCode) return stopCode !== "EssentialContainerExited";
  return Boolean(stoppedReason) && !stoppedReason?.startsWith("Essential container");
}

/** Whether the task has failed, or can only fail. */
export function isFailing(task: Task, roles: ContainerRoles): boolean {
  const verdict = verdictOf(task, roles);
  if (verdict) return verdict.kind !== "success";
  return wasInterrupted(task) || Boolean(containerOf(task, roles.container)?.exitCode);
}

const failure = (cause: string): Verdict => ({ kind: "failure", cause });

/** What ECS says of the task and of these containers. */
function reasonsOf(task: Task, names: (string | undefined)[]): string[] {
  const reasons = [task.stoppedReason, ...names.map((name) => containerOf(task, name)?.reason)];
  return [...new Set(reasons.flatMap((reason) => (reason ? [reason] : [])))];
}

const allReasonsOf = (task: Task) => reasonsOf(task, task.containers?.map(({ name }) => name) ?? []);

const describeReasons = (task: Task, name: string) => reasonsOf(task, [name]).join("; ") || "ECS gave no reason";

/**
 * Why a task did not start. On EC2, any container's failed pull can stop the task. So if the main container, the
 * essential ones and its dependencies give no specific reason, this uses the reasons of all containers.
 */
function startReasonsOf(task: Task, { container, essential, dependencies = [] }: ContainerRoles): string[] {
  const reasons = reasonsOf(task, [container, ...essential, ...dependencies.map((it) => it.name)]);
  return reasons.every((it) => /^(Task failed to start|Essential container in task exited)\.?$/.test(it))
    ? allReasonsOf(task)
    : reasons;
}

/**
 * Whether Spot interrupted the task before the command can have begun. A container gets a runtime id before it starts.
 */
function wasReclaimedBeforeStart(task: Task, name: string): boolean {
  const isSpot = task.stopCode === "SpotInterruption" || task.stopCode === "TerminationNotice";
  return isSpot && !hasStarted(task, name) && !containerOf(task, name)?.runtimeId;
}

/** What a task's state means for the deployment, or undefined while that is still open. */
export function verdictOf(task: Task, roles: ContainerRoles, seen: Sightings = {}): Verdict | undefined {
  const verdict = judge(task, roles, seen);
  if (!verdict || verdict.kind === "success") return verdict;
  const { cause } = verdict;
  const otherReasons = (task.containers ?? []).flatMap(({ name = "", reason }) => {
    const isInCause = !reason || (cause.includes(reason) && (name === roles.container || name === verdict.dependency));
    return isInCause ? [] : [`Container ${name}: ${reason}`];
  });
  const sentences = [cause, ...otherReasons].map((it) => it.replace(/\.$/, ""));
  return {
    ...verdict,
    cause: withHint(sentences.join(". "), hasStarted(task, roles.container) ? [] : allReasonsOf(task)),
  };
}

function judge(task: Task, roles: ContainerRoles, { awaited, endedFirst }: Sightings): Verdict | undefined {
  const { container: name } = roles;
  const { stopCode, stoppedReason } = task;
  const container = containerOf(task, name);
  const failedToStart = stopCode === "TaskFailedToStart";
  const startReasons = startReasonsOf(task, roles);
  const retryable = !hasStarted(task, name) && isRetryable(startReasons);
  const notStarted = { kind: retryable ? "retry" : "failure", noRoute: mayHaveNoRoute(startReasons) } as const;
  const neverStarted = (it: UnmetDependency) => `${name} never started: it depends on ${it.name}, which ${it.state}`;

  // ECS may leave such a task PENDING for ever, so this does not wait for a stop code.
  const dependency = (failedToStart ? !retryable : !wasInterrupted(task)) && failedDependencyOf(task, roles);
  if (dependency) {
    const cause = neverStarted(dependency);
    const said = failedToStart && stoppedReason && !cause.includes(stoppedReason) ? `. ECS said: ${stoppedReason}` : "";
    return { ...notStarted, cause: cause + said, dependency: dependency.name };
  }

  if (!isStopped(task) && (container?.exitCode === undefined || !stopCode)) return undefined;
  if (stoppedReason === STOPPED_AT_TIMEOUT) {
    if (hasStarted(task, name)) return failure(`${TIMED_OUT}, unless ${WAITED_FOR_LOCK}`);
    if (!awaited) return failure(TIMED_OUT);
    const cause = `it timed out, and was stopped. ${neverStarted(awaited)}. Fix that container, or raise timeoutSeconds`;
    return { kind: "failure", cause, dependency: awaited.name };
  }
  if (ranOutOfMemory(container)) return failure(`${name} ran out of memory. Raise memory`);
  // Older EC2 agents report a failed pull as the end of an essential container.
  if (failedToStart || (retryable && !wasInterrupted(task)))
    return { ...notStarted, cause: `it did not start: ${describeReasons(task, name)}` };
  if (wasReclaimedBeforeStart(task, name)) {
    return { kind: "retry", cause: `Spot interrupted it before ${name} started: ${describeReasons(task, name)}` };
  }
  if (wasInterrupted(task) || stoppedReason === STOPPED_FOR_DEPENDENCY) {
    return failure(`it was stopped early (${stopCode ?? "no stop code"}): ${describeReasons(task, name)}`);
  }
  return verdictOfExit(task, roles, endedFirst);
}

/** The verdict that follows from the containers' exit codes, for a task that nothing interrupted. */
function verdictOfExit(task: Task, roles: ContainerRoles, endedFirst?: string): Verdict {
  const { container: name, essential } = roles;
  const { exitCode, reason } = containerOf(task, name) ?? {};
  const sidecars = essentialSidecarsOf(roles).flatMap((it) => containerOf(task, it) ?? []);
  const outOfMemory = sidecars.find(ranOutOfMemory)?.name;
  if (outOfMemory)
    return failure(`the essential container ${outOfMemory} ran out of memory, so ${name} was stopped early`);
  if (exitCode === undefined) return failure(`${name} has no exit code: ${describeReasons(task, name)}`);
  if (exitCode !== 0) return failure(`${name} exited with code ${exitCode}${reason ? ` (${reason})` : ""}`);
  if (endedFirst === name || task.stoppedReason === STOPPED_WHEN_DONE) return { kind: "success" };
  if (endedFirst) return failure(`the essential container ${endedFirst} ended first, so ${name} was stopped early`);

  // An essential container that ends stops the others, and ECS does not say which came first. If the main container is
  // not essential, only a sidecar can have stopped the task, whatever its code.
  const expectedCodes = essential.includes(name) ? SHUTDOWN_CODES : [];
  const crashed = sidecars.find((it) => it.exitCode !== undefined && !expectedCodes.includes(it.exitCode));
  if (!crashed) return { kind: "success" };
  return failure(
    `the essential container ${crashed.name ?? ""} exited with code ${crashed.exitCode ?? ""}, so ${name} may have been ` +
      "stopped early. If that container always ends so, set its `essential` to false",
  );
}
