import type { Context, Pending, Result } from "../../lifecycle";
import type { Definition } from "./definition";
import type { Properties } from "./properties";
import type { LogCursor } from "./task-log";
import type { UnmetDependency } from "./task-state";

export interface TaskData {
  taskArn: string;
  exitCode?: number;
  startedAt?: string;
  finishedAt?: string;
  logStream?: string;
  /** Like the next, absent where an earlier release ran the task. */
  logGroup?: string;
  taskDefinition?: string;
}

/**
 * One run of a command, from the search for its task to the verdict. This is all that one poll leaves to the next. A
 * function may get it from an earlier release, so no field is ever renamed, and a new one is optional.
 */
export interface Run {
  definition: Definition;
  /** The command is `onDelete`'s. */
  deleting: boolean;
  beganAt: number;
  /** Where to look for tasks that are stopping: the definition's family, and that of the last deployment. */
  families: string[];
  /** Which of this change's client tokens is next. After a wait it is the first again, since tokens lapse. */
  slot: number;
  retries: number;
  /** A try has failed as it would in a subnet with no route. */
  hadNoRoute?: boolean;
  /** Set from the second try on. */
  firstTryAt?: number;
  /** The last warning about tags, which each try would repeat. */
  warnedOf?: string;
  /** An earlier run that must end first. */
  blockedBy?: string;
  /** Since when ECS has been out of reach, or has hidden a task that it admits to have started. */
  unseenSince?: number;
  task?: WatchedTask;
}

export interface WatchedTask {
  arn: string;
  since: number;
  lastSeenAt: number;
  status?: string;
  statusSince?: number;
  /** When its container was first seen to have ended, or to wait in vain. */
  endedAt?: number;
  stopping?: boolean;
  /** The container that ours was last seen to wait for. A task that we have stopped no longer shows that. */
  awaited?: UnmetDependency;
  logs: LogCursor;
}

export type RunStep = Result<TaskData> | Pending<Run>;

const RETRY_PAUSES_SECONDS = [2, 4, 8, 16, 30, 30];

/** The first try begins with its task or its refusal. A wait for an earlier run does not use up this one's time. */
const firstTryAt = (run: Run, now: number) => run.firstTryAt ?? run.task?.since ?? now;

/** When `timeoutSeconds` is over, for all tries together. */
export const deadlineOf = (run: Run, { timeoutSeconds }: Properties, now: number): number =>
  firstTryAt(run, now) + timeoutSeconds * 1000;

/** What rules out another try, or undefined if nothing does. */
export function retryLimitOf(run: Run, properties: Properties, now: number): "tries" | "timeout" | undefined {
  const pause = RETRY_PAUSES_SECONDS[run.retries];
  if (pause === undefined) return "tries";
  return now + pause * 1000 < deadlineOf(run, properties, now) ? undefined : "timeout";
}

export const NO_TIME_LEFT = "timeoutSeconds leaves no time for another try.";

export function retry(run: Run, cause: string, { clock, log }: Context): Pending<Run> {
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
