import type { Ending, Exit, FailedDependency } from "./behaviour";

export const KILL_AFTER_MS = 30_000;
const OUT_OF_MEMORY = { exitCode: 137, reason: "OutOfMemoryError: Container killed due to memory usage" };
const UNRESOLVED = {
  exitCode: 143,
  reason: "CannotStartContainerError: dependency graph: failed to resolve container ordering dependency",
};

export interface Stop {
  at: number;
  stopCode?: string;
  stoppedReason: string;
}

export interface ContainerEnd {
  at: number;
  exitCode?: number;
  reason?: string;
  /** It ended because the task was stopping, or never started. */
  interrupted: boolean;
}

export interface TaskScript {
  ending: Ending;
  startAt: number;
  /** When the command would end if left alone. */
  finishAt: number;
  main: string;
  containers: { name: string; essential: boolean }[];
  requestedStop?: Stop;
}

/** A task's whole life, past and future. What nothing brings about happens at Infinity. */
export interface Timeline {
  startedAt: number;
  stop: Stop;
  ends: Map<string, ContainerEnd>;
  executionStoppedAt: number;
  stoppedAt: number;
}

export function timelineOf(script: TaskScript): Timeline {
  if (script.ending.failedDependency) return blockedTimeline(script, script.ending.failedDependency);
  const stop = firstStop(script);
  const starts = script.ending.failsToStart === undefined && stop.at >= script.startAt;
  const ends = new Map<string, ContainerEnd>();
  for (const { name } of script.containers) {
    const reason = script.ending.startReasons?.[name];
    ends.set(name, starts ? containerEnd(script, name, stop) : { at: stop.at, reason, interrupted: true });
  }
  const executionStoppedAt = Math.max(stop.at, ...[...ends.values()].map(({ at }) => at));
  const stoppedAt = executionStoppedAt + (script.ending.cleanUpMs ?? 0);
  return { startedAt: starts ? script.startAt : Infinity, stop, ends, executionStoppedAt, stoppedAt };
}

function blockedTimeline(script: TaskScript, dependency: FailedDependency): Timeline {
  const { startAt, main, containers, ending, requestedStop = { at: Infinity, stoppedReason: "" } } = script;
  const failsAt = startAt + (dependency.afterMs ?? 0);
  const agentStops = dependency.stopsTask && failsAt <= requestedStop.at;
  const stop = agentStops
    ? { at: failsAt, stopCode: "TaskFailedToStart", stoppedReason: "Task failed to start" }
    : requestedStop;
  const ends = new Map<string, ContainerEnd>(containers.map(({ name }) => [name, { at: stop.at, interrupted: true }]));
  if (agentStops) ends.set(main, { at: stop.at, ...UNRESOLVED, interrupted: true });
  ends.set(
    dependency.name,
    dependency.unhealthy || stop.at < failsAt
      ? { at: stop.at, exitCode: 137, interrupted: true }
      : { at: failsAt, ...outcome(dependency, 1), interrupted: false },
  );
  return { startedAt: Infinity, stop, ends, executionStoppedAt: stop.at, stoppedAt: stop.at + (ending.cleanUpMs ?? 0) };
}

function firstStop(script: TaskScript): Stop {
  const { startAt, ending, containers, requestedStop } = script;
  const { failsToStart, spotAfterMs = Infinity, hostLostAfterMs = Infinity } = ending;
  const exitAt = Math.min(...containers.filter(({ essential }) => essential).map(({ name }) => ownEndAt(script, name)));
  const stops: Stop[] = [
    ...(failsToStart === undefined
      ? []
      : [{ at: startAt, stopCode: "TaskFailedToStart", stoppedReason: failsToStart }]),
    { at: exitAt, stopCode: "EssentialContainerExited", stoppedReason: "Essential container in task exited" },
    { at: startAt + spotAfterMs, stopCode: "SpotInterruption", stoppedReason: "Your Spot Task was interrupted." },
    { at: startAt + hostLostAfterMs, stoppedReason: "Host EC2 (instance i-0abc) terminated." },
    ...(requestedStop ? [requestedStop] : []),
  ];
  return stops.reduce((first, stop) => (stop.at < first.at ? stop : first));
}

function ownEndAt({ main, finishAt, startAt, ending }: TaskScript, name: string): number {
  return name === main ? finishAt : startAt + (ending.sidecars?.[name]?.afterMs ?? Infinity);
}

function containerEnd(script: TaskScript, name: string, stop: Stop): ContainerEnd {
  const { ending, main } = script;
  const exit = name === main ? ending : (ending.sidecars?.[name] ?? {});
  const own = { at: ownEndAt(script, name), ...outcome(exit, 0), interrupted: false };
  if (own.at <= stop.at) return own;
  if (!stop.stopCode) return { at: stop.at, interrupted: true };
  if (name !== main) return { at: stop.at, ...outcome(exit, 137), interrupted: true };

  const { onSigterm = {} } = ending;
  const killed = { at: stop.at + KILL_AFTER_MS, exitCode: 137, interrupted: true };
  const reaction =
    onSigterm === "ignore"
      ? own
      : { at: stop.at + (onSigterm.afterMs ?? 0), ...outcome(onSigterm, 143), interrupted: true };
  return reaction.at <= killed.at ? reaction : killed;
}

function outcome({ exitCode, reason, outOfMemory }: Exit, usualCode: number) {
  return outOfMemory ? OUT_OF_MEMORY : { exitCode: exitCode === null ? undefined : (exitCode ?? usualCode), reason };
}
