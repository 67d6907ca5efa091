// The provider's methods for a job: they make its plan, carry that out, and store what came of it.
import { randomUUID } from "node:crypto";
import { isOutcomeUnknown, messageOf } from "../aws";
import { RunFailedError } from "../lifecycle";
import { same } from "../primitives";
import { assignmentOf, uniqueNameOf } from "./answers";
import { fingerprintOf } from "./changes";
import { checkJob, reportObstacles } from "./check-job";
import { flagsFor, taskCommandOf } from "./command-lines";
import { deleteKeysOf } from "./deletes";
import { changesOfFailure, changesOfInterruptions, changesOfSuccess, withChanges } from "./history";
import { awaitOtherWork, perform, remove } from "./perform";
import { basePlanOf, callOfPlan, planJob, type Plan } from "./plan";
import { describeAction, describePlan, whyNotRun } from "./preview";
import { childUrn, collectSecrets, type DeploymentFacts, type Inputs, type Outputs } from "./protocol";
import type { Methods } from "./provider";
import { StoredFailure, type Scope } from "./scope";

/** Returns what a preview of an update can say in `check`, where the old inputs must stand in for the job's record. */
async function previewUpdate(scope: Scope, olds: Inputs, news: Inputs, facts: DeploymentFacts): Promise<Inputs> {
  const plan = await basePlanOf(scope, { ...olds, data: {}, physicalId: "" }, news);
  const { step, cause, open } = plan;
  if (step !== "replace") await reportObstacles(scope, news, facts, plan);
  const runs = step && (step !== "update" || !cause || describeAction(scope, step, news, olds));
  const isKept = (olds.marker ?? news.marker) === news.marker && same(olds.secretProperties, news.secretProperties);
  return { ...news, runsNothing: isKept && !runs ? open.map(({ id }) => id) : undefined };
}

/** The job's record after its operation has thrown. It is stored to close the attempt, so that a retry is not asked. */
function failedRecordOf(scope: Scope, plan: Plan, news: Inputs, stored?: Outputs): Outputs {
  const olds = plan.olds && { ...plan.olds, isDue: plan.isDemanded };
  if (olds && stored?.data) return olds;
  // The engine now sets the old job aside for deletion, so this record keeps it in case the program goes back.
  const isOldGone = !stored && scope.memory.facts?.deleteBeforeReplace;
  const { resourceId } = callOfPlan(scope, plan, news);
  return { ...news, resourceId, replaced: olds && !isOldGone ? JSON.stringify(olds) : undefined };
}

/**
 * In Lambda mode the attempt stays open, since its stack can always be asked. So the job is stored as it was, only to
 * carry the failure to the history. A replacement is not, because the engine would set the old job aside.
 */
function unchangedRecordOf(scope: Scope, plan: Plan, news: Inputs, stored?: Outputs): Outputs | undefined {
  const isFirst = !plan.olds && !scope.memory.facts?.last?.revision;
  return stored ?? (isFirst ? failedRecordOf(scope, plan, news) : undefined);
}

/** An error's message, and the command that deals with the task that it speaks of. */
function withTaskCommand({ hooks }: Scope, error: unknown, job: Inputs, advice = ""): string {
  const message = messageOf(error) + advice;
  if (!hooks.inspectRun) return message;
  if (message.startsWith("The task failed")) return `${message}\nTo read its whole log: ${taskCommandOf("logs", job)}`;
  const mayRun = isOutcomeUnknown(error) || message.startsWith("An earlier run is still going");
  return mayRun ? `${message}\nTo stop the task: ${taskCommandOf("stop", job)}` : message;
}

