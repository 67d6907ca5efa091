import type { Context } from "./context";
import { isObject, toJson, type JsonObject } from "./json";
import type { AnyLifecycle, Pending, Result, Step } from "./lifecycle";
import { parse } from "./properties";
import type { Secrets } from "./text";

/** One operation on one resource. It is JSON, so that it can travel in a template or to another invocation. */
export interface Call {
  operation: "create" | "update" | "delete";
  input: unknown;
  /** The input before an update. */
  previous?: unknown;
  /** The physical id, once there is one. */
  id?: string;
  resourceId: string;
  changeId: string;
  attemptId: string;
}

export type Done = Result<JsonObject>;

/** Where a call stands: not begun, or pending. */
export type Progress = Pending<unknown> | undefined;

export const isPending = (step: Done | Pending<unknown>): step is Pending<unknown> => "pending" in step;
export const pauseOf = ({ pollAfterSeconds = 2 }: Pending<unknown>): number => pollAfterSeconds * 1000;

/** Begins a call, or polls it once. Both hosts run every lifecycle through this. */
export async function advance(
  lifecycle: AnyLifecycle,
  call: Call,
  progress: Progress,
  host: Context,
  isRollback = (): Promise<boolean> => Promise.resolve(false),
): Promise<Done | Pending<unknown>> {
  const { operation, resourceId, changeId, attemptId, id = resourceId } = call;
  const properties = await parse(lifecycle, call.input);
  const context = { ...host, resourceId, changeId, attemptId };

  let step: Step<JsonObject, unknown>;
  if (progress) step = await lifecycle.poll?.(properties, { ...context, state: progress.pending });
  else if (operation === "create") step = await lifecycle.create(properties, context);
  else if (operation === "delete") step = await lifecycle.delete?.(properties, { ...context, id });
  else {
    const previous = await parse(lifecycle, call.previous);
    step = await lifecycle.update?.(properties, { ...context, id, previous, isRollback });
  }
  return wellFormed(lifecycle, step);
}

function wellFormed(lifecycle: AnyLifecycle, step: Step<JsonObject, unknown>): Done | Pending<unknown> {
  if (!step) return {};
  const fault = (what: string) => new Error(`The lifecycle ${lifecycle.type} returned ${what}.`);
  if (isObject(step) && isPending(step)) {
    if (!lifecycle.poll) throw fault("`pending`, and needs a `poll` function for that");
    return toJson({ pending: step.pending ?? null, pollAfterSeconds: step.pollAfterSeconds });
  }
  const { id, data, secret } = step as Done;
  if (id !== undefined && (typeof id !== "string" || !id || Buffer.byteLength(id) > 1024)) {
    throw fault("an id that is not a string of 1 to 1,024 bytes");
  }
  if (data !== undefined && !isObject(data)) throw fault("data that is not an object");
  return toJson({ id, data, secret });
}

/** Parts a result's data into what anyone may see, and what is marked as secret or contains a known secret. */
export function partition({ data = {}, secret }: Done, known: Secrets): { data: JsonObject; secrets: JsonObject } {
  const isSecret = ([key, value]: [string, unknown]) => {
    if (isObject(value) && !Object.keys(value).length) return false;
    return secret === true || (Array.isArray(secret) && secret.includes(key)) || known.areIn(value);
  };
  const entries = Object.entries(data);
  return {
    data: Object.fromEntries(entries.filter((entry) => !isSecret(entry))),
    secrets: Object.fromEntries(entries.filter(isSecret)),
  };
}
