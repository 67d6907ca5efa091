import type { Container, Task } from "@aws-sdk/client-ecs";

/** Our own reasons for stopping a task. A later release reads them off tasks that an earlier one stopped. */
export const STOPPED_WHEN_DONE = "custom-resources: the container has ended";
export const STOPPED_AT_TIMEOUT = "custom-resources: timed out";

export type Verdict =
  | { kind: "success"; warnings: string[] }
  | { kind: "failure"; cause: string }
  /** The command never started, and another try may work. */
  | { kind: "retry"; cause: string };

/** Whose exit code counts, and whose end stops the task. */
export interface Cast {
  container: string;
  essential: string[];
}

/** The codes of a clean exit, SIGKILL and SIGTERM, which is how sidecars end at shutdown. */
const SHUTDOWN_CODES = [0, 137, 143];

const PASSING =
  /^AGENT|capacity|RESOURCE:|network interface|\bENI\b|unable to assume the role|throttl|rate exceeded|limit on the number/i;

/** Whether a failure to start may pass by itself. */
export const mayPass = (reason: string): boolean => PASSING.test(reason) && !reason.includes("CannotPull");

export const containerOf = (task: Task, name: string | undefined): Container | undefined =>
  task.containers?.find((it) => it.name === name);

const isStopped = ({ lastStatus }: Task | Container) => lastStatus === "STOPPED" || lastStatus === "DELETED";
const ranOutOfMemory = (container?: Container) => container?.reason?.includes("OutOfMemory") ?? false;

/** Whether the command is over, or will never begin. */
export function hasEnded(task: Task, name: string | undefined): boolean {
  const container = containerOf(task, name);
  return isStopped(task) || (container !== undefined && isStopped(container));
}

export function hasStarted(task: Task, name: string): boolean {
  const container = containerOf(task, name);
  return container?.lastStatus === "RUNNING" || container?.exitCode !== undefined || task.startedAt !== undefined;
}

/** Whether the task was stopped by anything but the end of a container. */
function wasInterrupted({ stopCode, stoppedReason }: Task): boolean {
  if (stoppedReason === STOPPED_WHEN_DONE) return false;
  if (stopCode) return stopCode !== "EssentialContainerExited";
  return Boolean(stoppedReason) && !stoppedReason?.startsWith("Essential container");
}

/** Whether the task has failed, or can only fail. */
export function isDoomed(task: Task, cast: Cast): boolean {
  const verdict = verdictOf(task, cast);
  if (verdict) return verdict.kind !== "success";
  return wasInterrupted(task) || Boolean(containerOf(task, cast.container)?.exitCode);
}

const failure = (cause: string): Verdict => ({ kind: "failure", cause });

/** What a task's state means for the deployment, or undefined while that is still open. */
export function verdictOf(task: Task, { container: name, essential }: Cast): Verdict | undefined {
  const { stopCode, stoppedReason, containers = [] } = task;
  const container = containerOf(task, name);
  const { exitCode, reason } = container ?? {};
  if (!isStopped(task) && (exitCode === undefined || !stopCode)) return undefined;

  const reasons = [...new Set([stoppedReason, reason])].filter(Boolean).join("; ") || "ECS gave no reason";
  if (stoppedReason === STOPPED_AT_TIMEOUT) return failure("it timed out, and was stopped. Raise timeoutSeconds");
  if (ranOutOfMemory(container)) return failure(`${name} ran out of memory. Raise memory`);
  if (stopCode === "TaskFailedToStart") {
    const kind = !hasStarted(task, name) && mayPass(reasons) ? "retry" : "failure";
    return { kind, cause: `it did not start: ${reasons}` };
  }
  if (wasInterrupted(task)) return failure(`it was stopped early (${stopCode ?? "no stop code"}): ${reasons}`);

  // An essential container that ends stops the others, and ECS does not say which came first.
  const sidecars = containers.filter((it) => it.name !== name && essential.includes(it.name ?? ""));
  const starved = sidecars.find(ranOutOfMemory)?.name;
  if (starved) return failure(`the essential container ${starved} ran out of memory, which cut ${name} short`);
  if (exitCode === undefined) return failure(`${name} has no exit code: ${reasons}`);
  if (exitCode !== 0) return failure(`${name} exited with code ${exitCode}${reason ? ` (${reason})` : ""}`);

  // Where neither we nor the container's own end can have stopped the task, a sidecar has, whatever its code.
  const innocent = essential.includes(name) || stoppedReason === STOPPED_WHEN_DONE ? SHUTDOWN_CODES : [];
  const warnings = sidecars.flatMap(({ name: sidecar = "", exitCode: code }) =>
    code === undefined || innocent.includes(code)
      ? []
      : [`The essential container ${sidecar} exited with code ${code}. If it did so first, ${name} was cut short.`],
  );
  return { kind: "success", warnings };
}
