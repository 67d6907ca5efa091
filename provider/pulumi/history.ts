// What a deployment adds to a job's history.
import { randomUUID } from "node:crypto";
import { hasMoved } from "./changes";
import { isSameRequest } from "../lifecycle";
import { createsPerRelease, oncePerKeyOf, shownValuesOf } from "./once-per";
import type { Plan } from "./plan";
import { changesAfter, parseHistory, unescapeKeys, type HistoryChange, type Outputs } from "./protocol";
import type { Scope } from "./scope";

type Change = Omit<HistoryChange, "id">;

function runOf({ hooks, secrets, deployment }: Scope, { history }: Plan, job: Outputs, isSkipped = false): Change {
  const result = isSkipped ? undefined : unescapeKeys({ ...job.data, ...job.secrets });
  const { time = new Date(deployment.clock.now()).toISOString(), ...described } =
    hooks.describeRun?.(job.properties as never, result as never) ?? {};
  const run = { time, outcome: isSkipped ? "skipped" : "succeeded", ...described, oncePer: shownValuesOf(job) };
  const { id, isNamed } = job.image ?? {};
  // Values that have stood for the image do so once more even if they do not name it, since it may be the wrong one.
  const image = isNamed || history.namesImage ? id : undefined;
  return { run, key: oncePerKeyOf(job), image, namesImage: isNamed, hasSecrets: secrets.areIn(run) || undefined };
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

/**
 * The changes that a job's record carries: the new ones, after those that the history does not have yet.
 *
 * @param awaited The runs of interrupted deployments that have succeeded.
 */
export function historyChangesOf(scope: Scope, plan: Plan, job: Outputs, awaited: Outputs[]): string | undefined {
  const changes = [
    ...awaited.map((it) => runOf(scope, plan, it)),
    ...(startsAfresh(scope, plan, job) ? [{ base: parseHistory() }] : []),
    ...(job.failure ? [] : plan.step ? [runOf(scope, plan, job, plan.isSkipped)] : withoutRun(plan, job)),
  ];
  const before = plan.olds?.historyChanges;
  const pending = changesAfter(parseHistory(scope.memory.facts?.history), before);
  return changes.length ? JSON.stringify([...pending, ...changes.map((it) => ({ ...it, id: randomUUID() }))]) : before;
}
