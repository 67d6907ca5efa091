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
  /** Which of this change's client tokens is next. */
  slot: number;
  retries: number;
  /** An earlier run that must end first. */
  blockedBy?: string;
  task?: Watched;
}

export interface Watched {
  arn: string;
  since: number;
  lastSeenAt: number;
  status?: string;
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
