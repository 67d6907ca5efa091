import type { TaskRun } from "./task-run";

export interface Exit {
  /** `null` for none. */
  exitCode?: number | null;
  reason?: string;
  /** Exit code 137, with ECS's reason. */
  outOfMemory?: boolean;
}

/** A container that the command's container waits for in vain. */
export interface FailedDependency extends Exit {
  name: string;
  /** From its start to its failure. */
  afterMs?: number;
  /** It runs on, but its health check fails. */
  unhealthy?: boolean;
  log?: string[];
  /** As newer agents do. Otherwise the task stays PENDING. */
  stopsTask?: boolean;
}

/** How a task goes. With nothing set, its command exits with 0. Times count from the containers' start. */
export interface Ending extends Exit {
  /** From RunTask to the containers' start. */
  startupMs?: number;
  /** At least as long as the behaviour's own `wait`s. */
  durationMs?: number;
  /** Runs until the test calls `release`, or the task is stopped. */
  untilReleased?: boolean;
  /** From the last container's end to STOPPED. */
  cleanUpMs?: number;
  /** How late the log stream and each line arrive. */
  logDelayMs?: number;
  /** Only the lines written from this time on are late. @default 0 */
  logDelayFromMs?: number;
  /** How long the stop code stays hidden after the task begins to stop, until STOPPED at most. */
  stopCodeDelayMs?: number;
  /** From STOPPED to DELETED. @default never */
  deletedAfterMs?: number;
  /** The `stoppedReason` of a task whose containers never start. */
  failsToStart?: string;
  /** The `reason` of containers that never start. */
  startReasons?: Record<string, string>;
  failedDependency?: FailedDependency;
  /** A container that runs from RunTask on, and is UNHEALTHY until the others start. */
  unhealthyAtFirst?: string;
  /** If it is negative, the containers never start. */
  spotAfterMs?: number;
  /** The task ends with neither a stop code nor exit codes. */
  hostLostAfterMs?: number;
  /** A command that takes over 30 seconds to react is killed. @default { exitCode: 143 } */
  onSigterm?: "ignore" | (Exit & { afterMs?: number });
  /**
   * The other containers, by name. One with `afterMs` ends by itself; any other ends at shutdown, by default with 137.
   * A name that the definition lacks is injected, as GuardDuty does.
   */
  sidecars?: Record<string, Exit & { afterMs?: number }>;
}

/** Stands in for a command. It is called when ECS places the task, and scripts all of it at once. */
export type Behaviour = (task: TaskRun) => Ending | void;

/** A command that fails and says why. After a log with no such line, the package waits 17 s for late ones. */
export const failing =
  (exitCode = 1, cause = "it is broken"): Behaviour =>
  (task) => {
    task.log(`ERROR: ${cause}`);
    return { exitCode };
  };
