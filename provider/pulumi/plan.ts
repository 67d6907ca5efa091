// Works out what a deployment does with a job, from its record, its history and the attempts that are still open. Where
// that would take a guess at something that cannot be undone, it asks.
import type { LifecycleCall } from "../lifecycle";
import { question, recordNameOf, uniqueNameOf, VARIABLES } from "./answers";
import { callOf, workKeyOf } from "./calls";
import { changesOf, type Changes } from "./changes";
import { refuseDelete } from "./check-job";
import { decide, operationOf, type Decision, type Step } from "./decision";
import { hasDelete } from "./deletes";
import { findWork, hasBegun, type Work } from "./interruptions";
import { createsPerRelease, oncePerKeyOf } from "./once-per";
import { describeAction } from "./preview";
import { withIgnoredChanges } from "./property-paths";
import { hasUnknown, historyWith, parseAttempts, parseIfText } from "./protocol";
import type { Attempt, History, Inputs, Outputs } from "./protocol";
import type { Scope } from "./scope";

export interface Plan extends Decision, Changes {
  /** The job as it last succeeded. The engine gives none for a new job, nor under `--replace`. */
  olds?: Outputs;
  /** What an update starts from. */
  previous?: Inputs;
  history: History;
  /** The ids of the attempts that earlier deployments have stored, and those attempts that no record covers. */
  seen: string[];
  open: Attempt[];
  /** What those may have begun: this same change, which is taken up, and others, which are waited for. */
  sameWork?: Work;
  otherWork: Work[];
  /** That same work if it has surely begun, and whether no deployment can have begun it. */
  begun?: Work;
  isNewRun?: true;
  isSkipped: boolean;
  /** The step that repeats the job's work. */
  again: Step;
  /** The job stays due if this run fails, whatever the next deployment's args are. */
  isDemanded: boolean;
}

const NEW_JOB: Changes = { causes: { replaced: true }, changed: [], unknown: [] };

/** The plan that follows from the record alone. */
export async function basePlanOf(scope: Scope, stored: Outputs | undefined, news: Inputs): Promise<Plan> {
  const { facts, attempts = parseAttempts(facts?.attempts) } = scope.memory;
  // Another release goes on from the last call that succeeded, and not from one whose wait has failed.
  const isGivenUp = stored?.failure && createsPerRelease(scope, stored) && oncePerKeyOf(stored) !== oncePerKeyOf(news);
  const olds = stored?.data && !isGivenUp ? stored : (parseIfText(stored?.replaced) as Outputs | undefined);
  const history = historyWith(facts?.history, olds?.historyChanges);
  const changes = olds ? await changesOf(scope, olds, news, history, facts ?? {}) : NEW_JOB;
  const seen = attempts.map(({ id }) => id).filter((id) => id !== facts?.attemptId);
  const open = attempts.filter(({ id }) => seen.includes(id) && !stored?.closed?.includes(id));
  const answer = facts && news.nonce && scope.deployment.answers.of(news);
  // Where a second create would leave the first resource behind, the job is replaced, so that that one is deleted.
  const again = olds && scope.lifecycle.onMove !== "create" && (await hasDelete(scope, olds)) ? "replace" : "create";
  const plan = { ...changes, olds, previous: olds, history, seen, open, otherWork: [], isSkipped: answer === "skip" };
  return withCauses({ ...plan, again, isDemanded: answer === "run" && !open.length }, { forced: answer === "run" });
}

function withCauses(plan: Plan, more: Plan["causes"]): Plan {
  const causes = { ...plan.causes, ...more };
  const decision = decide(causes, plan.again);
  const isDemanded = plan.isDemanded || decision.cause === "forced" || !!causes.unfinished || causes.deleted === true;
  return { ...plan, causes, ...decision, isDemanded };
}

export const callOfPlan = (scope: Scope, { step = "create", olds }: Plan, news: Inputs): LifecycleCall =>
  callOf(scope, operationOf(step), news, olds ?? scope.memory.facts?.last);

/** Repeats each open attempt's decision, which had the same record to go by, and looks up the work that it began. */
export async function withInterruptions(scope: Scope, plan: Plan): Promise<Plan & { deletesFirst: boolean }> {
  const { olds, history, open } = plan;
  const { ignoreChanges, replaceOnChanges } = scope.memory.facts ?? {};
  const works = new Map<string, Work>();
  let [unfinished, deletesFirst] = [plan.causes.unfinished, false];
  for (const attempt of open) {
    const { demand, deleteBeforeReplace = false } = attempt;
    const inputs = withIgnoredChanges(attempt.inputs, olds, ignoreChanges);
    const { causes } = olds ? await changesOf(scope, olds, inputs, history, { replaceOnChanges }) : NEW_JOB;
    const then = withCauses({ ...plan, causes }, { unfinished, ...(demand && { [demand]: true }) });
    if (!then.step) continue;
    // After an earlier interruption, CUSTOM_RESOURCES_RUN may only have answered the question about that.
    unfinished ||= demand === "replaced" || then.cause === "forced" || (demand === "forced" && attempt === open[0]);
    deletesFirst ||= deleteBeforeReplace && then.step === "replace";
    const work = await findWork(scope, inputs, callOfPlan(scope, then, inputs), Date.parse(attempt.time));
    // That a later attempt has begun nothing says nothing about an earlier one.
    if (work.found.state !== "none" || !works.has(work.key)) works.set(work.key, work);
  }
  return { ...withCauses(plan, { unfinished }), otherWork: [...works.values()], deletesFirst };
}

