// With `oncePer`, a job runs only for a list of values that is not in its history. The history identifies a list by a
// key, which is a digest of its values' salted hashes. So a secret value needs to be stored only as its hash.
import { ONCE_PER_TRIGGER } from "../lifecycle";
import { digest, isAsset, isObject, mapEntries, withAssetsAsHashes, type JsonObject } from "../primitives";
import type { Certainty } from "./decision";
import { DUE, hasUnknown, UNKNOWN, type History, type Inputs } from "./protocol";

/** How a secret value is stored. */
const HASHED = /^\[secret ([\da-f]{20})\]$/;
/** A longer value is shown by its hash, since the history holds many. */
const MAX_SHOWN_LENGTH = 256;

const hashOf = ({ salt }: Inputs, value: unknown) =>
  (typeof value === "string" ? HASHED.exec(value)?.[1] : undefined) ?? digest(salt, withAssetsAsHashes(value));

/** Only a job whose component has the arg `oncePer` gets a salt. */
const oncePerValuesOf = ({ salt, properties }: Inputs) => (salt ? properties.oncePer : undefined);

/** The paths of the secrets that reach the lifecycle. Those in `oncePer` do not, since it gets only their key. */
export const secretsInCall = ({ salt, secretProperties = [] }: Inputs): string[][] =>
  secretProperties.filter(([key]) => !salt || key !== "oncePer");

/**
 * Gives a job its salt, and replaces the secrets in `oncePer` with their hashes. The first salt is derived from the
 * nonce, which is stored before the first attempt.
 * So a retry computes the same key, and finds what a killed attempt has started.
 */
export function withSalt(given: Inputs, lastSalt: string | undefined): Inputs {
  const { nonce, properties, secretProperties = [] } = given;
  // The properties of a user's lifecycle are its own, whatever their names.
  const oncePer = given.lifecycle.file ? undefined : properties.oncePer;
  if (oncePer === undefined) return { ...given, salt: lastSalt };
  const salted = { ...given, salt: lastSalt ?? (nonce === UNKNOWN ? UNKNOWN : digest("salt", nonce)) };
  if (!Array.isArray(oncePer)) return salted;

  const isSecret = (at: number) =>
    secretProperties.some(([key, index = at]) => key === "oncePer" && Number(index) === at);
  const hashed = (value: unknown) => (hasUnknown([value, salted.salt]) ? UNKNOWN : `[secret ${hashOf(salted, value)}]`);
  const paths = [...secretsInCall(salted), ...oncePer.flatMap((_, at) => (isSecret(at) ? [["oncePer", `${at}`]] : []))];
  return {
    ...salted,
    properties: { ...properties, oncePer: oncePer.map((value: unknown, at) => (isSecret(at) ? hashed(value) : value)) },
    secretProperties: paths.length ? paths.sort() : undefined,
  };
}

/**
 * The key of the `oncePer` values. It is undefined without that arg, and UNKNOWN in a preview that lacks a value.
 * Stored histories hold these keys, so the way that they are computed must never change.
 */
export function oncePerKeyOf(record: Inputs): string | undefined {
  const values = oncePerValuesOf(record);
  if (values === undefined) return undefined;
  if (!Array.isArray(values) || hasUnknown([values, record.salt])) return UNKNOWN;
  return digest(values.map((value) => hashOf(record, value)));
}

/** The image that a job would run, given its reference: `repository:tag`, `repository@digest`, or both. */
export function imageOf(record: Inputs, reference: string | undefined): Inputs["image"] {
  const values = oncePerValuesOf(record);
  if (!Array.isArray(values) || reference === undefined) return undefined;
  const [, tag, sha, hex] = /(?::([^/:@]+))?(?:@(\w+:(\w+)))?$/.exec(reference) ?? [];
  const names = [reference, tag, sha, hex].flatMap((it) => (it ? hashOf(record, it) : []));
  const isNamed = values.some((it) => names.includes(hashOf(record, typeof it === "number" ? String(it) : it)));
  return { id: digest(record.salt, reference), isNamed };
}

