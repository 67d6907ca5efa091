// Polls a task until there is a verdict, and stops the task when ECS will not stop it by itself.
import type { Task } from "@aws-sdk/client-ecs";
import { isTransient, messageOf, UnknownOutcomeError } from "../../aws";
import { RunFailedError, type Context } from "../../lifecycle";
import { same } from "../../primitives";
import { logStreamOf, explainMissingLog } from "./log-stream";
import type { Properties } from "./properties";
import {
  deadlineOf,
  NO_TIME_LEFT,
  scheduleRetry,
  retryLimitOf,
  unlessOneOff,
  type Run,
  type RunStep,
  type WatchedTask,
} from "./run";
import { TaskLog } from "./task-log";
import { awaitedDependencyOf, consoleLink, hasEnded, hasStarted, isStopping } from "./task-state";
import { describeTask, MAX_MISSING_MS, stopTask, type StopReason } from "./tasks";
import {
  endedFirstIn,
  STOPPED_AT_TIMEOUT,
  STOPPED_FOR_DEPENDENCY,
  STOPPED_WHEN_DONE,
  verdictOf,
  type ContainerRoles,
  type Verdict,
} from "./verdict";

/**
 * The seconds until the next DescribeTasks, for a task that has had its status for so long. That call has one quota for
 * the whole account, so a task whose state has not changed for a while is asked about less often.
 */
export function pollSecondsOf(status: string | undefined, unchangedForMs: number): number {
  const seconds = unchangedForMs / 1000;
  // A short command may begin and end between two polls, so these stay close even when capacity takes half an hour.
  if (status === "PROVISIONING" || status === "PENDING") return Math.min(0.5 + seconds / 20, 1.5);
  return seconds < 60 ? 0.6 : Math.min(seconds / 60, 5);
}

/** ECS kills a container at most two minutes after it was asked to stop. */
const STOP_GRACE_MS = 180_000;

/** The inputs of one poll. The poll records in `watched` what the next one needs to know. */
interface Poll {
  properties: Properties;
  run: Run;
  watched: WatchedTask;
  context: Context;
}

/** Describes the task once: shows what is new, stops it if that is due, and gives the verdict once there is one. */
export async function watchTask(
  properties: Properties,
  run: Run,
  watched: WatchedTask,
  context: Context,
): Promise<RunStep> {
  const poll = { properties, run, watched, context };
  const task = await fetchTask(poll);
  if (!task) return pollAgain(poll);

  // Even with `wait: false`, we return only once ECS shows the task. Otherwise the next change could miss it, and start
  // a second task beside it.
  const placed = {
    taskArn: watched.arn,
    taskDefinition: task.taskDefinitionArn,
    startedBy: task.startedBy,
    logGroup: run.definition.logs?.group,
    logStream: logStreamOf(run.definition, task),
  };
  if (!properties.wait) return { id: watched.arn, data: placed };
  // The timeout counts from the task's start, whichever deployment started it.
  if (watched.isAdopted) watched.since = Math.min(watched.since, task.createdAt?.getTime() ?? Infinity);

  const log = properties.logs ? TaskLog.of(task, run.definition, watched.logs, context) : undefined;

  watched.endedFirst ??= endedFirstIn(task, run.definition);
  const verdict = verdictOf(task, run.definition, watched);
  // The status of a task that has ended comes after the last lines of its log.
  if (!verdict || verdict.kind === "retry") showStatus(task, poll);
  if (!verdict) {
    if (!isStopping(task)) reportAwaitedDependency(task, poll);
    await stopIfDue(task, poll);
    await log?.showNewLines();
    return pollAgain(poll);
  }
  if (verdict.kind !== "success") return retryOrFail(task, verdict, poll).finally(() => showStatus(task, poll));

  await log?.finishAfterSuccess();
  showStatus(task, poll);
  // In local mode, the summary line already gives the exit code.
  if (context.mode === "lambda") context.log.info(`${run.definition.container} exited with code 0.`);
  const finishedAt = task.executionStoppedAt ?? task.stoppedAt ?? new Date(context.clock.now());
  const times = { startedAt: task.startedAt?.toISOString(), finishedAt: finishedAt.toISOString() };
  return { id: watched.arn, data: { ...placed, exitCode: 0, ...times } };
}

