// The history of a job's runs. It is stored with the job, in the same write as each result, and needs nothing in AWS.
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

/** A job from an earlier release of this package has no history, so its last run is taken from its data. */
export function historyOf(scope: Scope, olds: Partial<Outputs> = {}): History {
  if (olds.history !== undefined || !olds.data) return parseHistory(olds.history);
  const { time, ...run } = describeRun(scope, olds as Outputs);
  const hasSecrets = olds.secrets !== undefined || scope.secrets.areIn(run) || undefined;
  return { runs: time ? [{ ...run, time }] : [], done: [], hasSecrets };
}

/**
 * The history with which a new job begins. It inherits the previous job's, unless the account or region has changed, or
 * the previous job's delete has run or is about to. Call this before the new job runs, since a run hides that delete.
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
    // Without `olds`, the job is either under `--replace` or was deleted by `destroy
    // --target`. Only AWS can tell which.
    const hasRun = olds ? checked.wasDeleted : await wasDeleted(scope, id, before, false);
    if (hasRun || !(isDeleteSkipped || scope.isSkipped)) return parseHistory();
  }
  return historyOf(scope, before);
}

/** Returns the job with its history, and adds the run that has just been made or skipped, if there is one. */
export function withHistory(scope: Scope, job: Outputs, before: History, hasNewRun: boolean): Outputs {
  if (!scope.hooks.history) return job;
  let { runs, done, hasSecrets } = before;
  if (hasNewRun) {
    const { time = new Date(scope.clock.now()).toISOString(), ...rest } = describeRun(scope, job, scope.isSkipped);
    const run = { time, ...rest, oncePer: shownValuesOf(job) };
    runs = [...runs, run].slice(-MAX_RUNS);
    hasSecrets ||= scope.secrets.areIn(run) || undefined;
  }

  // Values that are missing from the history without a new run mean that `oncePer` was just added. They count as done.
  const key = oncePerKeyOf(job);
  const others = done.filter(([it]) => it !== key);
  if (key !== undefined && (hasNewRun || others.length === done.length)) {
    const last = runs.at(-1);
    const entry: History["done"][number] = last ? [key, last.outcome, last.time] : [key];
    done = [...others, entry].slice(-MAX_DONE);
  }
  return { ...job, history: JSON.stringify({ runs, done, hasSecrets }) };
}