/** Settles whether the job's delete has run, if there is a sign that it may have. */
async function withDeletion(scope: Scope, plan: Plan & { deletesFirst: boolean }, news: Inputs): Promise<Plan> {
  const { olds, step, deletesFirst } = plan;
  const isInDoubt = deletesFirst || (olds?.marker !== undefined && olds.marker !== news.marker);
  // A job of an earlier release has no marker, and counts as deleted only if AWS shows that.
  if (!olds?.nonce || (olds.fingerprint && !isInDoubt) || !(await hasDelete(scope, olds))) return plan;
  const work = await findWork(scope, olds, callOf(scope, "delete", olds, olds));
  const { state, log } = work.found;
  // A delete that comes first and has not succeeded was followed by nothing.
  const otherWork = deletesFirst && /^(running|failed)$/.test(state) ? plan.otherWork.filter(hasBegun) : plan.otherWork;
  const settled = (deleted: Plan["causes"]["deleted"]) => withCauses({ ...plan, otherWork }, { deleted });
  if (hasBegun(work)) return settled(state === "running" && olds.lambda ? "maybe" : true);
  const answer = scope.deployment.answers.of(olds);
  if (!isInDoubt || answer === "skip" || step === "replace") return settled(false);
  // A task that is due anyway does the same whether its delete has run or not.
  if (answer === "run" || step === "create" || (step && scope.hooks.startsRuns))
    return settled(plan.cause || answer ? true : "maybe");
  const known = `Not known whether this still exists: a deployment that failed or was interrupted may have begun to ${describeAction(scope, "delete", olds) ?? "delete it"}.`;
  const effects = { run: "creates it again.", skip: "records it as intact." };
  throw question([known, log], step ? recordNameOf(olds) : uniqueNameOf(news), effects);
}

/** Sets apart the interrupted work that is this very change, and asks if its outcome is unknown. */
async function withSameWork(scope: Scope, plan: Plan, news: Inputs, mayAsk: boolean): Promise<Plan> {
  const { hooks, deployment } = scope;
  if (!plan.step) {
    if (hooks.startsRuns || createsPerRelease(scope, news)) return plan;
    // A rollback must undo an update that may have been made.
    const update = plan.otherWork.findLast(({ call, found }) => call.operation === "update" && found.state !== "none");
    return update ? withCauses({ ...plan, previous: update.inputs }, { changed: true }) : plan;
  }
  if (!plan.otherWork.length || news.unknown || hasUnknown(news)) return plan;
  const key = await workKeyOf(scope, news, callOfPlan(scope, plan, news));
  const sameWork = plan.otherWork.find((it) => it.key === key);
  // The deployment that asked whether the job still exists has left an attempt too, so that answer counts here.
  const isAnswered = deployment.answers.of({ ...plan.olds, ...news }) !== undefined;
  if (mayAsk && sameWork?.found.state === "unknown" && !hooks.resumes && !isAnswered) {
    const action = describeAction(scope, sameWork.call.operation, news, plan.previous);
    const known = `Not known whether this has run: a deployment set out to ${action ?? "update it"} at ${plan.open[0]?.time ?? ""}, and stored no result.`;
    const effects = { run: "does it now.", skip: "records it as done." };
    throw question([known, sameWork.found.log], uniqueNameOf(news), effects);
  }
  const begun = sameWork && hasBegun(sameWork) ? sameWork : undefined;
  return { ...plan, sameWork, begun, otherWork: plan.otherWork.filter((it) => it !== sameWork || plan.isSkipped) };
}

/** Whether the job's result stays, unless an update returns another. A release that is skipped makes nothing new. */
export const keepsResult = ({ step = "update", cause, isSkipped }: Plan): boolean =>
  step === "update" || (isSkipped && step === "create" && cause === "notDone");

/** @param stored The job's record, which has no `data` if its create has failed. */
export async function planJob(scope: Scope, stored: Outputs | undefined, news: Inputs): Promise<Plan> {
  const interrupted = await withInterruptions(scope, await basePlanOf(scope, stored, news));
  const isInHistory = scope.memory.facts?.last?.fingerprint !== undefined;
  // With no record of a job that the history knows, the user has asked for its replacement.
  const plan = await withSameWork(scope, await withDeletion(scope, interrupted, news), news, !!stored || !isInHistory);
  const { isSkipped, sameWork, begun, seen, cause } = plan;
  if (cause === "notDone") await refuseDelete(scope, news);
  const hasNoResult = isSkipped && !keepsResult(plan) && !scope.hooks.dataIfSkipped && !sameWork;
  if (hasNoResult && describeAction(scope, "create", news)) {
    throw new Error(
      `${VARIABLES.skip} cannot skip the creation of this resource, since it would then have no id and no outputs. ` +
        "Take its name off that list.",
    );
  }
  // An earlier release stored no attempts, so only one with no trace of this release can have been interrupted unseen.
  return { ...plan, isNewRun: (!begun && (seen.length > 0 || isInHistory)) || undefined };
}
