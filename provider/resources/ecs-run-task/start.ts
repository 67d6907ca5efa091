// Starts a command once, and never while another run of the same resource is going. Two things ensure that:
//
// - A task's `startedBy` names its resource and its change (see StartedByPrefixes), and we list the tasks before we
//   start one.
// - Client tokens cover the tasks that ListTasks does not show yet. Each change has a numbered sequence of tokens, and
//   a try goes through them until it finds an unused one. `startedBy` makes each try's request differ, so ECS answers a
//   used token with a conflict that names the task. We then judge that task like a listed one.
import { isTransient, UnknownOutcomeError } from "../../aws";
import type { Context, OperationContext } from "../../lifecycle";
import { digest } from "../../primitives";
import {
  containerSuffixOf,
  earlierTaskOf,
  belongsToResource,
  isStillRunning,
  isStuck,
  prefixesOf,
  STARTED_BY,
  type EarlierTask,
} from "./earlier-runs";
import type { Properties } from "./properties";
import { placeTask, requestOf, type Refusal } from "./request";
import { NO_TIME_LEFT, scheduleRetry, retryLimitOf, watchedTaskOf, type Run, type RunStep } from "./run";
import { isSameTask } from "./task-state";
import { describeTask, findTasks, MAX_MISSING_MS, stopTask } from "./tasks";
import { STOPPED_FOR_DEPENDENCY } from "./verdict";
import { pollSecondsOf } from "./watch";

const MAX_CLIENT_TOKENS = 1000;

/** Whether the run has started its task, or has found one that is running or has ended. */
type TaskOrigin = "new" | "running" | "ended";

/** Starts the task, takes over the one that this change already has, or waits for an earlier one to end. */
export async function startTask(properties: Properties, run: Run, context: OperationContext): Promise<RunStep> {
  try {
    return await tryToStart(properties, run, context);
  } catch (error) {
    // If ECS is down while we look for earlier tasks, we wait and look again. A failed RunTask does not throw, and
    // counts as a try.
    const { unseenSince = context.clock.now() } = run;
    const waitedMs = context.clock.now() - unseenSince;
    if (!isTransient(error) || waitedMs > Math.min(MAX_MISSING_MS, properties.timeoutSeconds * 1000)) throw error;
    return { pending: { ...run, unseenSince }, pollAfterSeconds: 5 };
  }
}

async function tryToStart(properties: Properties, run: Run, context: OperationContext): Promise<RunStep> {
  const { cluster, containerOverrides, tags } = properties;
  const { definition, blockedBy } = run;
  const blocker = blockedBy && (await describeTask(context, cluster, blockedBy));
  if (blocker && isStillRunning(blocker)) {
    if (await isStuck(blocker, definition.container, properties.timeoutSeconds, context)) {
      await stopTask(context, cluster, blockedBy, STOPPED_FOR_DEPENDENCY);
    }
    return waitForEnd(blockedBy, properties, run, context);
  }

  const prefixes = prefixesOf(properties, definition.container, context);
  const suffix = containerOverrides?.length ? containerSuffixOf(definition.container) : "";
  const request = { ...requestOf(properties, definition), startedBy: `${prefixes.attempt}${run.retries}${suffix}` };
  const ours = await findTasks(context, cluster, run.families, STARTED_BY);
  const known = ours.filter((task) => belongsToResource(task, context));
  // Nothing records whether a delete has failed or was interrupted.
  const isNewRun = run.deleting || context.isNewRun;
  const warnOnce = (message: string) => {
    if (run.warnedOf !== message) context.log.warn(message);
    run.warnedOf = message;
  };

  for (let clientTokenIndex = run.slot; clientTokenIndex < MAX_CLIENT_TOKENS; clientTokenIndex++) {
    const earlier = earlierTaskOf(known, prefixes, definition, context.clock.now(), isNewRun);
    if (earlier) return deferToEarlierTask(earlier, properties, run, context);

    const clientToken = digest(prefixes.change, clientTokenIndex);
    const placement = await placeTask(context, { ...request, clientToken }, tags, warnOnce);
    if (placement.kind === "refused")
      return retryOrFail(placement, properties, { ...run, slot: clientTokenIndex }, context);
    const { arn } = placement;
    if (!arn || known.some((task) => isSameTask(task, arn))) continue;
    if (placement.kind === "placed") return beginWatching(arn, "new", properties, run, context);

    const task = await describeTask(context, cluster, arn);
    if (!task) return waitWhileMissing(arn, run, context);
    known.push(task);
  }
  throw new Error(
    `This task has failed to start ${MAX_CLIENT_TOKENS} times in a day, which is the limit. Try again tomorrow.`,
  );
}

