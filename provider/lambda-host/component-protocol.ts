// What a component and a function say to each other through a stack. A shared function may be of another release
// than the component, so both sides may only ever add to this.
import type { Call } from "../lifecycle/call";
import { isObject, type JsonObject } from "../lifecycle/json";

/** The one property of a component's resource: a `Request` as JSON text, which keeps its types and its text intact. */
export const REQUEST_PROPERTY = "PulumiRequest";

/** The one attribute of that resource: a `Response` as JSON text. */
export const RESPONSE_ATTRIBUTE = "Response";

export interface Request {
  format: 1;
  /** Absent when the stack is only being set up. */
  call?: Call;
  /** The function's role has only just been written. */
  freshRole?: boolean;
}

export interface Response {
  id?: string;
  /** Without its secrets. */
  data?: JsonObject;
  /** There is secret data, which the component must fetch itself. */
  withheld?: boolean;
  warnings?: string[];
  /** The operation succeeded, and this is why its data cannot be delivered. */
  undeliverable?: string;
}

/** JSON that CloudFormation passes on unchanged: it would resolve a dynamic reference, and may mangle non-ASCII. */
export function encode(message: Request | Response): string {
  const escape = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(message).replace(/[\u007f-\uffff]|(?<=\{)\{/g, escape);
}

/** The request in a resource's properties, if it is a component's. One that cannot be read has no format. */
export function requestIn(properties: JsonObject): Partial<Request> | undefined {
  if (!(REQUEST_PROPERTY in properties)) return undefined;
  try {
    const request: unknown = JSON.parse(String(properties[REQUEST_PROPERTY]));
    return isObject(request) ? request : {};
  } catch {
    return {};
  }
}
