// What a deployment adds to a job's history.
import { randomUUID } from "node:crypto";
import { isSameRequest } from "../lifecycle";
import { hasMoved } from "./changes";
import { findUnstoredRuns, hasBegun, inspectRun } from "./interruptions";
import { createsPerRelease, oncePerKeyOf, shownValuesOf } from "./once-per";
import type { Plan } from "./plan";
import { changesAfter, formatHistory, historyWith, MAX_FAILURES, parseHistory, unescapeKeys } from "./protocol";
import type { HistoryChange, Inputs, Outputs } from "./protocol";
import type { Scope } from "./scope";

type Change = Omit<HistoryChange, "id">;

function runOf({ hooks, secrets, deployment }: Scope, { history }: Plan, job: Outputs, isSkipped = false): Change {
  const result = isSkipped ? undefined : unescapeKeys({ ...job.data, ...job.secrets });
  const {
    time = new Date(deployment.clock.now()).toISOString(),
    details,
    ...described
  } = hooks.describeRun?.(job.properties as never, result as never) ?? {};
  const run = { time, outcome: isSkipped ? "skipped" : "succeeded", ...described, oncePer: shownValuesOf(job) };
  const { id, isNamed } = job.image ?? {};
  // Values that have stood for the image do so once more even if they do not name it, since it may be the wrong one.
  const image = isNamed || history.namesImage ? id : undefined;
  const hasSecrets = secrets.areIn(run) || undefined;
  return { run, details, key: oncePerKeyOf(job), image, namesImage: isNamed, hasSecrets };
}

/** Values that are deployed with no run count as done, as when `oncePer` has just been added. */
function withoutRun({ history }: Plan, job: Outputs): Change[] {
  const [key, image] = [oncePerKeyOf(job), job.image?.isNamed ? job.image.id : undefined];
  const release = history.done.find(([it]) => it === key);
  return key && (!release || (image && !release[3])) ? [{ key, image, namesImage: image !== undefined }] : [];
}

/** The history ends when the job moves, and when its delete has run or is about to. */
function startsAfresh({ memory, ...loaded }: Scope, { olds, step, causes, isSkipped }: Plan, job: Outputs): boolean {
  const { deleteKeys, target } = olds ?? memory.facts?.last ?? {};
  if (causes.deleted || hasMoved({ target }, job)) return true;
  if (step !== "replace" || isSkipped || deleteKeys?.request === undefined || createsPerRelease(loaded, job))
    return false;
  return memory.facts?.deleteBeforeReplace === true || !job.deleteKeys || !isSameRequest(deleteKeys, job.deleteKeys);
}

export function changesOfSuccess(scope: Scope, plan: Plan, job: Outputs): Change[] {
  return [
    ...(startsAfresh(scope, plan, job) ? [{ base: formatHistory(parseHistory()) }] : []),
    ...(job.failure ? [] : plan.step ? [runOf(scope, plan, job, plan.isSkipped)] : withoutRun(plan, job)),
  ];
}

export async function changesOfFailure(scope: Scope, { step }: Plan, news: Inputs, message: string): Promise<Change[]> {
  if (!step || !scope.hooks.inspectRun) return [];
  const run = await inspectRun(scope, news, { message }, new Date(scope.deployment.clock.now()).toISOString());
  return [{ failure: { ...run, outcome: "failed", attempt: scope.memory.facts?.attemptId } }];
}

/**
 * What interrupted deployments have run, apart from the work that this one takes up.
 *
 * @param awaited Those runs that have succeeded.
 * @param carried The changes in the job's record.
 */
export async function changesOfInterruptions(
  scope: Scope,
  plan: Plan,
  awaited: Outputs[],
  carried: string | undefined,
): Promise<Change[]> {
  const { otherWork, sameWork } = plan;
  const works = [...new Set([...otherWork, ...(sameWork && !hasBegun(sameWork) ? [sameWork] : [])])];
  const rest = works.filter(({ inputs }) => !awaited.some((it) => it.properties === inputs.properties));
  const runs = await findUnstoredRuns(scope, rest, plan.open, historyWith(scope.memory.facts?.history, carried));
  const failures = runs.filter(({ run }) => run.outcome === "failed" || run.outcome === "interrupted");
  return [...awaited.map((it) => runOf(scope, plan, it)), ...failures.map(({ run }) => ({ failure: run }))];
}

/** The changes that a job's record carries: the new ones, after those that the history does not have yet. */
export function withChanges({ memory }: Scope, carried: string | undefined, changes: Change[]): string | undefined {
  if (!changes.length) return carried;
  const pending = changesAfter(parseHistory(memory.facts?.history), carried);
  // The program writes the history only after a success, so a job that keeps failing carries all its failures.
  const dropped = pending.filter(({ failure }) => failure).slice(0, -MAX_FAILURES);
  const kept = pending.filter((it) => !dropped.includes(it));
  return JSON.stringify([...kept, ...changes.map((it) => ({ ...it, id: randomUUID() }))]);
}
