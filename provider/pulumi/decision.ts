// Decides what a change does. The diff, the preview's text, the outputs in a preview and the update all follow this.
import { replacementKeyOf, validate } from "../lifecycle";
import { mapEntries, same, valueAt, withAssetsAsHashes } from "../primitives";
import { doneEntryOf, oncePerKeyOf, withoutMovedTriggers } from "./once-per";
import { changedPaths, overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import { hasUnknown, UNKNOWN, type DeploymentFacts, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

export interface Decision {
  /** What the lifecycle is asked to do. If this is undefined, nothing runs and only the state changes. */
  operation?: "create" | "update";
  /** Why Pulumi must replace the resource. */
  replaces: string[];
  /** Whether anything that is stored changes. */
  changes: boolean;
  /** Why the operation is sure to run. It is undefined if a preview cannot know yet. */
  cause?: "replaced" | "changed" | "failed" | "deleted";
  /** The properties that affect the operation and have changed. */
  changed: Path[];
  /** The properties that affect the operation and are not known yet. */
  unknown: Path[];
  /** Set if its `oncePer` values have already run. Without `oncePer`, the `ignoredChanges` would run it again. */
  done?: { outcome?: string; time?: string; ignoredChanges: Path[] };
}

/** What a decision depends on, besides the old state and the new inputs. */
export interface DecisionFacts extends Pick<DeploymentFacts, "replaceOnChanges" | "upstream" | "componentStays"> {
  /** An interrupted deployment has run the delete. */
  wasDeleted?: boolean | "unknown";
}

const differs = (olds: Outputs, news: Inputs, keys: (keyof Inputs)[]) =>
  keys.some((key) => !same(withAssetsAsHashes(olds[key]), withAssetsAsHashes(news[key])));

export const isUnknown = ({ unknown }: Inputs, key: "target" | "resolved"): boolean => unknown?.includes(key) ?? false;

/** Whether the account or region has changed. A preview that does not know them yet assumes that they have not. */
export const hasMoved = (olds: Outputs, news: Inputs): boolean =>
  Boolean(olds.target && news.target) && differs(olds, news, ["target"]);

/** The part of the properties whose change causes a run. It is undefined if the properties are not valid. */
export async function runKeyOf({ lifecycle, hooks, context }: Scope, input: unknown): Promise<unknown> {
  if (!hooks.runKey) return withAssetsAsHashes(input);
  const { properties } = await validate(lifecycle, withAssetsAsHashes(input));
  return properties && (await hooks.runKey(properties as never, await context()));
}

export async function decide(scope: Scope, olds: Outputs, news: Inputs, given: DecisionFacts = {}): Promise<Decision> {
  const decision = scope.lifecycle.readOnly ? decideRead(scope, olds, news) : await decideJob(scope, olds, news, given);
  // New credentials count as a change, because a later delete gets only what is stored.
  const storedKeys = ["__provider", "lifecycle", "properties", "secretProperties", "aws", "lambda", "target"] as const;
  // This package's first release would mistake a job of format 2 for another resource and
  // replace it. It refuses format 3.
  const needsNewFormat = olds.format === 2 && news.format > 2 && olds.revision !== undefined;
  const changes =
    Boolean(decision.operation ?? news.unknown) || differs(olds, news, [...storedKeys, "timeouts", "nonce"]);
  // A dependency may yet change what the job has pinned, so the preview says that it may run. This is not reported as a
  // diff, or a stack with such a job would never have a clean preview.
  const pinnedPaths =
    given.upstream?.mayChange && !decision.operation && !decision.done
      ? changedPaths(news.written, news.properties)
      : [];
  const possibleUpdate = pinnedPaths.length ? { operation: "update" as const, unknown: pinnedPaths } : {};
  return { ...decision, ...possibleUpdate, changes: changes || needsNewFormat };
}

/** Whether two reads have the same result, apart from the keys that the lifecycle says to ignore. */
export function isSameResult({ hooks }: Scope, olds: Inputs, news: Inputs): boolean {
  const ignored = hooks.notInResult?.(news.properties as never) ?? [];
  const [old, now] = [olds, news].map(({ data, secrets }) => [
    data && mapEntries(data, (key, value) => [key, ignored.includes(key) ? undefined : value]),
    secrets,
  ]);
  return same(old, now);
}

function decideRead(scope: Scope, olds: Outputs, news: Inputs): Omit<Decision, "changes"> {
  const hasNewResult = news.data !== undefined && !isSameResult(scope, olds, news);
  const isStale =
    olds.failure !== undefined || hasMoved(olds, news) || hasNewResult || differs(olds, news, ["properties", "readAt"]);
  return { operation: isStale && !news.held ? "create" : undefined, replaces: [], changed: [], unknown: [] };
}

async function decideJob(
  scope: Scope,
  olds: Outputs,
  news: Inputs,
  given: DecisionFacts,
): Promise<Omit<Decision, "changes">> {
  const { lifecycle, hooks } = scope;
  const { replaceOnChanges = [], wasDeleted = false } = given;
  // If the new pins could not be looked up, the old pins are left out too, or their absence would look like a change.
  const before = withAssetsAsHashes(isUnknown(news, "resolved") ? (olds.written ?? olds.properties) : olds.properties);
  const after = withAssetsAsHashes(news.properties);
  const paths = changedPaths(before, after);
  const isUnknownAt = (path: Path) => hasUnknown(valueAt(after, path));
  // To find what is sure to happen, assume that every unknown value stays as it was.
  const known = paths.filter(isUnknownAt).reduce((now, path) => withOldValue(now, before, path), after);

  const patterns = patternsIn(replaceOnChanges, news);
  const isInReplaceOnChanges = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  const target = olds.target ?? news.target;
  const needsReplacement = (properties: unknown) => {
    try {
      if (target && hooks.moves?.(before as never, properties as never, target)) return true;
      return !same(replacementKeyOf(lifecycle, before), replacementKeyOf(lifecycle, properties));
    } catch (error) {
      if (hasUnknown(properties)) return true;
      throw error;
    }
  };
  // Before the engine deletes a dependency in order to replace it,
  // it calls `diff` with unknown properties and no `check`.
  const isDependencyProbe = after === UNKNOWN && news.target !== undefined && lifecycle.update !== undefined;
  const moved = hasMoved(olds, news);
  const [oldKey, key] = [olds, news].map(oncePerKeyOf);
  const done = doneEntryOf(olds, news);
  const isRollback = done !== undefined && key !== oldKey;
  const reasons = {
    properties: !isDependencyProbe && needsReplacement(after),
    target: moved && lifecycle.onMove !== "create",
    // A new nonce means that a replacement is due, perhaps one that failed.
    // A rollback skips it, or it would run an old migration.
    nonce: olds.nonce !== news.nonce && !(isRollback && given.componentStays),
    replaceOnChanges: paths.some(isInReplaceOnChanges),
    failure: olds.failure !== undefined && !lifecycle.update,
  };
  const replaces = Object.entries(reasons).flatMap(([reason, applies]) => (applies ? [reason] : []));

  const affectsRun = ([key = ""]: Path) => !hooks.notInRun?.includes(key);
  // If `oncePer` has just been added, it has no history to go by, so the other args decide whether the job runs.
  const isOncePerNew = !done && oldKey === undefined && !(key === UNKNOWN && paths.some(affectsRun));
  const oncePerDecides = key !== undefined && !isOncePerNew;
  const isRelevant = (path: Path) =>
    replaces.length > 0 || (oncePerDecides ? !done && path[0] === "oncePer" : affectsRun(path));
  const changed = paths.filter((path) => !isUnknownAt(path) && isRelevant(path));
  const unknown = paths.filter((path) => isUnknownAt(path) && isRelevant(path));
  const runChanged = async () => {
    if (oncePerDecides) return !done && key !== UNKNOWN;
    if (!changed.some(affectsRun) || (hasUnknown(news.aws) && hooks.runKey)) return false;
    const [old, now] = await Promise.all([before, known].map((it) => runKeyOf(scope, withoutMovedTriggers(it, news))));
    // With an old value in place of one that is not known yet, the properties may not be valid.
    return now === undefined ? !unknown.length : !same(old, now);
  };
  const causes = {
    replaced: reasons.nonce,
    deleted: wasDeleted === true,
    changed: moved || changed.some(isInReplaceOnChanges) || needsReplacement(known) || (await runChanged()),
    failed: olds.failure !== undefined,
  };
  const cause = (Object.keys(causes) as (keyof typeof causes)[]).find((it) => causes[it]);

  const creates = replaces.length > 0 || moved || wasDeleted !== false || isUnknown(news, "target");
  const updates = cause !== undefined || unknown.length > 0 || (isUnknown(news, "resolved") && !done);
  const operation: Decision["operation"] = creates ? "create" : updates ? "update" : undefined;
  const [, outcome, time] = done ?? [];
  const isDone = done && !operation ? { outcome, time, ignoredChanges: paths.filter(affectsRun) } : undefined;
  return { operation, replaces, cause, changed, unknown, done: isDone };
}