/** Earlier releases took a null or an empty text as a value. Removing it makes no new release. */
function keyWithoutBlanksOf(record: Inputs): string {
  const blanks = [null, ""].map((it) => hashOf(record, it));
  const hashes = (oncePerValuesOf(record) as unknown[]).map((value) => hashOf(record, value));
  return digest(hashes.filter((hash) => !blanks.includes(hash)));
}

/**
 * Whether the new values have yet to run. It is undefined if the other args decide, as they do when `oncePer` has just
 * been added, and has no history to go by.
 */
export function isReleaseDue(
  olds: Inputs,
  news: Inputs,
  { done }: History,
  argsChange: boolean,
): Certainty | undefined {
  const [oldKey, key] = [olds, news].map(oncePerKeyOf);
  if (key === undefined) return undefined;
  if (key === UNKNOWN) return oldKey === undefined && argsChange ? undefined : "maybe";
  const [isListed, outcome, , image] = done.find(([it]) => it === key) ?? [];
  if (!isListed) return oldKey === undefined ? undefined : key !== oldKey && key !== keyWithoutBlanksOf(olds);
  if (outcome === DUE) return true;
  if (image && news.image) return image !== news.image.id;
  // A rollback whose task definition is not registered yet is taken to bring back its image too.
  return Boolean(image) && key === oldKey && argsChange && hasUnknown(news.properties) && "maybe";
}

/** Refuses to count values as done by running the image of another release, where the values stand for the image. */
export function refuseOtherImage(news: Inputs, { done, namesImage }: History): void {
  const { image } = news;
  const key = oncePerKeyOf(news);
  const owners = done.filter(([, , , id]) => id === image?.id);
  if (!namesImage || !image || image.isNamed || !owners.length || owners.some(([it]) => it === key)) return;
  throw new Error(
    `oncePer: ${JSON.stringify(shownValuesOf(news))} would count as done, but the task definition has the image of ` +
      "another release. Deploy the task definition too: run `pulumi up` without --target, --target-replace and " +
      "--exclude, and check that the definition's image has the new tag. If the values are no longer meant to name the " +
      "image, change them in a release that has a new one.",
  );
}

/** The `oncePer` values in a form that is safe to print. */
export function shownValuesOf(record: Inputs): unknown[] | undefined {
  const withoutAssets = (value: unknown): unknown => {
    if (isAsset(value)) return `[asset ${String(value.hash)}]`;
    if (Array.isArray(value)) return value.map(withoutAssets);
    return isObject(value) ? mapEntries(value, (key, it) => [key, withoutAssets(it)]) : value;
  };
  return (oncePerValuesOf(record) as unknown[] | undefined)?.map((value) => {
    if (typeof value === "string" && HASHED.test(value)) return "[secret]";
    const shown = withoutAssets(value);
    return JSON.stringify(shown).length > MAX_SHOWN_LENGTH ? `[hash ${hashOf(record, value)}]` : shown;
  });
}

/**
 * The properties that the lifecycle gets, with the `oncePer` key as the only trigger. So it runs for each new key, and
 * takes over a task of the same key even if other properties differ.
 */
export function lifecycleInputOf(record: Inputs): JsonObject {
  const key = oncePerKeyOf(record);
  if (key === undefined) return record.properties;
  const { oncePer, ...rest } = record.properties;
  return { ...rest, triggers: [ONCE_PER_TRIGGER + key] };
}

/** Drops the triggers that are also in `oncePer`, so that moving a value from `triggers` to `oncePer` runs nothing. */
export function withoutMovedTriggers(input: unknown, news: Inputs): unknown {
  const values = oncePerValuesOf(news);
  if (!Array.isArray(values) || !isObject(input) || !Array.isArray(input.triggers)) return input;
  const moved = new Set(values.map((value) => hashOf(news, value)));
  return { ...input, triggers: input.triggers.filter((value) => !moved.has(hashOf(news, value))) };
}
