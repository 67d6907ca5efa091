// The one decision on a change. The diff, the preview's sentence, the outputs in a preview and the update all follow it.
import { identityOf, validate } from "../lifecycle";
import { mapEntries, same, valueAt, withAssetsAsHashes } from "../primitives";
import { doneEntryOf, oncePerKeyOf, withoutMovedTriggers } from "./once-per";
import { changedPaths, overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import { hasUnknown, UNKNOWN, type DeploymentFacts, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

export interface Decision {
  /** What the lifecycle is asked to do. With neither, only the record changes. */
  operation?: "create" | "update";
  /** Why Pulumi must replace the resource. */
  replaces: string[];
  /** Whether anything that is stored changes. */
  changes: boolean;
  /** Why the operation is certain. Without this, a preview cannot know yet. */
  cause?: "replaced" | "changed" | "failed" | "deleted";
  /** The properties that bear on the operation and have changed, or may have. */
  changed: Path[];
  unknown: Path[];
  /** Its `oncePer` values are done. `despite` holds the changes that would run it without that arg. */
  done?: { outcome?: string; time?: string; ignoredChanges: Path[] };
}

/** What the records do not say. */
export interface DecisionFacts extends Pick<DeploymentFacts, "replaceOnChanges" | "upstream" | "componentStays"> {
  /** An interrupted deployment has run the delete. */
  wasDeleted?: boolean | "unknown";
}

const differs = (olds: Outputs, news: Inputs, keys: (keyof Inputs)[]) =>
  keys.some((key) => !same(withAssetsAsHashes(olds[key]), withAssetsAsHashes(news[key])));

export const isUnknown = ({ unknown }: Inputs, key: "target" | "resolved"): boolean => unknown?.includes(key) ?? false;

/** A preview that cannot know the account yet takes it for the same. */
export const hasMoved = (olds: Outputs, news: Inputs): boolean =>
  Boolean(olds.target && news.target) && differs(olds, news, ["target"]);

/** What makes a run. Undefined for properties that are not valid. */
export async function runKeyOf({ lifecycle, hooks, context }: Scope, input: unknown): Promise<unknown> {
  if (!hooks.runKey) return withAssetsAsHashes(input);
  const { properties } = await validate(lifecycle, withAssetsAsHashes(input));
  return properties && (await hooks.runKey(properties as never, await context()));
}

export async function decide(scope: Scope, olds: Outputs, news: Inputs, given: DecisionFacts = {}): Promise<Decision> {
  const decision = scope.lifecycle.readOnly ? decideRead(scope, olds, news) : await decideJob(scope, olds, news, given);
  // New credentials must be stored too, since a delete sees nothing else.
  const storedKeys = ["__provider", "lifecycle", "properties", "secretProperties", "aws", "lambda", "target"] as const;
  // The first release takes a job of format 2 for another resource, and would replace it.
  const needsNewFormat = olds.format === 2 && news.format > 2 && olds.revision !== undefined;
  const changes = Boolean(decision.operation ?? news.unknown) || differs(olds, news, [...storedKeys, "timeouts", "nonce"]);
  // What a job refers to may yet change. That is no diff, or no stack with such a job would ever be free of one.
  const pinnedPaths =
    given.upstream?.mayChange && !decision.operation && !decision.done
      ? changedPaths(news.written, news.properties)
      : [];
  const possibleUpdate = pinnedPaths.length ? { operation: "update" as const, unknown: pinnedPaths } : {};
  return { ...decision, ...possibleUpdate, changes: changes || needsNewFormat };
}

/** Whether two reads have found the same, in all that counts. */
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
  // A pin that has not been looked up must not pass for a change.
  const before = withAssetsAsHashes(isUnknown(news, "resolved") ? (olds.written ?? olds.properties) : olds.properties);
  const after = withAssetsAsHashes(news.properties);
  const paths = changedPaths(before, after);
  const isUnknownAt = (path: Path) => hasUnknown(valueAt(after, path));
  // What is certain follows from the properties as they would be if nothing that is not known yet had changed.
  const known = paths.filter(isUnknownAt).reduce((now, path) => withOldValue(now, before, path), after);

  const patterns = patternsIn(replaceOnChanges, news);
  const isInReplaceOnChanges = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  const target = olds.target ?? news.target;
  const needsReplacement = (properties: unknown) => {
    try {
      if (target && hooks.moves?.(before as never, properties as never, target)) return true;
      return !same(identityOf(lifecycle, before), identityOf(lifecycle, properties));
    } catch (error) {
      if (hasUnknown(properties)) return true;
      throw error;
    }
  };
  // Before it deletes a dependency first, the engine asks with all the properties unknown, and without `check`.
  const isDependencyProbe = after === UNKNOWN && news.target !== undefined && lifecycle.update !== undefined;
  const moved = hasMoved(olds, news);
  const [oldKey, key] = [olds, news].map(oncePerKeyOf);
  const done = doneEntryOf(olds, news);
  const isRollback = done !== undefined && key !== oldKey;
  const reasons = {
    properties: !isDependencyProbe && needsReplacement(after),
    target: moved && lifecycle.onMove !== "create",
    // A replacement that has failed is still to be made, but not with the migration of an earlier release.
    nonce: olds.nonce !== news.nonce && !(isRollback && given.componentStays),
    replaceOnChanges: paths.some(isInReplaceOnChanges),
    failure: olds.failure !== undefined && !lifecycle.update,
  };
  const replaces = Object.entries(reasons).flatMap(([reason, applies]) => (applies ? [reason] : []));

  const affectsRun = ([key = ""]: Path) => !hooks.notInRun?.includes(key);
  // Where `oncePer` has just been added, the other args tell whether its values are the deployed ones.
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
