// Starts a command once, and never while another run of the same resource or lock is going. Two things ensure that:
//
// - A task's identity names its resource and its change (see IdentityPrefixes), and we list the tasks before we start
//   one.
// - Client tokens cover the tasks that ListTasks does not show yet. Each change has a numbered sequence of tokens, and
//   a try goes through them until it finds an unused one. The identity makes each try's request differ, so ECS answers
//   a used token with a conflict that names the task. We then judge that task like a listed one. With a lock, the
//   sequence is the one that lock.ts gives, which all who share that lock go through.
import { ECSClient, type RunTaskRequest, type Task } from "@aws-sdk/client-ecs";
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
} from "./earlier-runs";
import { describeHolder, turnOf } from "./lock";
import { identityOf, lockListOf, MARK_VARIABLE, markOf, ownListsOf } from "./marks";
import type { Properties } from "./properties";
import { hasRoomForMark, placeTask, requestOf, type Refusal } from "./request";
import { NO_TIME_LEFT, scheduleRetry, retryLimitOf, unlessOneOff, watchedTaskOf, type Run, type RunStep } from "./run";
import { isSameTask } from "./task-state";
import { describeTask, findTasks, MAX_MISSING_MS, searchesOf, stopTask } from "./tasks";
import { STOPPED_FOR_DEPENDENCY } from "./verdict";
import { pollSecondsOf } from "./watch";

const MAX_CLIENT_TOKENS = 1000;
const MAX_SEARCH_AGE_MS = 5000;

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

function markedRequestOf(properties: Properties, run: Run, attempt: string, context: OperationContext): RunTaskRequest {
  const { definition, retries } = run;
  const { lock } = properties;
  const identity = `${attempt}${retries}${containerSuffixOf(definition.container)}`;
  if (!hasRoomForMark(properties, definition.container))
    return { ...requestOf(properties, definition), startedBy: identity };
  const environment = { ...properties.environment, [MARK_VARIABLE]: markOf(identity, lock, context) };
  const startedBy = lock ? lockListOf(lock) : ownListsOf(context)[0];
  return { ...requestOf({ ...properties, environment }, definition), startedBy };
}

async function tryToStart(properties: Properties, run: Run, context: OperationContext): Promise<RunStep> {
  const { cluster, lock, tags } = properties;
  const { definition, blockedBy } = run;
  const blocker = blockedBy && (await describeTask(context, cluster, blockedBy));
  if (blocker && isStillRunning(blocker)) {
    // Our timeout says nothing about how long another resource's task may take to start.
    const timeoutSeconds = belongsToResource(blocker, context) ? properties.timeoutSeconds : Infinity;
    if (await isStuck(blocker, definition.container, timeoutSeconds, context)) {
      await stopTask(context, cluster, blockedBy, STOPPED_FOR_DEPENDENCY);
    }
    return waitForEnd(blocker, properties, run, context);
  }

  const prefixes = prefixesOf(properties, definition.container, context);
  const request = markedRequestOf(properties, run, prefixes.attempt, context);
  // The search for an interrupted deployment's task, if there has been one.
  const search = searchesOf(context.client(ECSClient)).get(context.changeId);
  const wasUnlisted = search?.tasks.every((it) => !identityOf(it).startsWith(prefixes.inputs[0]));
  // Nothing records whether a delete has failed or was interrupted.
  const isNewRun = run.deleting || (context.isNewRun && !wasUnlisted);
  const earlierTaskIn = (tasks: Task[]) => {
    const own = tasks.filter((task) => belongsToResource(task, context));
    return earlierTaskOf(own, prefixes, definition, context.clock.now(), isNewRun);
  };

  // What was found a moment ago is good enough to take over a task, but not to start one.
  const recent = search && !run.retries && context.clock.now() - search.at < MAX_SEARCH_AGE_MS ? search.tasks : [];
  let known = earlierTaskIn(recent)?.kind === "adopt" ? recent : await findTasks(context, properties, run.families);
  // An earlier try may have a task that is not listed yet, although a later one of the lock is. The tokens lead to it
  // only from a task that is older.
  const isOld = ({ createdAt }: Task) => context.clock.now() - Number(createdAt) > MAX_MISSING_MS;
  if (run.retries || wasUnlisted)
    known = known.filter((it) => isOld(it) || isStillRunning(it) || belongsToResource(it, context));
  const warnOnce = (message: string) => {
    if (run.warnedOf !== message) context.log.warn(message);
    run.warnedOf = message;
  };

  for (let tokens = prefixes.change, slot = run.slot; slot < MAX_CLIENT_TOKENS; slot++) {
    const earlier = earlierTaskIn(known);
    // With a lock, the change's own tokens are not used, so their expiry does not matter.
    const next = lock && (!earlier || earlier.kind === "expiring") ? turnOf(lock, known, context.clock.now()) : earlier;
    if (next?.kind === "running") return waitForEnd(next.task, properties, run, context);
    if (next?.kind === "expiring") return waitForExpiry(next.seconds, run, context);
    if (next?.kind === "adopt")
      return beginWatching(next.arn, next.ended ? "ended" : "running", properties, run, context);
    if (next && next.tokens !== tokens) [tokens, slot] = [next.tokens, 0];

    const placement = await placeTask(context, { ...request, clientToken: digest(tokens, slot) }, tags, warnOnce);
    if (placement.kind === "refused") return retryOrFail(placement, properties, { ...run, slot }, context);
    const { arn } = placement;
    if (!arn) continue;
    const listed = known.find((task) => isSameTask(task, arn));
    if (!listed && placement.kind === "placed") return beginWatching(arn, "new", properties, run, context);

    const task = listed ?? (await describeTask(context, cluster, arn));
    if (!task) return waitWhileMissing(arn, properties, run, context);
    known = [...known.filter((it) => it !== task), task];
  }
  throw new Error(
    `This task has failed to start ${MAX_CLIENT_TOKENS} times in a day, which is the limit. Try again tomorrow.`,
  );
}

