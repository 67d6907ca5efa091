import { createHash } from "node:crypto";

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Builds an object from another's entries. Unlike assignment, this keeps a key named `__proto__`. */
export function mapEntries<From, To>(
  object: Record<string, From>,
  map: (key: string, value: From) => [string, To],
): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => map(key, value)));
}

/** Maps the items of a list, or the values of an object. Any other value is returned as it is. */
export function mapChildren(value: unknown, map: (child: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => map(item));
  return isObject(value) ? mapEntries(value, (key, item) => [key, map(item)]) : value;
}

/** Renames the keys at every depth. */
export function renameKeys(value: unknown, rename: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => renameKeys(item, rename));
  return isObject(value) ? mapEntries(value, (key, item) => [rename(key), renameKeys(item, rename)]) : value;
}

export function valueAt(root: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (value as JsonObject | undefined)?.[key], root);
}

/** Every string, number, boolean and null inside a value. */
export function leavesOf(value: unknown): unknown[] {
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(leavesOf) : [value];
}

/** A copy that is pure JSON: no `undefined`, and dates and big integers as text. */
export function toJson<Value extends object>(value: Value): Value {
  return JSON.parse(
    JSON.stringify(value, (_, item: unknown) => (typeof item === "bigint" ? String(item) : item)),
  ) as Value;
}

/** The value that a text holds as JSON. Any other text, and anything that is not text, is returned as it is. */
export function parseIfJson(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

function canonicalJson(values: unknown[]): string {
  return JSON.stringify(values, (_, value: unknown) =>
    isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value,
  );
}

/** Whether two values are the same JSON, in any key order. */
export const same = (a: unknown, b: unknown): boolean => canonicalJson([a]) === canonicalJson([b]);

/** Hashes values to twenty hexadecimal digits. Deployed tasks and ids depend on the result, so it must never change. */
export function digest(...values: unknown[]): string {
  return createHash("sha256").update(canonicalJson(values)).digest("hex").slice(0, 20);
}

// In JSON, Pulumi describes an asset or an archive by its hash, sometimes with its path or its contents.

/** Pulumi marks an object with this key when it stands for an asset, an archive, a secret or a resource. */
export const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";

const ASSET_SIGNATURES: unknown[] = ["c44067f5952c0a294b673a41bacd8c17", "0def7320c3a5731c473e5ecbe6d01bc7"];

export const isAsset = (value: unknown): value is JsonObject =>
  isObject(value) && ASSET_SIGNATURES.includes(value[SIGNATURE_KEY]);

/** Replaces each asset and archive by its hash, so that a change of its path alone is no change. */
export function withAssetsAsHashes(value: unknown): unknown {
  if (isAsset(value) && value.hash) return { [SIGNATURE_KEY]: value[SIGNATURE_KEY], hash: value.hash };
  return mapChildren(value, withAssetsAsHashes);
}
