// With `oncePer`, a job runs only for a list of values that is not in its history. The history identifies a list by a
// key, which is a digest of its values' salted hashes. So a secret value needs to be stored only as its hash.
import { keyOfRunArg, ONCE_PER_TRIGGER, ownPropertiesOf, type LoadedLifecycle } from "../lifecycle";
import { digest, isAsset, isObject, withAssetsAsHashes, type JsonObject } from "../primitives";
import type { Certainty } from "./decision";
import { overlaps } from "./property-paths";
import { DUE, hasUnknown, UNKNOWN, type History, type Inputs, type Outputs } from "./protocol";

/** How a secret value is stored. */
const HASHED = /^\[secret ([\da-f]{20})\]$/;
/** A longer value is shown by its hash, since the history holds many. */
const MAX_SHOWN_LENGTH = 256;

const hashOf = ({ salt }: Inputs, value: unknown) =>
  (typeof value === "string" ? HASHED.exec(value)?.[1] : undefined) ?? digest(salt, withAssetsAsHashes(value));

/** Only a job whose component has had the arg `oncePer` has a salt. The values may be UNKNOWN in place of a list. */
const valuesOf = ({ salt, properties, lifecycle }: Inputs) =>
  salt ? (properties[keyOfRunArg("oncePer", lifecycle)] as unknown[] | undefined) : undefined;

/** Whether each release gets a create of its own, whose predecessor is kept. A task has nothing to keep. */
export const createsPerRelease = ({ hooks }: LoadedLifecycle, record: Inputs): boolean =>
  !hooks?.startsRuns && valuesOf(record) !== undefined;

/** The paths of the secrets that reach the lifecycle. Those in `oncePer` do not. */
export const secretsInCall = ({ lifecycle, secretProperties = [] }: Inputs): string[][] =>
  secretProperties.filter(([key]) => key !== keyOfRunArg("oncePer", lifecycle));

/**
 * Gives a job its salt, and replaces the secrets in `oncePer` with their hashes. The first salt is derived from the
 * nonce, which is stored before the first attempt. So a retry computes the same key, and finds what that has started.
 */
export function withSalt(given: Inputs, lastSalt: string | undefined): Inputs {
  const { nonce, properties, secretProperties = [] } = given;
  const name = keyOfRunArg("oncePer", given.lifecycle);
  const salted = { ...given, salt: lastSalt ?? (nonce === UNKNOWN ? UNKNOWN : digest("salt", nonce)) };
  const values = properties[name];
  if (!Array.isArray(values)) return values === undefined ? { ...given, salt: lastSalt } : salted;

  const paths = secretsInCall(given);
  const stored = values.map((value: unknown, at) => {
    if (!secretProperties.some((path) => overlaps(path, [name, `${at}`]))) return value;
    paths.push([name, `${at}`]);
    return hasUnknown([value, salted.salt]) ? UNKNOWN : `[secret ${hashOf(salted, value)}]`;
  });
  const secrets = paths.length ? paths.sort() : undefined;
  return { ...salted, properties: { ...properties, [name]: stored }, secretProperties: secrets };
}

/**
 * The key of the `oncePer` values. It is undefined without that arg, and UNKNOWN in a preview that lacks a value.
 * Stored histories hold these keys, so the way that they are computed must never change.
 */
export function oncePerKeyOf(record: Inputs, leftOut: unknown[] = []): string | undefined {
  const values = valuesOf(record);
  if (!Array.isArray(values) || hasUnknown([values, record.salt])) return values === undefined ? undefined : UNKNOWN;
  const hashesOf = (list: unknown[]) => list.map((value) => hashOf(record, value));
  return digest(hashesOf(values).filter((hash) => !hashesOf(leftOut).includes(hash)));
}

/** The image that a job would run, given its reference: `repository:tag`, `repository@digest`, or both. */
export function imageOf(record: Inputs, reference: string | undefined): Inputs["image"] {
  const values = valuesOf(record);
  if (!Array.isArray(values) || reference === undefined) return undefined;
  const [, tag, sha, hex] = /(?::([^/:@]+))?(?:@(\w+:(\w+)))?$/.exec(reference) ?? [];
  const names = [reference, tag, sha, hex].flatMap((it) => (it ? hashOf(record, it) : []));
  const isNamed = values.some((it) => names.includes(hashOf(record, typeof it === "number" ? String(it) : it)));
  return { id: digest(record.salt, reference), isNamed };
}

