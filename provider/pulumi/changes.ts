// Compares a job's new inputs with its record, and finds the causes that `decide` weighs.
import { canUpdate, keyOfRunArg, replacementKeyOf, ownPropertiesOf, validate, type MoveHooks } from "../lifecycle";
import { digest, same, valueAt, withAssetsAsHashes } from "../primitives";
import type { Cause, Certainty } from "./decision";
import { createsPerRelease, isReleaseDue, oncePerKeyOf, withoutOncePer } from "./once-per";
import { changedPaths, overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import { hasUnknown, UNKNOWN, type DeploymentFacts, type History, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

export interface Changes {
  causes: Partial<Record<Cause, Certainty>>;
  /** The properties that have changed, and are a cause. Where nothing runs, `oncePer` has held them back. */
  changed: Path[];
  /** The same for the properties that are not known yet. */
  unknown: Path[];
}

/** A digest of the inputs that are stored. New credentials change it, because a later delete gets only those. */
export function fingerprintOf(inputs: Inputs): string {
  const { __provider, lifecycle, properties, secretProperties, aws, lambda, target, timeouts, nonce, marker } = inputs;
  const args = withAssetsAsHashes(properties);
  const ids = [nonce, marker, inputs.replacedWith];
  return digest(__provider, lifecycle, args, secretProperties, aws, lambda, target, timeouts, ids);
}

export const isUnknown = ({ unknown }: Inputs, key: "target" | "resolved"): boolean => unknown?.includes(key) ?? false;

/** Whether the account or region has changed. A preview that does not know them yet assumes that they have not. */
export const hasMoved = (olds: Pick<Inputs, "target">, news: Inputs): boolean =>
  Boolean(olds.target && news.target) && !same(olds.target, news.target);

/** Whether the component has been replaced, or a resource that it was to be replaced with. */
const isReplaced = ({ nonce, replacedWith = {} }: Inputs, news: Inputs) =>
  nonce !== news.nonce || Object.entries(replacedWith).some(([urn, id]) => id !== (news.replacedWith?.[urn] ?? id));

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

/** What new properties need where an update would not do. New triggers or a new release never delete by themselves. */
async function beyondUpdate(scope: Scope, olds: Outputs, news: Inputs, before: unknown, now: unknown, listed: Path[]) {
  const { lifecycle, context } = scope;
  const paths = changedPaths(before, now);
  if (!paths.length) return undefined;
  if (paths.some((path) => listed.some((pattern) => overlaps(pattern, path)))) return "replace";
  const { target } = news;
  const move = target && (lifecycle as MoveHooks).moveOf?.({ input: before }, { input: now }, await context(), target);
  if (await move) return "replace";
  // Before the engine deletes a dependency in order to replace it, it calls `diff` with unknown properties.
  if (now === UNKNOWN) return createsPerRelease(scope, olds) || (target && lifecycle.update) ? undefined : "replace";
  if (createsPerRelease(scope, news)) return undefined;
  const differs = (part: (input: unknown) => unknown) => !same(part(before), part(now));
  const isOther = differs((input) => replacementKeyOf(lifecycle, ownPropertiesOf(input)));
  const triggers = (input: unknown) => valueAt(withoutOncePer(input, news), [keyOfRunArg("triggers", news.lifecycle)]);
  if (differs(triggers) && (isOther || !canUpdate(scope, now))) return "create";
  return isOther ? "replace" : undefined;
}

export async function changesOf(
  scope: Scope,
  olds: Outputs,
  news: Inputs,
  history: History,
  { replaceOnChanges = [], upstream }: Partial<DeploymentFacts>,
): Promise<Changes> {
  const { lifecycle, hooks } = scope;
  const { before, known, after, ...all } = compareProperties(olds, news);
  const oncePer = keyOfRunArg("oncePer", news.lifecycle);
  const inRun = (paths: Path[]) => paths.filter(([key = ""]) => key !== oncePer && !hooks.notInRun?.includes(key));
  const [changed, unknown] = [inRun(all.changed), inRun(all.unknown)];
  const differs = changed.length + unknown.length > 0;
  const isDue = isReleaseDue(olds, news, history, differs);
  // A dependency may yet change what the job has pinned.
  if (upstream?.mayChange && isDue === undefined) unknown.push(...changedPaths(news.written, news.properties));

  async function argsChangeRun(): Promise<Certainty> {
    const maybe = (unknown.length > 0 || isUnknown(news, "resolved")) && "maybe";
    if (!changed.length || (hasUnknown(news.aws) && hooks.runKey)) return maybe;
    const [old, now] = await Promise.all([before, known].map((it) => runKeyOf(scope, withoutOncePer(it, news))));
    // With an old value in place of one that is not known yet, the properties may not be valid.
    return (now === undefined ? !all.unknown.length : !same(old, now)) || maybe;
  }
  const stepFor = (now: unknown) =>
    beyondUpdate(scope, olds, news, before, now, patternsIn(replaceOnChanges, news)).catch((error: unknown) => {
      if (!hasUnknown(now)) throw error;
      return "replace";
    });
  const [runs, sure, possible] = await Promise.all([isDue ?? argsChangeRun(), stepFor(known), stepFor(after)]);
  const needs = (step: string) => sure === step || (possible === step && "maybe");
  const isSameRelease = oncePerKeyOf(olds) === oncePerKeyOf(news);
  // A job whose create was skipped may have no physical id, and then cannot be updated.
  const isWithoutId = olds.physicalId === undefined;
  const causes = {
    replaced: isReplaced(olds, news),
    replacedByChange: (hasMoved(olds, news) && lifecycle.onMove !== "create") || needs("replace"),
    moved: hasMoved(olds, news) || (isUnknown(news, "target") && "maybe"),
    notDone: createsPerRelease(scope, news) ? runs : (isSameRelease && isDue) || needs("create"),
    changed: runs,
    failed: olds.failure !== undefined && lifecycle.update !== undefined,
    unfinished: olds.isDue || (olds.failure ? !lifecycle.update : isWithoutId && differs && isDue === undefined),
  } as const;

  if (causes.replacedByChange) return { causes, ...all };
  const deciding = isSameRelease ? (hooks.imageOf ? [["the image"]] : []) : [[oncePer]];
  return isDue ? { causes, changed: isDue === true ? deciding : [], unknown: deciding } : { causes, changed, unknown };
}
