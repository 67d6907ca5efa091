// What a component and a function say to each other through a stack. A shared function may be of another release
// than the component, so both sides may only ever add to this.
import { brotliCompressSync, brotliDecompressSync } from "node:zlib";
import type { LifecycleCall } from "../../lifecycle";
import { isObject, type JsonObject } from "../../primitives";

/** The one property of a component's resource: a `ComponentRequest` as JSON text, which keeps its types and its text intact. */
export const REQUEST_PROPERTY = "PulumiRequest";

/** The one attribute of that resource: a `ComponentResponse` as JSON text. */
export const RESPONSE_ATTRIBUTE = "Response";

export interface ComponentRequest {
  format: 1;
  /** Absent when the stack is only being set up. */
  call?: LifecycleCall;
  /** The role of the component's own function may have changed just now. */
  freshRole?: boolean;
  defaultTags?: Record<string, string>;
  /** The component understands `isUnknown`. An earlier one would take it for a success. */
  asks?: boolean;
}

export interface ComponentResponse {
  id?: string;
  /** The data, without its secrets. */
  data?: JsonObject;
  /** There is secret data, which the component must fetch itself. */
  withheld?: boolean;
  warnings?: string[];
  /** See `Result`. */
  failure?: string;
  /** The operation succeeded, and this is why its data cannot be delivered. */
  undeliverable?: string;
  /** The operation may or may not have succeeded, and `undeliverable` says why that is not known. */
  isUnknown?: boolean;
}

/** JSON that CloudFormation passes on unchanged: it would resolve a dynamic reference, and may mangle non-ASCII. */
export function encode(message: ComponentRequest | ComponentResponse): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(message).replace(/[\u007f-\uffff]|(?<=\{)\{/g, escape);
}

const PACKED = "brotli:";

/**
 * Compresses a request that would not fit its template. Functions from before this encoding was added cannot read it.
 */
export const pack = (request: ComponentRequest): string =>
  PACKED + brotliCompressSync(JSON.stringify(request)).toString("base64");

const unpack = (text: string) =>
  text.startsWith(PACKED) ? brotliDecompressSync(Buffer.from(text.slice(PACKED.length), "base64")).toString() : text;

/** The request in a resource's properties, if it is a component's resource. An unreadable request has no `format`. */
export function requestIn(properties: JsonObject): Partial<ComponentRequest> | undefined {
  if (!(REQUEST_PROPERTY in properties)) return undefined;
  try {
    const request: unknown = JSON.parse(unpack(String(properties[REQUEST_PROPERTY])));
    return isObject(request) ? request : {};
  } catch {
    return {};
  }
}