/** This pause does not count towards `timeoutSeconds`, since no other task is the cause of it. */
function waitForExpiry(seconds: number, run: Run, { log }: Context): RunStep {
  log.progress(`Waiting ${seconds} s, until the client token of an earlier task has expired.`);
  const pending = { ...run, slot: 0, beganAt: run.beganAt + seconds * 1000, unseenSince: undefined };
  return { pending: { ...pending, firstTryAt: undefined }, pollAfterSeconds: seconds };
}

/** Waits for an earlier task of this resource, or for the holder of the lock. */
function waitForEnd(task: Task, { timeoutSeconds, lock }: Properties, run: Run, context: OperationContext): RunStep {
  const { taskArn: arn = "" } = task;
  const isOwn = !lock || belongsToResource(task, context);
  const { holder, advice } = describeHolder(task);
  const waitedMs = context.clock.now() - run.beganAt;
  if (waitedMs > timeoutSeconds * 1000) {
    throw new Error(
      isOwn
        ? `An earlier run is still going after timeoutSeconds, so nothing was started. Wait for it, or stop it: ${arn}`
        : `After timeoutSeconds, ${holder} still holds the lock "${lock}", so nothing was started.\nTask: ${arn}\n${advice}`,
    );
  }
  if (arn !== run.blockedBy) {
    const what = isOwn ? "an earlier run to end" : `${holder}, which holds the lock "${lock}"`;
    context.log.progress(`Waiting for ${what}: ${arn}`);
  }
  // The lock is free between two tries. Waiting for it again must not use up the time that the command has.
  const firstTryAt = isOwn ? run.firstTryAt : undefined;
  const pollAfterSeconds = Math.max(1, pollSecondsOf("RUNNING", waitedMs));
  return { pending: { ...run, slot: 0, blockedBy: arn, unseenSince: undefined, firstTryAt }, pollAfterSeconds };
}

function waitWhileMissing(arn: string, { lock, timeoutSeconds }: Properties, run: Run, context: Context): RunStep {
  const now = context.clock.now();
  const unseenSince = (run.missing === arn ? run.unseenSince : undefined) ?? now;
  // After a try whose reply was lost, the task may be our own.
  if (lock && !run.retries && now - run.beganAt > timeoutSeconds * 1000) {
    throw new Error(`After timeoutSeconds, a new task holds the lock "${lock}", so nothing was started.\nTask: ${arn}`);
  }
  if (now - unseenSince > MAX_MISSING_MS) {
    throw new UnknownOutcomeError(
      `ECS has started ${arn}, but reports it as MISSING.${unlessOneOff(context, " The next deployment picks it up.")}`,
    );
  }
  return { pending: { ...run, slot: 0, missing: arn, unseenSince }, pollAfterSeconds: 2 };
}

function retryOrFail({ reason, retryable }: Refusal, properties: Properties, run: Run, context: Context): RunStep {
  const limit = retryable && retryLimitOf(run, properties, context.clock.now());
  if (retryable && !limit) return scheduleRetry(run, `ECS did not start the task: ${reason}`, context);
  const tries = run.retries ? ` in ${run.retries + 1} tries` : "";
  const lines = [`ECS did not start the task${tries}: ${reason}`];
  if (limit === "timeout") lines.push(NO_TIME_LEFT);
  const advice = run.retries || retryable ? "\nIf a task has started anyway, the next deployment picks it up." : "";
  throw new Error(lines.join("\n") + unlessOneOff(context, advice));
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
  // A task that has only just been placed has nothing to show yet.
  const pollAfterSeconds = wait && origin === "new" ? pollSecondsOf("PROVISIONING", 0) : 0;
  return { pending: { ...run, slot: 0, blockedBy: undefined, unseenSince: undefined, task }, pollAfterSeconds };
}
