// The provider's methods for a job: they make its plan, carry that out, and store what came of it.
import { randomUUID } from "node:crypto";
import { isOutcomeUnknown, messageOf } from "../aws";
import { same } from "../primitives";
import { assignmentOf, uniqueNameOf } from "./answers";
import { fingerprintOf } from "./changes";
import { checkJob, reportObstacles } from "./check-job";
import { deleteKeysOf, isSameRequest, noteDeleted } from "./deletes";
import { findWork } from "./interruptions";
import { callOf } from "./operations";
import { HistoryWriter } from "./history-writer";
import { awaitOtherWork, perform } from "./perform";
import { basePlanOf, callOfPlan, planJob, type Plan } from "./plan";
import { describeAction, describePlan, whyNotRun } from "./preview";
import type { DeploymentFacts, Inputs, Outputs } from "./protocol";
import type { Methods } from "./provider";
import { removeJob } from "./remove-job";
import { StoredFailure, type Scope } from "./scope";
import { jobFromStored, toStored } from "./stored-state";

async function preview(scope: Scope, plan: Plan, news: Inputs, facts: DeploymentFacts): Promise<void> {
  if (plan.step && !plan.isSkipped) await reportObstacles(scope, news, facts, plan.cause !== undefined);
  const text = await describePlan(scope, plan, news);
  if (text) scope.log.info(text);
}

/** See `Inputs`. `check` gets only the old inputs, which stand in for the job's record here. */
async function runsNothing(scope: Scope, olds: Inputs, news: Inputs): Promise<Inputs["runsNothing"]> {
  const { step, cause, open } = await basePlanOf(scope, { ...olds, data: {}, physicalId: "" }, news);
  const runs = step && (step !== "update" || !cause || describeAction(scope, step, news, olds));
  const isDeleted = olds.marker !== undefined && olds.marker !== news.marker;
  return runs || isDeleted || !same(olds.secretProperties, news.secretProperties)
    ? undefined
    : open.map(({ id }) => id);
}

/** What the job's record says after its operation has thrown. It closes the attempt, so that a retry meets no question. */
async function failedRecordOf(scope: Scope, plan: Plan, news: Inputs, stored?: Outputs): Promise<Outputs> {
  const { last, deleteBeforeReplace } = scope.memory.facts ?? {};
  const olds = plan.olds && { ...plan.olds, isDue: plan.isDemanded };
  if (olds && stored?.data) return olds;
  // The engine now sets the old job aside for deletion, so this record keeps it in case the program goes back.
  const replaced = deleteBeforeReplace && !stored ? undefined : olds && JSON.stringify(olds);
  const keys = await deleteKeysOf(scope, news);
  const isOldJobsToDelete = last?.deleteKeys && isSameRequest(last.deleteKeys, keys) && !deleteBeforeReplace;
  // A task that fails may have done a part of its work. Any other create that throws leaves nothing to delete.
  return { ...news, replaced, deleteKeys: scope.hooks.findRun && !isOldJobsToDelete ? keys : undefined };
}

