import { isObject, toJson, type JsonObject } from "../primitives";
import type { Pending, Result } from "./lifecycle";

const RESULT_KEYS = ["id", "data", "secret", "failure"];
const PENDING_KEYS = ["pending", "pollAfterSeconds"];

/** What is wrong with an operation's return value, if anything. A lifecycle in JavaScript can return any value. */
export function problemInStep(step: unknown, canPoll: boolean): string | undefined {
  if (!isObject(step)) return undefined;
  const { id, data, secret, failure, pollAfterSeconds = 0 } = step;
  if ("pending" in step) {
    if (!canPoll) return "`pending`, and there is no `poll` function";
    if ((id ?? data) !== undefined) return "both `pending` and a result. Return that from `poll`";
    if (!Number.isFinite(pollAfterSeconds)) return "a `pollAfterSeconds` that is not a number";
  }
  if (id !== undefined && (typeof id !== "string" || !id || Buffer.byteLength(id) > 1024)) {
    return "an `id` that is not a string of 1 to 1,024 bytes";
  }
  if (data !== undefined && (!isObject(data) || Symbol.iterator in data || data instanceof Promise)) {
    return "`data` that is not a plain object";
  }
  if (secret !== undefined && typeof secret !== "boolean" && !Array.isArray(secret)) {
    return "a `secret` that is neither a list of keys nor true";
  }
  if (failure !== undefined && (typeof failure !== "string" || !failure))
    return "a `failure` that is empty or not text";
  try {
    normalizeStep(step);
    return undefined;
  } catch {
    return "something that cannot be written as JSON";
  }
}

/** Names the parts of a return value that are ignored, such as outputs that are not under `data`. */
export function ignoredPartsOf(step: unknown): string | undefined {
  if (step === undefined || step === null) return undefined;
  if (!isObject(step)) return Array.isArray(step) ? "a list" : `a ${typeof step}`;
  const known = "pending" in step ? PENDING_KEYS : RESULT_KEYS;
  const unknownKeys = Object.keys(step).filter((key) => !known.includes(key) && step[key] !== undefined);
  return unknownKeys.length ? unknownKeys.join(", ") : undefined;
}

/** An operation's return value as plain JSON, with only the keys that have a meaning. */
export function normalizeStep(step: unknown): Result<JsonObject> | Pending<unknown> {
  if (!isObject(step)) return {};
  const { id, data, secret, failure, pending = null, pollAfterSeconds } = step;
  const known = "pending" in step ? { pending, pollAfterSeconds } : { id, data, secret, failure };
  return toJson(known) as Result<JsonObject>;
}