function showStatus({ lastStatus: status }: Task, { watched, context }: Poll): void {
  if (status === watched.status) return;
  context.log.progress(`Task is ${status ?? "starting"}.`);
  watched.status = status;
  watched.statusSince = context.clock.now();
}

function reportAwaitedDependency(task: Task, { run, watched, context }: Poll): void {
  const awaited = awaitedDependencyOf(task, run.definition);
  if (awaited && !same(awaited, watched.awaited)) {
    context.log.progress(`${run.definition.container} waits for ${awaited.name}, which ${awaited.state}.`);
  }
  watched.awaited = awaited;
}

function pollAgain({ properties, run, watched, context }: Poll): RunStep {
  const now = context.clock.now();
  const usual = pollSecondsOf(watched.status, now - (watched.statusSince ?? watched.since));
  const untilTimeout = (deadlineOf(run, properties, now) - now) / 1000;
  return {
    pending: { ...run, task: watched },
    pollAfterSeconds: untilTimeout > 0 ? Math.min(usual, untilTimeout) : usual,
  };
}

/** The task, or undefined while it is MISSING or ECS is out of reach for a moment. */
async function fetchTask(poll: Poll): Promise<Task | undefined> {
  const { properties, watched, context } = poll;
  const statusError = (cause: unknown) =>
    new UnknownOutcomeError(
      `Cannot get the status of ${watched.arn}. It may still run${unlessOneOff(context, ", and the next deployment picks it up")}`,
      { cause },
    );
  let problem: unknown;
  try {
    const task = await describeTask(context, properties.cluster, watched.arn);
    if (task) {
      watched.lastSeenAt = context.clock.now();
      return task;
    }
  } catch (error) {
    if (!isTransient(error)) throw statusError(error);
    if (isOverdue(poll) && properties.wait) return stopDuringOutage(poll, error);
    problem = error;
  }
  if (context.clock.now() - watched.lastSeenAt < MAX_MISSING_MS) return undefined;
  throw statusError(problem ?? new Error("ECS reports it as MISSING."));
}

const isOverdue = ({ properties, run, context: { clock } }: Poll) =>
  clock.now() >= deadlineOf(run, properties, clock.now());

/** The grace counts from when we saw that the time was over, which is long after it was if this process has slept. */
const isGraceOver = ({ watched, context: { clock } }: Poll) =>
  clock.now() - (watched.overdueSince ??= clock.now()) > STOP_GRACE_MS;

async function askToStop(poll: Poll, reason: StopReason): Promise<void> {
  const { properties, watched, context } = poll;
  watched.stopping = await stopTask(context, properties.cluster, watched.arn, reason);
  watched.statusSince = context.clock.now();
  if (watched.stopping && isOverdue(poll)) watched.overdueSince = context.clock.now();
}

/** `timeoutSeconds` holds also while DescribeTasks fails. */
async function stopDuringOutage(poll: Poll, cause: unknown): Promise<undefined> {
  const { watched } = poll;
  const wasStopping = watched.stopping;
  if (!wasStopping) await askToStop(poll, STOPPED_AT_TIMEOUT);
  // A task that we have stopped already gets its time to end, in case ECS is back by then.
  if ((wasStopping || !watched.stopping) && !isGraceOver(poll)) return undefined;
  const outcome = watched.stopping
    ? "It was told to stop, in case it still ran"
    : "It could not be stopped, and may still run";
  throw new UnknownOutcomeError(
    `Cannot get the status of ${watched.arn}, and it timed out. ${outcome}${unlessOneOff(poll.context, ". If it succeeds, the next deployment picks it up")}`,
    { cause },
  );
}