async function deploy(scope: Scope, id: string, plan: Plan, news: Inputs, stored?: Outputs): Promise<Outputs> {
  const { startedAt } = scope.deployment;
  const attemptId = scope.memory.facts?.attemptId;
  const closed = [...plan.open.map((it) => it.id), attemptId ?? randomUUID()];
  const fail = (message: string, record: Outputs) =>
    new StoredFailure(message, { urn: scope.urn(), id, properties: toStored({ ...record, closed }, scope.secrets) });

  const history = new HistoryWriter(scope, plan);
  await awaitOtherWork(scope, plan, history);
  const reason = whyNotRun(scope, plan, news);
  if (reason) scope.log.info(`Not run: ${reason}`);
  const job = await perform(scope, plan, news).catch(async (error: unknown) => {
    // Work that may still be going keeps its attempt open. So does Lambda mode, whose stack can always be asked.
    if (!attemptId || isOutcomeUnknown(error)) throw error;
    const skip = assignmentOf("skip", uniqueNameOf(news));
    const advice = `\nIf you do its work another way, record it as done by deploying with ${skip} in the environment.`;
    const message = messageOf(error) + (scope.hooks.dataIfSkipped ? advice : "");
    if (news.lambda) throw new Error(message);
    const olds = plan.olds && { ...plan.olds, historyChanges: history.text };
    throw fail(message, await failedRecordOf(scope, { ...plan, olds }, news, stored));
  });

  const deleteKeys = news.nonce ? await deleteKeysOf(scope, job) : undefined;
  history.addJob({ ...job, deleteKeys });
  const createdAt = plan.step === "replace" || !plan.olds ? startedAt : plan.olds.createdAt;
  const bookkeeping = { fingerprint: fingerprintOf(news), deleteKeys, createdAt, writtenAt: startedAt, closed };
  const record = { ...job, ...bookkeeping, historyChanges: news.nonce && history.text };
  if (record.failure) throw fail(record.failure, record);
  return record;
}

export const jobs: Methods = {
  recordOf: jobFromStored,

  async check(scope, olds, given, facts) {
    const { memory } = scope;
    const news = await checkJob(scope, olds, given, { ...facts, last: { ...facts.last, ...saltOf(memory.plan) } });
    if (olds) return { ...news, runsNothing: facts.preview ? await runsNothing(scope, olds, news) : undefined };
    // A replacement is checked as if it were new, and then without `ignoreChanges`. So only now is it described.
    if (memory.plan?.step !== "replace") memory.plan = await planJob(scope, undefined, news);
    if (facts.preview) await preview(scope, memory.plan, news, facts);
    return news;
  },

  async diff(scope, stored, news) {
    const { facts } = scope.memory;
    // `check` has not run in a refresh, nor when the engine only asks what replacing a dependency would mean.
    const plan = await (facts ? planJob : basePlanOf)(scope, stored, news);
    const isOutdated = facts && (plan.open.length > 0 || (news.nonce !== undefined && !stored.fingerprint));
    // That a dependency may change a pin is no diff, or a stack with such a job would never have a clean preview.
    const changes = Boolean(plan.cause ?? news.unknown ?? isOutdated) || fingerprintOf(stored) !== fingerprintOf(news);
    // A record without data has replaced the old job already.
    const replaces = plan.step === "replace" && stored.data ? [plan.cause === "replaced" ? "nonce" : "properties"] : [];
    if (facts) scope.memory.plan = plan;
    if (facts?.preview && (changes || plan.step) && !replaces.length) await preview(scope, plan, news, facts);
    return { changes, replaces, deleteBeforeReplace: replaces.length > 0 && facts?.deleteBeforeReplace };
  },

  async create(scope, news) {
    scope.memory.isCreated = true;
    const plan = scope.memory.plan ?? (await planJob(scope, undefined, news));
    const id = callOfPlan(scope, plan, news).resourceId;
    return { id, outputs: await deploy(scope, id, plan, news) };
  },

  async update(scope, id, stored, news) {
    scope.memory.isCreated = true;
    return deploy(scope, id, scope.memory.plan ?? (await planJob(scope, stored, news)), news, stored);
  },

  refresh: (_scope, _id, olds) => Promise.resolve(olds),

  async delete(scope, job) {
    if (job.physicalId !== undefined) return removeJob(scope, job);
    // Its create has failed or was skipped. With no delete keys, it has left nothing.
    if (!job.deleteKeys) return void noteDeleted(scope, job);
    const call = callOf(scope, "create", job);
    return removeJob(scope, { ...job, resourceId: call.resourceId }, (await findWork(scope, job, call)).found.log);
  },
};

const saltOf = (plan?: Plan) => plan?.olds?.salt && { salt: plan.olds.salt };
