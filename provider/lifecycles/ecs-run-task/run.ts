import type { Logger } from "../../lifecycle/context";
import type { Pending, Result } from "../../lifecycle/lifecycle";
import type { Definition } from "./definition";
import type { LogCursor } from "./logs";

export interface Data {
  taskArn: string;
  exitCode?: number;
  startedAt?: string;
  finishedAt?: string;
  logStream?: string;
}

/** One run of a command, from the search for its task to the verdict. This is all that one poll leaves to the next. */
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
  /** An earlier run that must end first. */
  blockedBy?: string;
  /** Since when ECS has hidden a task that it admits to have started. */
  unseenSince?: number;
  task?: Watched;
}

export interface Watched {
  arn: string;
  since: number;
  lastSeenAt: number;
  status?: string;
  /** When its container was first seen to have ended. */
  endedAt?: number;
  stopping?: boolean;
  logs: LogCursor;
}

export type Next = Result<Data> | Pending<Run>;

const RETRY_PAUSES_SECONDS = [2, 4, 8, 16, 30, 30];

/** Another try at starting, or undefined when there have been enough. */
export function retry(run: Run, cause: string, log: Logger): Pending<Run> | undefined {
  const pause = RETRY_PAUSES_SECONDS[run.retries];
  if (pause === undefined) return undefined;
  log.info(`Trying again in ${pause} s, since ${cause}`);
  return { pending: { ...run, task: undefined, retries: run.retries + 1 }, pollAfterSeconds: pause };
}
