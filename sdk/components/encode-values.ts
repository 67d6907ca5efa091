import { types } from "node:util";
import * as pulumi from "@pulumi/pulumi";
import { isObject, mapEntries } from "../../provider/primitives";
import { copiedBytes, encodeBytes } from "../../provider/resources";

const isPlain = (value: object) => [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null);

/**
 * An input with its dates as ISO 8601 and its bytes as `{ $bytes }`, since Pulumi carries neither. All else keeps its
 * form, and each secret its place.
 */
export function encodeValues(input: unknown, inSecret = false): unknown {
  if (pulumi.Output.isInstance(input)) {
    return input.apply(async (value) => encodeValues(value, inSecret || (await pulumi.isSecret(input))));
  }
  if (types.isPromise(input)) return input.then((value) => encodeValues(value, inSecret));
  if (types.isDate(input)) return Number.isNaN(input.getTime()) ? input : input.toISOString();
  if (types.isAnyArrayBuffer(input)) return encodeBytes(new Uint8Array(input));
  if (ArrayBuffer.isView(input)) return encodeBytes(new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  if (Array.isArray(input)) return input.map((item) => encodeValues(item, inSecret));
  if (!isObject(input) || !isPlain(input)) return input;
  // Left as numbers, each of a secret's bytes would be masked wherever its digits appear.
  const bytes = inSecret && copiedBytes(input);
  return bytes ? encodeBytes(bytes) : mapEntries(input, (key, item) => [key, encodeValues(item, inSecret)]);
}
