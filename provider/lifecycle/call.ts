import { isObject, type JsonObject, type Secrets } from "../primitives";
import type { Context, OperationContext } from "./context";
import type { AnyLifecycle, Pending, Result } from "./lifecycle";
import { parse, parseDeployed } from "./properties";
import { ignoredPartsOf, problemInStep, normalizeStep } from "./step";

/** One operation on one resource. It is JSON, so that it can travel in a template or to another invocation. */
export interface LifecycleCall extends Omit<OperationContext, keyof Context> {
  operation: "create" | "update" | "delete";
  input: unknown;
  /** The input that the resource had before this update. */
  previous?: unknown;
  /** Whether the operation before this update returned a `failure`. */
  incomplete?: boolean;
  /** The data that came with that `failure`, for a lifecycle that has `resultSoFar`. */
  partialResult?: JsonResult;
  /** The physical id, once there is one. */
  id?: string;
}

export type JsonResult = Result<JsonObject>;

/** What the call's last step returned. It is undefined before the first step. */
export type Progress = Pending<unknown> | undefined;

export const isPending = (step: JsonResult | Pending<unknown>): step is Pending<unknown> => "pending" in step;
export const pollDelayMs = ({ pollAfterSeconds = 2 }: Pending<unknown>): number => pollAfterSeconds * 1000;

/**
 * Starts a call, or polls it once if it has started. Local mode and the Lambda function run every lifecycle through
 * this.
 */
export async function startOrPoll(
  lifecycle: AnyLifecycle,
  call: LifecycleCall,
  progress: Progress,
  baseContext: Context,
  isRollback = (): Promise<boolean> => Promise.resolve(false),
): Promise<JsonResult | Pending<unknown>> {
  const { operation, resourceId, changeId, attemptId, componentIds, originTags, isNewRun, earlierRuns, stackName } =
    call;
  const { id = resourceId, incomplete = false } = call;
  const properties = await (operation === "delete" ? parseDeployed : parse)(lifecycle, call.input);
  const internal = { componentIds, originTags, isNewRun, earlierRuns, stackName };
  const context = { ...baseContext, resourceId, changeId, attemptId, ...internal };

  let step: unknown;
  if (progress) step = await lifecycle.poll?.(properties, { ...context, operation, state: progress.pending });
  else if (operation === "create") step = await lifecycle.create(properties, context);
  else if (operation === "delete") step = await lifecycle.delete?.(properties, { ...context, id });
  else {
    const previous = await parseDeployed(lifecycle, call.previous);
    const { partialResult } = call;
    step = await lifecycle.update?.(properties, { ...context, id, previous, incomplete, partialResult, isRollback });
  }

  const returned = `${lifecycle.type}'s ${progress ? "poll" : operation} returned`;
  const problem = problemInStep(step, lifecycle.poll !== undefined);
  if (problem) throw new Error(`${returned} ${problem}.${operation === "create" ? adviceOnUntracked(step) : ""}`);
  const ignored = operation !== "delete" && ignoredPartsOf(step);
  if (ignored) baseContext.log.warn(`${returned} ${ignored}, which is ignored. Outputs go under \`data\`.`);
  return normalizeStep(step);
}

/** A create that fails gets no delete, so the error must tell the user what may be left behind. */
function adviceOnUntracked(step: unknown): string {
  const id = isObject(step) && typeof step.id === "string" && step.id ? ` (${step.id})` : "";
  return ` What it has made${id} is not tracked: remove that by hand, unless the next create finds it.`;
}

/** Splits a result's data into the plain keys, and the keys that are marked as secret or contain a known secret. */
export function splitSecrets(
  { data = {}, secret }: JsonResult,
  known: Secrets,
): { data: JsonObject; secrets: JsonObject } {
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
