// The JSON form of an asset or an archive, which may come with its path or contents, or as its hash alone.
import { isObject, mapEntries, type JsonObject } from "./json";

/** The key whose value says that an object stands for an asset, an archive, a secret or a resource. */
export const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";

const SIGNATURES: unknown[] = ["c44067f5952c0a294b673a41bacd8c17", "0def7320c3a5731c473e5ecbe6d01bc7"];

export const isAsset = (value: unknown): value is JsonObject =>
  isObject(value) && SIGNATURES.includes(value[SIGNATURE_KEY]);

/** A value in the form in which it is compared. */
export function withAssetsAsHashes(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withAssetsAsHashes);
  if (!isObject(value)) return value;
  if (isAsset(value) && value.hash) return { [SIGNATURE_KEY]: value[SIGNATURE_KEY], hash: value.hash };
  return mapEntries(value, (key, item) => [key, withAssetsAsHashes(item)]);
}
