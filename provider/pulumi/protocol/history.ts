// A job's history. Its home is a child of its own, which outlasts the job's replacement. A run reaches it through the
// job's record, so that a result and its place in the history are stored in one write.
import type { JsonObject } from "../../primitives";

const MAX_RUNS = 100;
const MAX_RELEASES = 2000;

/** The outcome of a release that has to run again. */
export const DUE = "due";

type Run = JsonObject & { outcome: string; time: string };

/** One list of `oncePer` values, by its key. It has an image if the values stand for that. */
export type Release = [key: string, outcome?: string | null, time?: string | null, image?: string | null];

export interface History {
  /** The last runs, oldest first, as the output `runs` gives them. */
  runs: Run[];
  /** The releases, in the order in which they first ran. */
  done: Release[];
  /** There is a secret in `runs`. */
  hasSecrets?: boolean;
  /** In the last run, one of the `oncePer` values was the image's tag or digest. */
  namesImage?: boolean;
  /** The id of the last change that has been applied. */
  changeId?: string;
}

export interface HistoryChange extends Pick<History, "hasSecrets" | "namesImage"> {
  id: string;
  /** Takes the place of the history so far. */
  base?: History;
  run?: Run;
  /** The release that is now done, and its image. */
  key?: string;
  image?: string;
}

export const parseHistory = (text = '{"runs":[],"done":[]}'): History => JSON.parse(text) as History;

/** The changes in a job's record that a history does not have yet. */
export function changesAfter({ changeId }: History, text = "[]"): HistoryChange[] {
  const changes = JSON.parse(text) as HistoryChange[];
  return changes.slice(changes.findIndex(({ id }) => id === changeId) + 1);
}

const versionsOf = ({ oncePer }: Run) =>
  Array.isArray(oncePer) ? oncePer.map((value) => /\d+(\.\d+)+/.exec(JSON.stringify(value))?.[0]) : [];

/** Compares the first dotted versions that differ in the `oncePer` of two runs. It is 0 if there are none. */
function compareVersions(a: Run, b: Run): number {
  const others = versionsOf(b);
  const orders = versionsOf(a).map((it, at) => it?.localeCompare(others[at] ?? it, "en", { numeric: true }));
  return orders.find(Boolean) ?? 0;
}

export function applyChange(history: History, change: HistoryChange): History {
  const { id, base = history, run, key, image, namesImage = base.namesImage } = change;
  const runs = run ? [...base.runs, run].slice(-MAX_RUNS) : base.runs;
  const changed = { ...base, runs, namesImage, hasSecrets: change.hasSecrets ?? base.hasSecrets, changeId: id };
  if (!key) return changed;

  const at = base.done.findIndex(([it]) => it === key);
  const [, outcome, time] = (!run && base.done[at]) || [key, runs.at(-1)?.outcome, runs.at(-1)?.time];
  const entry: Release = [key, outcome, time, image];
  // An earlier release runs after a restore, or on another database, and either has lost what the later ones did.
  // The order of first runs decides only where versions do not, since a hotfix from an older branch runs last.
  const orders = new Map<unknown, number>(
    run && base.runs.filter((it) => compareVersions(it, run)).map((it) => [it.time, compareVersions(it, run)]),
  );
  const isLater = ([, , ranAt]: Release, index: number) => run && (orders.get(ranAt) ?? (at < 0 ? 0 : index - at)) > 0;
  const done = base.done.map((it, index): Release => (isLater(it, index) ? [it[0], DUE, null, it[3]] : it));
  return { ...changed, done: at < 0 ? [...done, entry].slice(-MAX_RELEASES) : done.with(at, entry) };
}

/** The stored history, with what a job's record adds to it. */
export function historyWith(text: string | undefined, changes: string | undefined): History {
  const history = parseHistory(text);
  return changesAfter(history, changes).reduce(applyChange, history);
}