function deferToEarlierTask(earlier: EarlierTask, properties: Properties, run: Run, context: Context): RunStep {
  if (earlier.kind === "running") return waitForEnd(earlier.arn, properties, run, context);
  if (earlier.kind === "expiring") {
    context.log.progress(`Waiting ${earlier.seconds} s, until the client token of an earlier try has expired.`);
    return { pending: { ...run, slot: 0 }, pollAfterSeconds: earlier.seconds };
  }
  return beginWatching(earlier.arn, earlier.ended ? "ended" : "running", properties, run, context);
}

function waitForEnd(arn: string, { timeoutSeconds }: Properties, run: Run, { clock, log }: Context): RunStep {
  const waitedMs = clock.now() - run.beganAt;
  if (waitedMs > timeoutSeconds * 1000) {
    throw new Error(
      `An earlier run is still going after timeoutSeconds, so nothing was started. Wait for it, or stop it: ${arn}`,
    );
  }
  if (arn !== run.blockedBy) log.progress(`Waiting for an earlier run to end: ${arn}`);
  const pollAfterSeconds = Math.max(1, pollSecondsOf("RUNNING", waitedMs));
  return { pending: { ...run, slot: 0, blockedBy: arn, unseenSince: undefined }, pollAfterSeconds };
}

function waitWhileMissing(arn: string, run: Run, { clock }: Context): RunStep {
  const { unseenSince = clock.now() } = run;
  if (clock.now() - unseenSince > MAX_MISSING_MS) {
    throw new UnknownOutcomeError(
      `ECS has started ${arn}, but reports it as MISSING. The next deployment picks it up.`,
    );
  }
  return { pending: { ...run, slot: 0, unseenSince }, pollAfterSeconds: 2 };
}

function retryOrFail({ reason, retryable }: Refusal, properties: Properties, run: Run, context: Context): RunStep {
  const limit = retryable && retryLimitOf(run, properties, context.clock.now());
  if (retryable && !limit) return scheduleRetry(run, `ECS did not start the task: ${reason}`, context);
  const tries = run.retries ? ` in ${run.retries + 1} tries` : "";
  const lines = [`ECS did not start the task${tries}: ${reason}`];
  if (limit === "timeout") lines.push(NO_TIME_LEFT);
  if (run.retries || retryable) lines.push("If a task has started anyway, the next deployment picks it up.");
  throw new Error(lines.join("\n"));
}

function beginWatching(arn: string, origin: TaskOrigin, { wait }: Properties, run: Run, context: Context): RunStep {
  const { clock, log } = context;
  const lines = {
    new: `Started ${arn}${run.deleting ? " for onDelete" : ""}.`,
    running: `Picked up ${arn}, which was started for this same change.`,
    ended: `Not run again: ${arn} has already run this same change.`,
  };
  log[origin === "ended" ? "info" : "progress"](lines[origin]);
  if (wait && origin !== "ended") {
    context.advise?.(
      "After one Ctrl-C, Pulumi waits for the task and then stops. A second Ctrl-C leaves the task running, and the next " +
        "deployment picks it up or asks.",
    );
  }
  const task = watchedTaskOf(arn, clock.now(), origin !== "new");
  return { pending: { ...run, slot: 0, blockedBy: undefined, unseenSince: undefined, task }, pollAfterSeconds: 0 };
}