async function stopIfDue(task: Task, poll: Poll): Promise<void> {
  const { run, watched, context } = poll;
  const [now, overdue] = [context.clock.now(), isOverdue(poll)];
  if (hasEnded(task, run.definition.container)) watched.endedAt ??= now;
  const reason = stopReasonOf(task, run.definition, { overdue, endedForMs: now - (watched.endedAt ?? now) });
  if (reason && !watched.stopping) await askToStop(poll, reason);
  if (!overdue || !isGraceOver(poll)) return;
  const advice =
    reason && !watched.stopping ? "could not be stopped. Stop it" : "has not stopped yet. Wait for it to stop";
  throw new UnknownOutcomeError(`The task exceeded timeoutSeconds, and ${advice}.\n${linksOf(poll)}`);
}

/** Stops a task whose dependency has failed. Returns false while it is worth asking again. */
async function stopStuckTask({ properties, watched, context }: Poll): Promise<boolean> {
  watched.endedAt ??= context.clock.now();
  try {
    if (await stopTask(context, properties.cluster, watched.arn, STOPPED_FOR_DEPENDENCY)) return true;
    if (context.clock.now() - watched.endedAt < MAX_MISSING_MS) return false;
    context.log.warn(
      `Cannot stop ${watched.arn}, since ECS keeps failing.${unlessOneOff(context, " The next deployment stops it.")}`,
    );
  } catch (error) {
    // The dependency's failure is the one to report.
    context.log.warn(messageOf(error));
  }
  return true;
}

async function retryOrFail(task: Task, verdict: Exclude<Verdict, { kind: "success" }>, poll: Poll): Promise<RunStep> {
  const { properties, run, watched, context } = poll;
  const { cause, dependency, noRoute } = verdict;
  if (dependency && !isStopping(task) && !(await stopStuckTask(poll))) return pollAgain(poll);
  // A try with no route takes minutes, so we give up after the second one.
  const retryable = verdict.kind === "retry" && !(noRoute && run.hadNoRoute);
  const limit = retryable && retryLimitOf(run, properties, context.clock.now());
  if (retryable && !limit) return scheduleRetry(noRoute ? { ...run, hadNoRoute: true } : run, cause, context);

  const headline = `The task failed${run.retries ? ` on try ${run.retries + 1}` : ""}: ${cause.replace(/\.$/, "")}.`;
  const lines = [headline, linksOf(poll)];
  if (limit === "timeout") lines.push(NO_TIME_LEFT);
  const source = dependency ? run.definition.dependencyLogs?.find((it) => it.container === dependency) : run.definition;
  if (properties.logs && source && hasStarted(task, source.container)) {
    const log = TaskLog.of(task, source, dependency ? { shown: 0, faults: 0 } : watched.logs, context);
    lines.push((await log?.finishAfterFailure(headline, task.executionStoppedAt)) ?? explainMissingLog(source));
  }
  throw new RunFailedError(lines.filter(Boolean).join("\n"));
}

function linksOf({ properties, watched, context }: Poll): string {
  const isClusterSecret = context.redact(properties.cluster) === "[secret]";
  const link = !isClusterSecret && consoleLink(watched.arn, properties.cluster, context.region);
  return `Task: ${watched.arn}${link ? `\nConsole: ${link}` : ""}`;
}

/** We give ECS this long to stop a task whose essential container has ended, since its reason says more than ours. */
const WAIT_FOR_ECS_STOP_MS = 10_000;

/** The reason for which we must stop a task now, if any. `endedForMs` is the time since the main container ended. */
export function stopReasonOf(
  task: Task,
  { container, essential }: ContainerRoles,
  { overdue, endedForMs }: { overdue: boolean; endedForMs: number },
): StopReason | undefined {
  if (isStopping(task)) return undefined;
  if (!hasEnded(task, container)) return overdue ? STOPPED_AT_TIMEOUT : undefined;
  const stopsByItself = essential.some((name) => hasEnded(task, name));
  return stopsByItself && endedForMs < WAIT_FOR_ECS_STOP_MS ? undefined : STOPPED_WHEN_DONE;
}