async function deploy(scope: Scope, news: Inputs, stored?: Outputs): Promise<Outputs> {
  const { memory, deployment, hooks, log } = scope;
  const plan = memory.plan ?? (await planJob(scope, stored, news));
  memory.deletesFirst = false;
  for (const it of [plan.olds ?? news, ...plan.otherWork.map(({ inputs }) => inputs)])
    collectSecrets(it, scope.secrets);
  const attemptId = memory.facts?.attemptId;
  const closed = [...plan.seen, attemptId ?? randomUUID()];
  // This request lets the program go on to its next job.
  if (attemptId) await deployment.stayingLists({ begins: attemptId });
  const awaited = await awaitOtherWork(scope, plan);
  const carried = stored?.historyChanges ?? plan.olds?.historyChanges;
  const earlier = await changesOfInterruptions(scope, plan, awaited, carried);
  const reason = whyNotRun(scope, plan, news);
  if (reason) log.info(`Not run: ${reason}`);

  const result = await perform(scope, plan, news).catch(async (error: unknown) => {
    if (!attemptId) throw error;
    await Promise.allSettled([deployment.stayingLists({ fails: attemptId })]);
    // Work that may still be going keeps its attempt open.
    if (isOutcomeUnknown(error)) throw new Error(withTaskCommand(scope, error, news));
    const skip = assignmentOf("skip", uniqueNameOf(news));
    const advice = `\nIf you do its work another way, record it as done by deploying with ${skip} in the environment.`;
    const maySkip = error instanceof RunFailedError || (news.lambda && hooks.startsRuns !== undefined);
    const message = withTaskCommand(scope, error, news, maySkip ? advice : "");
    const failure = await changesOfFailure(scope, plan, news, messageOf(error));
    const [record, changes] = news.lambda
      ? [failure.length ? unchangedRecordOf(scope, plan, news, stored) : undefined, failure]
      : [{ ...failedRecordOf(scope, plan, news, stored), closed }, [...earlier, ...failure]];
    if (!record) throw new Error(message);
    throw new StoredFailure(message, { ...record, historyChanges: withChanges(scope, carried, changes) });
  });
  const writtenAt = deployment.startedAt;
  const createdAt = plan.step === "replace" ? writtenAt : plan.olds?.createdAt;
  const job = { ...result, deleteKeys: await deleteKeysOf(scope, result), createdAt, writtenAt, closed };
  const record = {
    ...job,
    fingerprint: fingerprintOf(news),
    historyChanges: withChanges(scope, carried, [...earlier, ...changesOfSuccess(scope, plan, job)]),
  };
  if (record.failure) throw new StoredFailure(record.failure, record);
  return record;
}

/** A flag that names the job by its URN leaves out the child that stores its attempt. */
function unrecorded({ component }: Inputs, flag: string): Error {
  const pattern = childUrn(component, "**", "");
  return new Error(
    `Nothing was done, because an interruption of this child alone would leave no trace. Use: ${flagsFor(flag, [pattern])}`,
  );
}

export const jobs: Methods = {
  async check(scope, olds, given, facts) {
    const { memory } = scope;
    const news = await checkJob(scope, olds, given, facts);
    if (olds) return facts.preview ? previewUpdate(scope, olds, news, facts) : news;
    // A replacement is checked as if it were new, and then without `ignoreChanges`. So only now is it described.
    if (memory.plan?.step !== "replace") memory.plan = await planJob(scope, undefined, news);
    memory.deletesFirst = facts.deleteBeforeReplace;
    if (memory.deletesFirst && !memory.hasAttempt && facts.last?.deleteKeys?.request)
      throw unrecorded(news, "--replace");
    if (!facts.preview) return news;
    await reportObstacles(scope, news, facts, memory.plan);
    await describePlan(scope, memory.plan, news);
    return news;
  },

  async diff(scope, stored, news) {
    const { facts } = scope.memory;
    // `check` has not run in a refresh, nor when the engine only asks what replacing a dependency would mean.
    const plan = facts
      ? (scope.memory.plan = await planJob(scope, stored, news))
      : await basePlanOf(scope, stored, news);
    if (facts?.attemptId && plan.cause && scope.memory.hasAttempt === undefined) throw unrecorded(news, "--target");
    if (facts?.preview && plan.step === "update" && !plan.isSkipped) {
      const [before, failed] = [plan.previous?.properties, plan.olds?.failure && plan.olds.data];
      scope.hooks.checkUpdate?.(before as never, news.properties as never, plan.changed, failed as never);
    }
    const isOutdated = plan.open.length > 0 || (facts?.attemptId !== undefined && !stored.fingerprint);
    // That a dependency may change a pin is no diff, or a stack with such a job would never have a clean preview.
    const changes = Boolean(plan.cause ?? news.unknown ?? isOutdated) || fingerprintOf(stored) !== fingerprintOf(news);
    // A record without data has replaced the old job already.
    const replaces = plan.step === "replace" && stored.data ? [plan.cause === "replaced" ? "nonce" : "properties"] : [];
    if (facts?.preview && (changes || plan.step) && !replaces.length) await describePlan(scope, plan, news);
    return { changes, replaces, deleteBeforeReplace: replaces.length > 0 && facts?.deleteBeforeReplace };
  },

  deploy,
  delete: (scope, job) =>
    remove(scope, job).catch((error: unknown) => {
      throw scope.hooks.inspectRun ? new Error(withTaskCommand(scope, error, job)) : error;
    }),
};
