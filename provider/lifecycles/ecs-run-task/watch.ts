import type { Task } from "@aws-sdk/client-ecs";
import { isPassing } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { logStreamOf } from "./log-stream";
import { TaskLog } from "./logs";
import type { Properties } from "./properties";
import { retry, type Next, type Run, type Watched } from "./run";
import { stopReasonOf, stopTask } from "./stop";
import { consoleLink, describeTask, LAG_MS } from "./tasks";
import { hasEnded, verdictOf } from "./verdict";

const POLL_SECONDS = 0.4;
/** ECS kills a container at most two minutes after it was asked to stop. */
const STOP_GRACE_MS = 180_000;

/** What one poll has to work with. It notes in `watched` what the next must know. */
interface Scene {
  properties: Properties;
  run: Run;
  watched: Watched;
  context: Context;
}

/** Takes one look at the task: shows what is new, stops it if that is due, and gives the verdict once there is one. */
export async function watch(properties: Properties, run: Run, watched: Watched, context: Context): Promise<Next> {
  const scene = { properties, run, watched, context };
  const again = { pending: { ...run, task: watched }, pollAfterSeconds: POLL_SECONDS };
  const task = await look(scene);
  if (!task) return again;

  // Not before ECS shows the task, or the next change could miss it and run beside it.
  const placed = { taskArn: watched.arn, logStream: logStreamOf(run.definition, task) };
  if (!properties.wait) return { id: watched.arn, data: placed };

  if (task.lastStatus !== watched.status) context.log.progress(`Task is ${task.lastStatus ?? "starting"}.`);
  watched.status = task.lastStatus;
  const output = properties.logs ? TaskLog.of(task, run.definition, watched.logs, context) : undefined;

  const verdict = verdictOf(task, run.definition);
  if (!verdict) {
    await stopIfDue(task, scene);
    await output?.showMore();
    return again;
  }
  if (verdict.kind !== "success") {
    const next = verdict.kind === "retry" ? retry(run, verdict.cause, context.log) : undefined;
    return next ?? fail(verdict.cause, output, scene);
  }

  await output?.showRest();
  for (const warning of verdict.warnings) context.log.warn(warning);
  const where = output ? ` Its output is in ${output.place}.` : "";
  context.log.progress(`${run.definition.container} exited with code 0.${where}`);
  const finishedAt = task.executionStoppedAt ?? task.stoppedAt ?? new Date(context.clock.now());
  const times = { startedAt: task.startedAt?.toISOString(), finishedAt: finishedAt.toISOString() };
  return { id: watched.arn, data: { ...placed, exitCode: 0, ...times } };
}

/** The task, or undefined while it is MISSING or ECS is out of reach for a moment. */
async function look({ properties, watched, context }: Scene): Promise<Task | undefined> {
  const lost = (cause: unknown) =>
    new Error(`Lost sight of ${watched.arn}. It may still run, and the next deployment picks it up`, { cause });
  let trouble: unknown;
  try {
    const task = await describeTask(context, properties.cluster, watched.arn);
    if (task) {
      watched.lastSeenAt = context.clock.now();
      return task;
    }
  } catch (error) {
    if (!isPassing(error)) throw lost(error);
    trouble = error;
  }
  if (context.clock.now() - watched.lastSeenAt < LAG_MS) return undefined;
  throw lost(trouble ?? new Error("ECS reports it as MISSING."));
}

async function stopIfDue(task: Task, scene: Scene): Promise<void> {
  const { properties, run, watched, context } = scene;
  const now = context.clock.now();
  const overdueMs = now - watched.since - properties.timeoutSeconds * 1000;
  if (overdueMs > STOP_GRACE_MS) {
    throw new Error(`The task passed timeoutSeconds, and has not stopped yet.\n${whereabouts(scene)}`);
  }
  if (hasEnded(task, run.definition.container)) watched.endedAt ??= now;
  const endedForMs = now - (watched.endedAt ?? now);
  const reason = stopReasonOf(task, run.definition, { overdue: overdueMs > 0, endedForMs });
  if (reason && !watched.stopping) watched.stopping = await stopTask(context, properties.cluster, watched.arn, reason);
}

async function fail(cause: string, output: TaskLog | undefined, scene: Scene): Promise<never> {
  const { retries } = scene.run;
  const headline = `The task failed${retries ? ` on try ${retries + 1}` : ""}: ${cause.replace(/\.$/, "")}.`;
  // The message waits for the last lines, and the news need not.
  if (output) scene.context.log.progress(headline);
  throw new Error([headline, whereabouts(scene), ...((await output?.tail()) ?? [])].join("\n"));
}

function whereabouts({ properties, watched, context }: Scene): string {
  return `Task: ${watched.arn}\nConsole: ${consoleLink(watched.arn, properties.cluster, context.region)}`;
}
