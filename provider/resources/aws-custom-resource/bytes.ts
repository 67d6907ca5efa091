// The forms that bytes take in JSON.
import { isObject, mapEntries } from "../../primitives";

export const encodeBytes = (bytes: Uint8Array): { $bytes: string } => ({
  $bytes: Buffer.from(bytes).toString("base64"),
});

export const isEncodedBytes = (value: unknown): value is { $bytes: unknown } =>
  isObject(value) && Object.keys(value).join() === "$bytes";

const isByte = (value: unknown) => typeof value === "number" && (value & 255) === value;

/**
 * Restores a Buffer that was turned into a plain object. `pulumi.secret` and `pulumi.output` copy one to `{ 0: 104, 1:
 * 105 }`, and `JSON.stringify` writes `{ type: "Buffer", data: [104, 105] }`.
 */
export function copiedBytes(value: unknown): Buffer | undefined {
  if (!isObject(value)) return undefined;
  const indexed = Object.keys(value).every((key, index) => key === String(index));
  const items = value.type === "Buffer" ? value.data : indexed && Object.values(value);
  return Array.isArray(items) && items.length && items.every(isByte) ? Buffer.from(items) : undefined;
}

/** Decodes bytes from any of these forms. Returns undefined for any other value, and for malformed base64. */
export function decodeBytes(value: unknown): Buffer | undefined {
  if (!isEncodedBytes(value)) return copiedBytes(value);
  const text = typeof value.$bytes === "string" ? value.$bytes.replace(/\s/g, "") : "?";
  return /^[\w+/-]*={0,2}$/.test(text) ? Buffer.from(text, "base64") : undefined;
}

/** A value with all its bytes in one form, so that it can be compared. */
export function withEncodedBytes(value: unknown): unknown {
  const bytes = decodeBytes(value);
  if (bytes) return encodeBytes(bytes);
  if (Array.isArray(value)) return value.map(withEncodedBytes);
  return isObject(value) ? mapEntries(value, (key, item) => [key, withEncodedBytes(item)]) : value;
}

/** Returns undefined if the bytes are not valid UTF-8. */
export function decodeUtf8(bytes: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
