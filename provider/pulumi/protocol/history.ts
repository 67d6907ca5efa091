// A job's history. Its home is a child of its own, which outlasts the job's replacement. A run reaches it through the
// job's record, so that a result and its place in the history are stored in one write.
import { getOrInsert, type JsonObject } from "../../primitives";
import { packJson, unpackJson } from "./packed-json";

const MAX_RUNS = 100;
export const MAX_FAILURES = 20;
const MAX_RELEASES = 2000;
/** A release keeps this many digits of its image's digest, which is enough to tell it from the other releases' images. */
const IMAGE_DIGITS = 8;

/** The outcome of a release that has to run again. */
export const DUE = "due";

export type Run = JsonObject & { outcome: string; time: string };

/** One list of `oncePer` values, by its key. If the values stand for an image, it has the start of that one's id. */
export type Release = [key: string, outcome?: string | null, time?: string | null, image?: string | null];

export interface History {
  /** The last runs, oldest first, as the output `runs` gives them. */
  runs: Run[];
  /** For each of those, what the output leaves out, such as its release's key. Runs and failures are numbered together. */
  details?: (JsonObject & { number: number; key?: string })[];
  /** The last runs that have failed or were interrupted. Only the `task` command shows them. */
  failures?: (Run & { number: number })[];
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
  /** A stored history that takes the place of the one so far. */
  base?: string;
  run?: Run;
  details?: JsonObject;
  failure?: Run;
  /** The release that is now done, and its image. */
  key?: string;
  image?: string;
}

/** The releases are stored as columns, and each time as the milliseconds since the last, because that packs best. */
type Columns = [keys: string[], outcomes: Release[1][], gaps: (number | null)[], images: Release[3][]];

/** The engine writes the whole state after each step, so a deployment's time grows with the size of this text. */
export function formatHistory({ done, ...rest }: History): string {
  let last = 0;
  const gaps = done.map(([, , time]) => {
    if (!time) return null;
    const gap = Date.parse(time) - last;
    last += gap;
    return gap;
  });
  const columns: Columns = [done.map((it) => it[0]), done.map((it) => it[1]), gaps, done.map((it) => it[3])];
  return packJson([rest, ...columns]);
}

function unpackHistory(text: string): History {
  const [rest, keys, outcomes, gaps, images] = unpackJson(text) as [Omit<History, "done">, ...Columns];
  let last = 0;
  const times = gaps.map((gap) => (gap === null ? null : new Date((last += gap)).toISOString()));
  return { ...rest, done: keys.map((key, at) => [key, outcomes[at], times[at], images[at]]) };
}

/** One deployment reads each history several times. */
const parsed = new Map<string, History>();

/** Format 3 has stored plain JSON. */
export function parseHistory(text = '{"runs":[],"done":[]}'): History {
  if (parsed.size > 100) parsed.clear();
  return getOrInsert(parsed, text, () => (text.startsWith("{") ? (JSON.parse(text) as History) : unpackHistory(text)));
}

/** The changes in a job's record that a history does not have yet. */
export function changesAfter({ changeId }: History, text = "[]"): HistoryChange[] {
  const changes = JSON.parse(text) as HistoryChange[];
  return changes.slice(changes.findIndex(({ id }) => id === changeId) + 1);
}

const versionsOf = ({ oncePer }: Run) =>
  Array.isArray(oncePer) ? oncePer.map((value) => /\d+(\.\d+)+/.exec(JSON.stringify(value))?.[0]) : [];

/** `localeCompare` would make a collator for each comparison. */
let collator: Intl.Collator | undefined;

/** Compares the first dotted versions that differ in the `oncePer` of two runs. It is 0 if there are none. */
function compareVersions(a: Run, b: Run): number {
  const { compare } = (collator ??= new Intl.Collator("en", { numeric: true }));
  const others = versionsOf(b);
  const orders = versionsOf(a).map((it, at) => (it ? compare(it, others[at] ?? it) : 0));
  return orders.find(Boolean) ?? 0;
}

/** Format 3 has no details, and links a run to its release by their time alone. */
const detailsOf = ({ runs, details, done }: History): NonNullable<History["details"]> =>
  details ?? runs.map(({ time }, at) => ({ number: at + 1, key: done.find((it) => it[2] === time)?.[0] }));

export function applyChange(history: History, change: HistoryChange): History {
  const base = change.base === undefined ? history : parseHistory(change.base);
  const { id, run, failure, key, image, hasSecrets = base.hasSecrets, namesImage = base.namesImage } = change;
  const [before, { failures = [] }] = [detailsOf(base), base];
  const number = Math.max(before.at(-1)?.number ?? 0, failures.at(-1)?.number ?? 0) + 1;
  const runs = run ? [...base.runs, run].slice(-MAX_RUNS) : base.runs;
  const details = run ? [...before, { ...change.details, number, key }].slice(-MAX_RUNS) : before;
  const changed = { ...base, runs, details, namesImage, hasSecrets, changeId: id };
  if (failure) return { ...changed, failures: [...failures, { ...failure, number }].slice(-MAX_FAILURES) };
  if (!key) return changed;

  const at = base.done.findIndex(([it]) => it === key);
  const [, outcome, time] = (!run && base.done[at]) || [key, runs.at(-1)?.outcome, runs.at(-1)?.time];
  const entry: Release = [key, outcome, time, image?.slice(0, IMAGE_DIGITS)];
  // An earlier release runs after a restore, or on another database, and either has lost what the later ones did.
  // The order of first runs decides only where versions do not, since a hotfix from an older branch runs last.
  const orders = new Map(run && base.runs.map((it, index) => [before[index]?.key, compareVersions(it, run)]));
  const isLater = ([other]: Release, index: number) => run && (orders.get(other) || (at < 0 ? 0 : index - at)) > 0;
  const done = base.done.map((it, index): Release => (isLater(it, index) ? [it[0], DUE, null, it[3]] : it));
  return { ...changed, done: at < 0 ? [...done, entry].slice(-MAX_RELEASES) : done.with(at, entry) };
}

/** The stored history, with what a job's record adds to it. */
export function historyWith(text: string | undefined, changes: string | undefined): History {
  const history = parseHistory(text);
  return changesAfter(history, changes).reduce(applyChange, history);
}
