// Compares a job's new inputs with its record, and finds the causes that `decide` weighs.
import { replacementKeyOf, validate } from "../lifecycle";
import { digest, same, valueAt, withAssetsAsHashes } from "../primitives";
import type { Cause, Certainty } from "./decision";
import { isReleaseDue, oncePerKeyOf, withoutMovedTriggers } from "./once-per";
import { changedPaths, overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import { hasUnknown, UNKNOWN, type DeploymentFacts, type History, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

export interface Changes {
  causes: Partial<Record<Cause, Certainty>>;
  /** The properties that are a cause, and have changed. */
  changed: Path[];
  /** The properties that may be a cause, and are not known yet. */
  unknown: Path[];
  /** The properties whose change would be a cause without `oncePer`. */
  heldBack: Path[];
}

/** A digest of the inputs that are stored. New credentials change it, because a later delete gets only those. */
export function fingerprintOf(inputs: Inputs): string {
  const { __provider, lifecycle, properties, secretProperties, aws, lambda, target, timeouts, nonce, marker } = inputs;
  const args = withAssetsAsHashes(properties);
  return digest(__provider, lifecycle, args, secretProperties, aws, lambda, target, timeouts, nonce, marker);
}

export const isUnknown = ({ unknown }: Inputs, key: "target" | "resolved"): boolean => unknown?.includes(key) ?? false;

/** Whether the account or region has changed. A preview that does not know them yet assumes that they have not. */
export const hasMoved = (olds: Pick<Inputs, "target">, news: Inputs): boolean =>
  Boolean(olds.target && news.target) && !same(olds.target, news.target);

/** The part of the properties whose change causes a run. It is undefined if the properties are not valid. */
export async function runKeyOf({ lifecycle, hooks, context }: Scope, input: unknown): Promise<unknown> {
  if (!hooks.runKey) return withAssetsAsHashes(input);
  const { properties } = await validate(lifecycle, withAssetsAsHashes(input));
  return properties && (await hooks.runKey(properties as never, await context()));
}

/** Two sets of properties. To find what is sure to happen, `known` assumes that every unknown value stays as it was. */
function compareProperties(olds: Outputs, news: Inputs) {
  // If the new pins could not be looked up, the old pins are left out too, or their absence would look like a change.
  const before = withAssetsAsHashes(isUnknown(news, "resolved") ? (olds.written ?? olds.properties) : olds.properties);
  const after = withAssetsAsHashes(news.properties);
  const paths = changedPaths(before, after);
  const unknown = paths.filter((path) => hasUnknown(valueAt(after, path)));
  const known = unknown.reduce((now, path) => withOldValue(now, before, path), after);
  return { before, after, known, unknown, changed: paths.filter((path) => !unknown.includes(path)) };
}

type Comparison = ReturnType<typeof compareProperties>;

function isReplacedByChange({ lifecycle, hooks }: Scope, news: Inputs, it: Comparison, patterns: Path[]): Certainty {
  const needsReplacement = (properties: unknown) => {
    try {
      if (news.target && hooks.moves?.(it.before as never, properties as never, news.target)) return true;
      return !same(replacementKeyOf(lifecycle, it.before), replacementKeyOf(lifecycle, properties));
    } catch (error) {
      if (hasUnknown(properties)) return true;
      throw error;
    }
  };
  const isListed = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  if (it.changed.some(isListed) || needsReplacement(it.known)) return true;
  // Before the engine deletes a dependency in order to replace it, it calls `diff` with unknown properties.
  const isProbe = it.after === UNKNOWN && news.target !== undefined && lifecycle.update !== undefined;
  return (it.unknown.some(isListed) || (!isProbe && needsReplacement(it.after))) && "maybe";
}

/** Whether a change of the args runs the job, if `oncePer` has no say. */
async function isRunChanged(scope: Scope, news: Inputs, it: Comparison, paths: Omit<Changes, "causes" | "heldBack">) {
  const maybe = (paths.unknown.length > 0 || isUnknown(news, "resolved")) && "maybe";
  if (!paths.changed.length || (hasUnknown(news.aws) && scope.hooks.runKey)) return maybe;
  const keyOf = (properties: unknown) => runKeyOf(scope, withoutMovedTriggers(properties, news));
  const [old, now] = await Promise.all([it.before, it.known].map(keyOf));
  // With an old value in place of one that is not known yet, the properties may not be valid.
  return (now === undefined ? !paths.unknown.length : !same(old, now)) || maybe;
}

export async function changesOf(
  scope: Scope,
  olds: Outputs,
  news: Inputs,
  history: History,
  { replaceOnChanges = [], upstream }: Partial<DeploymentFacts>,
): Promise<Changes> {
  const { lifecycle, hooks } = scope;
  const comparison = compareProperties(olds, news);
  const affectsRun = ([key = ""]: Path) => !hooks.notInRun?.includes(key);
  const inRun = { changed: comparison.changed.filter(affectsRun), unknown: comparison.unknown.filter(affectsRun) };
  const all = [...inRun.changed, ...inRun.unknown];
  const isDue = isReleaseDue(olds, news, history, all.length > 0);
  const isSameRelease = isDue !== undefined && oncePerKeyOf(olds) === oncePerKeyOf(news);
  const moved = hasMoved(olds, news);
  // A dependency may yet change what the job has pinned.
  const pinned = upstream?.mayChange && isDue === undefined ? changedPaths(news.written, news.properties) : [];
  const causes = {
    replaced: olds.nonce !== news.nonce,
    replacedByChange:
      (moved && lifecycle.onMove !== "create") ||
      isReplacedByChange(scope, news, comparison, patternsIn(replaceOnChanges, news)),
    moved: moved || (isUnknown(news, "target") && "maybe"),
    notDone: isSameRelease && isDue,
    changed: isDue ?? ((await isRunChanged(scope, news, comparison, inRun)) || (pinned.length > 0 && "maybe")),
    failed: olds.failure !== undefined && lifecycle.update !== undefined,
    // A job whose create was skipped may have no physical id, and then cannot be updated.
    unfinished:
      olds.isDue === true || (olds.failure ? !lifecycle.update : olds.physicalId === undefined && all.length > 0),
  } as const;

  if (causes.replacedByChange) return { causes, ...comparison, heldBack: [] };
  if (isDue === undefined) return { causes, ...inRun, unknown: [...inRun.unknown, ...pinned], heldBack: [] };
  const deciding = isDue ? [[isSameRelease ? "the image" : "oncePer"]] : [];
  return { causes, changed: isDue === true ? deciding : [], unknown: isDue === true ? [] : deciding, heldBack: all };
}
