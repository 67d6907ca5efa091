// What a job has run. It is stored with the job, in the same write as each result, and depends on nothing in AWS.
import { hasMoved, type DecisionFacts } from "./decision";
import { deleteKeysOf, isSameRequest } from "./deletes";
import { wasDeleted } from "./interruptions";
import { oncePerKeyOf, shownValuesOf } from "./once-per";
import { parseHistory, unescapeKeys, type DeploymentFacts, type History, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

const MAX_RUNS = 100;
const MAX_DONE = 2000;

function describeRun({ hooks }: Scope, { properties, data, secrets }: Outputs, isSkipped = false) {
  const all = isSkipped ? undefined : unescapeKeys({ ...data, ...secrets });
  const { outcome = "skipped", ...rest } = hooks.history?.describe(properties as never, all as never) ?? {};
  return { ...rest, outcome };
}

/** A job that an earlier release has run has no history, but its data tells of the last run. */
export function historyOf(scope: Scope, olds: Partial<Outputs> = {}): History {
  if (olds.history !== undefined || !olds.data) return parseHistory(olds.history);
  const { time, ...run } = describeRun(scope, olds as Outputs);
  const hasSecrets = olds.secrets !== undefined || scope.secrets.areIn(run) || undefined;
  return { runs: time ? [{ ...run, time }] : [], done: [], hasSecrets };
}

/**
 * The history with which a new job begins. It is that of the job before, unless this one is elsewhere, or that one's
 * delete has run or is about to. Ask before the job runs, since that hides the delete.
 */
export async function inheritHistory(
  scope: Scope,
  id: string,
  news: Inputs,
  checked: Partial<DeploymentFacts> & DecisionFacts & { olds?: Outputs } = {},
): Promise<History> {
  const { olds, last, deleteBeforeReplace } = checked;
  const before = olds ?? { ...news, ...last };
  if (!scope.hooks.history || !(olds ?? last?.history) || hasMoved(before, news)) return parseHistory();
  const { deleteKeys } = before;
  if (deleteKeys?.request !== undefined) {
    const isDeleteSkipped = !deleteBeforeReplace && isSameRequest(deleteKeys, await deleteKeysOf(scope, news));
    // The engine does not tell a job that it was told to replace from one that `destroy --target` has deleted.
    const hasRun = olds ? checked.wasDeleted : await wasDeleted(scope, id, before, false);
    if (hasRun || !(isDeleteSkipped || scope.isSkipped)) return parseHistory();
  }
  return historyOf(scope, before);
}

/** A job with its history, to which the run that it has just made or skipped is added. */
export function withHistory(scope: Scope, job: Outputs, before: History, hasNewRun: boolean): Outputs {
  if (!scope.hooks.history) return job;
  let { runs, done, hasSecrets } = before;
  if (hasNewRun) {
    const { time = new Date(scope.clock.now()).toISOString(), ...rest } = describeRun(scope, job, scope.isSkipped);
    const run = { time, ...rest, oncePer: shownValuesOf(job) };
    runs = [...runs, run].slice(-MAX_RUNS);
    hasSecrets ||= scope.secrets.areIn(run) || undefined;
  }

  // Without a new run, these values are not in the history only if `oncePer` has just been added.
  const key = oncePerKeyOf(job);
  const others = done.filter(([it]) => it !== key);
  if (key !== undefined && (hasNewRun || others.length === done.length)) {
    const last = runs.at(-1);
    const entry: History["done"][number] = last ? [key, last.outcome, last.time] : [key];
    done = [...others, entry].slice(-MAX_DONE);
  }
  return { ...job, history: JSON.stringify({ runs, done, hasSecrets }) };
}
