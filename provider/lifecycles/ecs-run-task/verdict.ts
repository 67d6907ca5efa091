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

/** Whether a failure to start may pass by itself. */
export const mayPass = (reason: string): boolean =>
  /^(RESOURCE:|AGENT)|capacity|network interface|\bENI\b|unable to assume the role|throttl|rate exceeded|limit on the number/i.test(
    reason,
  ) && !/pull/i.test(reason);

export const containerOf = (task: Task, name: string | undefined): Container | undefined =>
  task.containers?.find((it) => it.name === name);

const isStopped = ({ lastStatus }: Task | Container) => lastStatus === "STOPPED" || lastStatus === "DELETED";
const ranOutOfMemory = (container?: Container) => container?.reason?.includes("OutOfMemory") ?? false;

/** Whether the command is over, or will never begin. */
export function hasEnded(task: Task, name: string | undefined): boolean {
  const container = containerOf(task, name);
  return isStopped(task) || (container !== undefined && isStopped(container));
}

/** What a task's state means for the deployment, or undefined while that is still open. */
export function verdictOf(task: Task, { container: name, essential }: Cast): Verdict | undefined {
  const container = containerOf(task, name);
  const code = container?.exitCode;
  const { stopCode, stoppedReason = "" } = task;
  if (!isStopped(task) && (code === undefined || !stopCode)) return undefined;

  const reasons = [...new Set([stoppedReason, container?.reason])].filter(Boolean).join("; ") || "ECS gave no reason";
  const failure = (cause: string) => ({ kind: "failure", cause }) as const;
  if (stoppedReason === STOPPED_AT_TIMEOUT) return failure("it passed timeoutSeconds, and was stopped");
  if (ranOutOfMemory(container)) return failure(`${name} ran out of memory. Raise memory`);
  if (stopCode === "TaskFailedToStart") {
    const neverRan = code === undefined && !task.startedAt;
    return { kind: neverRan && mayPass(reasons) ? "retry" : "failure", cause: `it did not start: ${reasons}` };
  }

  const endedByItself =
    stoppedReason === STOPPED_WHEN_DONE ||
    (stopCode ? stopCode === "EssentialContainerExited" : /^(Essential container|$)/.test(stoppedReason));
  if (!endedByItself)
    return failure(`it was stopped before it had finished (${stopCode ?? "no stop code"}): ${reasons}`);

  const sidecars = (task.containers ?? []).filter((it) => it.name !== name && essential.includes(it.name ?? ""));
  const starved = stoppedReason === STOPPED_WHEN_DONE ? undefined : sidecars.find(ranOutOfMemory);
  if (starved)
    return failure(`the essential container ${starved.name ?? ""} ran out of memory, which cut ${name} short`);
  if (code === undefined) return failure(`${name} has no exit code: ${reasons}`);
  if (code !== 0)
    return failure(`${name} exited with code ${code}${container?.reason ? ` (${container.reason})` : ""}`);

  // An essential container that ends stops the others, and ECS does not say which came first.
  const suspects = sidecars.filter(
    ({ exitCode }) =>
      stoppedReason !== STOPPED_WHEN_DONE &&
      exitCode !== undefined &&
      !(essential.includes(name) && SHUTDOWN_CODES.includes(exitCode)),
  );
  const warnings = suspects.map(
    (it) =>
      `The essential container ${it.name ?? ""} exited with code ${it.exitCode ?? ""}. If it did so first, ${name} was cut short.`,
  );
  return { kind: "success", warnings };
}
