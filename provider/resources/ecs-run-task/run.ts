import type { Context, Pending, Result } from "../../lifecycle";
import type { Definition } from "./definition";
import type { Properties } from "./properties";
import type { LogCursor } from "./task-log";
import type { Sightings } from "./verdict";

export interface TaskData {
  taskArn: string;
  exitCode?: number;
  startedAt?: string;
  finishedAt?: string;
  logStream?: string;
  /** This and `taskDefinition` are absent if an earlier release ran the task. */
  logGroup?: string;
  taskDefinition?: string;
  /** The name under which ECS lists the task. It is absent if an earlier release ran the task. */
  startedBy?: string;
}

/**
 * One run of a command, from the search for its task to the verdict. It is the only state that one poll passes to the
 * next. A Lambda function may get it from an earlier release, so never rename a field here or in the types that it
 * holds, and make each new field optional.
 */
export interface Run {
  definition: Definition;
  /** The command is `onDelete`'s. */
  deleting: boolean;
  beganAt: number;
  /** Where to look for tasks that are stopping: the definition's family, and that of the last deployment. */
  families: string[];
  /** The index of the next client token to try. After a wait it is 0 again, since tokens may have expired meanwhile. */
  slot: number;
  retries: number;
  /** It follows an interrupted deployment's task, and starts no other. */
  onlyWatches?: boolean;
  /** A try has failed as it would in a subnet with no route. */
  hadNoRoute?: boolean;
  /** Set from the second try on. */
  firstTryAt?: number;
  /** The last warning about tags, so that the next try does not repeat it. */
  warnedOf?: string;
  /** The ARN of the task that must end first: an earlier one of this resource, or the holder of the lock. */
  blockedBy?: string;
  /** Since when ECS has been unreachable, or has reported a task that it has started as MISSING. */
  unseenSince?: number;
  /** The ARN of that task. */
  missing?: string;
  task?: WatchedTask;
}

export interface WatchedTask extends Sightings {
  arn: string;
  since: number;
  lastSeenAt: number;
  status?: string;
  statusSince?: number;
  /** When the main container was first seen to have ended, or to depend on a container that has failed. */
  endedAt?: number;
  stopping?: boolean;
  /** When the task was first seen to be overdue, or if that is later, when ECS took our request to stop it. */
  overdueSince?: number;
  /** An earlier deployment or invocation started it. */
  isAdopted?: boolean;
  logs: LogCursor;
}

export function watchedTaskOf(arn: string, now: number, isAdopted: boolean): WatchedTask {
  return { arn, since: now, lastSeenAt: now, isAdopted, logs: { shown: 0, faults: 0 } };
}

export type RunStep = Result<TaskData> | Pending<Run>;

const RETRY_PAUSES_SECONDS = [2, 4, 8, 16, 30, 30];

/**
 * When the first try began, which is when ECS placed or refused its task. Waiting for an earlier run does not count.
 */
const firstTryAt = (run: Run, now: number) => run.firstTryAt ?? run.task?.since ?? now;

/** When `timeoutSeconds` is over, for all tries together. */
export const deadlineOf = (run: Run, { timeoutSeconds }: Properties, now: number): number =>
  firstTryAt(run, now) + timeoutSeconds * 1000;

/** What rules out another try, or undefined if nothing does. */
export function retryLimitOf(run: Run, properties: Properties, now: number): "tries" | "timeout" | undefined {
  const pause = RETRY_PAUSES_SECONDS[run.retries];
  if (pause === undefined || run.onlyWatches) return "tries";
  return now + pause * 1000 < deadlineOf(run, properties, now) ? undefined : "timeout";
}

/** No deployment takes up a one-off command, so its messages leave out what the next deployment does. */
export const unlessOneOff = ({ isOneOff }: Context & { isOneOff?: boolean }, text: string): string =>
  isOneOff ? "" : text;

export const NO_TIME_LEFT = "timeoutSeconds leaves no time for another try.";

export function scheduleRetry(run: Run, cause: string, { clock, log }: Context): Pending<Run> {
  const pause = RETRY_PAUSES_SECONDS[run.retries] ?? 0;
  const retries = run.retries + 1;
  log.info(`Try ${retries} failed, since ${cause}`);
  log.progress(`Trying again in ${pause} s.`);
  const pending = {
    ...run,
    task: undefined,
    unseenSince: undefined,
    retries,
    firstTryAt: firstTryAt(run, clock.now()),
  };
  return { pending, pollAfterSeconds: pause };
}
