import { ECSClient, StopTaskCommand, type Task } from "@aws-sdk/client-ecs";
import { isPassing } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { logStreamOf, TaskLog } from "./logs";
import type { Properties } from "./properties";
import { retry, type Next, type Run, type Watched } from "./run";
import { consoleLink, describeTask, LAG_MS } from "./tasks";
import { containerOf, hasEnded, STOPPED_AT_TIMEOUT, STOPPED_WHEN_DONE, verdictOf } from "./verdict";

const POLL_SECONDS = 0.4;
const TAIL_LINES = 20;
/** ECS kills a container at most two minutes after it was asked to stop. */
const STOP_GRACE_MS = 180_000;

/** Takes one look at the task: shows what is new, stops it if it is due, and gives the verdict once there is one. */
export async function watch(properties: Properties, run: Run, watched: Watched, context: Context): Promise<Next> {
  const { cluster } = properties;
  const { definition } = run;
  const { clock, log } = context;
  const again = { pending: { ...run, task: watched }, pollAfterSeconds: POLL_SECONDS };
  const where = `Task: ${watched.arn}\nConsole: ${consoleLink(watched.arn, cluster, context.region)}`;
  const outlast = (cause?: unknown) => {
    if ((cause === undefined || isPassing(cause)) && clock.now() - watched.lastSeenAt < LAG_MS) return undefined;
    const lost = `Lost sight of ${watched.arn}. It may still run, and the next deployment picks it up`;
    throw new Error(lost, { cause: cause ?? new Error("ECS reports it as MISSING.") });
  };

  const task = await describeTask(context, cluster, watched.arn).then((it) => it ?? outlast(), outlast);
  if (!task) return again;
  watched.lastSeenAt = clock.now();
  watched.arn = task.taskArn ?? watched.arn;
  if (task.lastStatus !== watched.status) log.progress(`Task is ${task.lastStatus ?? "starting"}.`);
  watched.status = task.lastStatus;

  const logStream = logStreamOf(definition, task);
  const output =
    properties.logs && definition.logs && logStream && hasStarted(task, definition.container)
      ? new TaskLog(context, { ...definition.logs, name: logStream }, watched.logs)
      : undefined;

  const verdict = verdictOf(task, definition);
  if (!verdict) {
    const overdue = clock.now() - watched.since - properties.timeoutSeconds * 1000;
    if (overdue > STOP_GRACE_MS) throw new Error(`The task passed timeoutSeconds, and has not stopped yet.\n${where}`);
    const ended = hasEnded(task, definition.container);
    if ((ended || overdue > 0) && !watched.stopping && !task.stopCode && task.desiredStatus !== "STOPPED") {
      const stop = new StopTaskCommand({
        cluster,
        task: watched.arn,
        reason: ended ? STOPPED_WHEN_DONE : STOPPED_AT_TIMEOUT,
      });
      watched.stopping = await context
        .client(ECSClient)
        .send(stop)
        .then(Boolean, (cause: unknown) => {
          if (isPassing(cause)) return false;
          throw new Error(
            `Cannot stop ${watched.arn}, ${ended ? "whose container has ended" : "which passed timeoutSeconds"}`,
            { cause },
          );
        });
    }
    await output?.showMore();
    return again;
  }

  if (verdict.kind === "success") {
    await output?.showRest();
    for (const warning of verdict.warnings) log.warn(warning);
    log.progress(`${definition.container} exited with code 0.${output ? ` Its output is in ${output.place}.` : ""}`);
    const finishedAt = task.executionStoppedAt ?? task.stoppedAt ?? new Date(clock.now());
    const times = { startedAt: task.startedAt?.toISOString(), finishedAt: finishedAt.toISOString() };
    return { id: watched.arn, data: { taskArn: watched.arn, exitCode: 0, ...times, logStream } };
  }

  const next = verdict.kind === "retry" && retry({ ...run, slot: run.slot + 1 }, verdict.cause, log);
  if (next) return next;
  const lines = (await output?.tail(TAIL_LINES)) ?? [];
  const tail = output && lines.length ? [`Last lines of ${output.place}:`, ...lines.map((line) => `  ${line}`)] : [];
  throw new Error([`The task failed: ${verdict.cause.replace(/\.$/, "")}.`, where, ...tail].join("\n"));
}

function hasStarted(task: Task, name: string): boolean {
  const container = containerOf(task, name);
  return container?.lastStatus === "RUNNING" || container?.exitCode !== undefined || task.startedAt !== undefined;
}