/**
 * Whether the new values have yet to run. It is undefined if the other args decide. They do when `oncePer` has just
 * been added, and has no history to go by, and when the call for these very values has returned a failure.
 */
export function isReleaseDue(olds: Outputs, news: Inputs, { done }: History, differs: boolean): Certainty | undefined {
  const [oldKey, key] = [oncePerKeyOf(olds), oncePerKeyOf(news)];
  if (key === undefined || (key === oldKey && olds.failure)) return undefined;
  if (key === UNKNOWN) return oldKey === undefined && differs ? undefined : "maybe";
  const [isListed, outcome, , image] = done.find(([it]) => it === key) ?? [];
  // Earlier releases took a null or an empty text as a value. Removing it makes no new release.
  if (!isListed) return oldKey === undefined ? undefined : key !== oldKey && key !== oncePerKeyOf(olds, [null, ""]);
  if (outcome === DUE) return true;
  if (image && news.image) return !news.image.id.startsWith(image);
  // A rollback whose task definition is not registered yet is taken to bring back its image too.
  return Boolean(image) && key === oldKey && differs && hasUnknown(news.properties) && "maybe";
}

/** Refuses to count values as done by running the image of another release, where the values stand for the image. */
export function refuseOtherImage(news: Inputs, { done, namesImage }: History): void {
  const owners = done.flatMap(([key, , , id]) => (id && news.image?.id.startsWith(id) ? key : []));
  if (!namesImage || news.image?.isNamed || !owners.length || owners.includes(oncePerKeyOf(news) ?? "")) return;
  throw new Error(
    `oncePer: ${JSON.stringify(shownValuesOf(news))} would count as done, but the task definition has the image of ` +
      "another release. Deploy the task definition too: run `pulumi up` without --target, --target-replace and " +
      "--exclude, and check that the definition's image has the new tag. If the values are no longer meant to name the " +
      "image, change them in a release that has a new one.",
  );
}

/** The `oncePer` values in a form that is safe to print. */
export function shownValuesOf(record: Inputs): unknown[] | undefined {
  return valuesOf(record)?.map((value) => {
    if (typeof value === "string" && HASHED.test(value)) return "[secret]";
    const text = JSON.stringify(value, (_, it: unknown) => (isAsset(it) ? `[asset ${String(it.hash)}]` : it));
    return text.length > MAX_SHOWN_LENGTH ? `[hash ${hashOf(record, value)}]` : (JSON.parse(text) as unknown);
  });
}

/**
 * The properties that the lifecycle gets. A task gets the `oncePer` key as its only trigger. So it runs for each new
 * key, and takes over a task of the same key even if other properties differ.
 */
export function lifecycleInputOf({ hooks }: LoadedLifecycle, record: Inputs): JsonObject {
  const key = oncePerKeyOf(record);
  if (key === undefined || record.lifecycle.file) return ownPropertiesOf(record.properties);
  const { oncePer, triggers, ...rest } = record.properties;
  return hooks?.startsRuns ? { ...rest, triggers: [ONCE_PER_TRIGGER + key] } : rest;
}

/** Drops `oncePer`, and the triggers that are in it, so that moving a value from `triggers` to there runs nothing. */
export function withoutOncePer(input: unknown, news: Inputs): unknown {
  if (!isObject(input)) return input;
  const name = keyOfRunArg("triggers", news.lifecycle);
  const { [keyOfRunArg("oncePer", news.lifecycle)]: oncePer, [name]: triggers = [], ...rest } = input;
  const moved = [valuesOf(news) ?? []].flat().map((value) => hashOf(news, value));
  const left = [triggers].flat().filter((value) => !moved.includes(hashOf(news, value)));
  return left.length ? { ...rest, [name]: left } : rest;
}
