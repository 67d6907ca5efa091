import { isTransient, LONG_CALL_MS, messageOf } from "../../aws";
import type { Context, LifecycleCall, OperationContext, Pending } from "../../lifecycle";
import { shorten } from "../../primitives";
import { MAX_LAMBDA_WAIT_SECONDS } from "./check";
import { batchFailureIn, describeEntries, isMissing } from "./batches";
import { CALL_ID, truncate, UNFINISHED, WAIT_PREFIX } from "./data";
import { isIgnored } from "./failures";
import { mayLackOutputPaths, type Pages, type NeedsNextPage } from "./pages";
import {
  callOf,
  callsOf,
  creatingCall,
  hidesResponses,
  isLookup,
  MAX_WAIT_SECONDS,
  waitOf,
  type AwsCall,
  type Properties,
  type Wait,
} from "./properties";
import type { Field } from "./response";
import { resultOf, type CallResult } from "./result";
import { sendRequest, withPolicyAdvice } from "./send";
import { describeGoal, meansNotFound, verdictOf, type Verdict } from "./wait-verdict";

const MAX_PAUSE_SECONDS = 20;
/** How long something that was there may be "not found", since AWS's replicas can disagree for a while. */
const NOT_FOUND_GRACE_MS = 60_000;
/**
 * The most data that one invocation passes to the next. It is more than a reply holds, and far less than an event does.
 */
const MAX_PENDING_DATA_LENGTH = 8192;
const CTRL_C_ADVICE =
  "After one Ctrl-C, Pulumi finishes this wait. After a second Ctrl-C, it stores no result, and the next `pulumi up` asks whether to repeat the call.";

export interface WaitState {
  /** The call whose wait this is. */
  name: AwsCall["name"];
  /** The id that the call has returned, or else the resource's. */
  id: string;
  /** The result of the call. */
  result: CallResult;
  startedAt: number;
  polls: number;
  lastFoundAt?: number;
  shown?: string;
}

/** Starts a call's wait, or returns its result if it has none. The timeout counts from `startedAt`. */
export function startWait(
  call: AwsCall | undefined,
  start: Pick<WaitState, "id" | "result" | "startedAt">,
  { mode }: OperationContext,
): CallResult | Pending<WaitState> {
  if (!call?.waitFor) return start.result;
  const { data } = start.result;
  const result = { ...start.result, data: data && mode === "lambda" ? truncate(data, MAX_PENDING_DATA_LENGTH) : data };
  return { pending: { ...start, result, name: call.name, polls: 0 }, pollAfterSeconds: call.waitFor.delaySeconds ?? 1 };
}

/** The call's result, with a note of the wait that has not finished. */
export function resultSoFar({ name, id, result }: Pick<WaitState, "name" | "id" | "result">): CallResult {
  return { ...result, data: result.data && { ...result.data, [UNFINISHED]: name, [CALL_ID]: id } };
}

/**
 * Polls once. It returns a failure instead of throwing, since Pulumi would otherwise not store what the call created.
 */
export async function pollWait(
  properties: Properties,
  context: OperationContext & { state: WaitState },
): Promise<CallResult | Pending<WaitState>> {
  const { state, clock, log } = context;
  const wait = waitOf(callOf(properties, state.name));
  if (!wait) return state.result;
  const goal = describeGoal(wait);
  const fail = (reason: string) => ({
    ...resultSoFar(state),
    failure: `${wait.name}: stopped waiting for ${goal}: ${reason}\n${adviceAfterFailure(state, properties)}`,
  });

  let { lastFoundAt } = state;
  let shown: string;
  try {
    const { fields, isComplete = false, problem } = await sendWaitRequest(wait, state.id, properties, context);
    const verdict = verdictOf(wait, fields, isComplete);
    shown = describeStatus(verdict, properties, context);
    if (problem && verdict.status === "done") throw problem;
    if (problem) shown += ` so far, but ${messageOf(problem).replace(/\.$/, "")}`;
    if (verdict.status === "done") return withWaitResponse(state.result, fields ?? [], wait, properties, context);
    if (verdict.status === "failed") return fail(`${shown}, which is in failsOn.`);
    if (verdict.found) lastFoundAt = clock.now();
    else if (!fields && clock.now() - (lastFoundAt ?? Infinity) > NOT_FOUND_GRACE_MS)
      return fail("it has disappeared.");
  } catch (error) {
    if (!isTransient(error)) return fail(messageOf(withPolicyAdvice(error, wait, context)));
    shown = messageOf(error).replace(/\.$/, "");
  }

  const secondsLeft = wait.timeoutSeconds - (clock.now() - state.startedAt) / 1000;
  if (secondsLeft <= 0) return fail(`timed out after ${wait.timeoutSeconds} s (timeoutSeconds), and ${shown}.`);
  if (state.name !== "onDelete") context.advise?.(CTRL_C_ADVICE);
  if (shown !== state.shown) log.progress(`Waiting for ${goal}: ${shown}`);
  return {
    pending: { ...state, polls: state.polls + 1, lastFoundAt, shown },
    pollAfterSeconds: Math.min(2 * 1.5 ** state.polls, MAX_PAUSE_SECONDS, Math.ceil(secondsLeft)),
  };
}

/** Sends the wait's request. The result has no fields if AWS says "not found". */
async function sendWaitRequest(
  wait: Wait,
  id: string,
  properties: Properties,
  context: OperationContext,
): Promise<Partial<Pages>> {
  // Once the path is found, later pages matter only to the response that ends the wait.
  const needsNextPage: NeedsNextPage = (fields, wantsOnePage) => {
    const { found, status } = verdictOf(wait, fields, false);
    return status === "done" ? !wantsOnePage && mayLackOutputPaths(fields, wait) : !found;
  };
  try {
    const pages = await sendRequest(wait, id, context, needsNextPage);
    const { entries, allFailed } = batchFailureIn(pages.response, wait);
    const failed = entries.filter((it) => !isMissing(it));
    if (failed.length) throw new Error(describeEntries(failed, wait, hidesResponses(properties), context));
    // With no path, a batch lookup says "not found" only in its failed entries.
    if (!entries.length || wait.path) return pages;
    return { isComplete: allFailed };
  } catch (error) {
    if (meansNotFound(error) || isIgnored(error, wait)) return { isComplete: true };
    throw error;
  }
}

function describeStatus({ found, field }: Verdict, properties: Properties, { redact }: OperationContext): string {
  if (!field) return found ? "it still exists" : "it is not found";
  if (field.secret || hidesResponses(properties)) return "it is [secret]";
  return `it is ${JSON.stringify(shorten(redact(field.value), 200))}`;
}

function adviceAfterFailure(
  { name, id: returned, result: { id = returned } }: WaitState,
  { inTemplate }: Properties,
): string {
  if (name === "onDelete") return "The call was made. The next attempt to delete makes it again.";
  if (inTemplate) return `The call was made, and the physical id is ${id}.`;
  return `The call was made, and Pulumi has stored the physical id ${id}. The next \`pulumi up\` waits again without repeating the call.`;
}

function withWaitResponse(
  result: CallResult,
  fields: Field[],
  wait: Wait,
  properties: Properties,
  context: OperationContext,
) {
  if (!result.data) return result;
  const last = resultOf(fields, wait, properties, context, WAIT_PREFIX);
  const data = { ...result.data, ...last.data };
  return { ...result, data, secret: [result, last].flatMap((it) => it.secret ?? []) };
}

/** A lookup's first page and its later ones have a minute each. */
const LOOKUP_SECONDS = 120;

/** The longest time that any call or wait can take. All of them count, since an update may resume the create's wait. */
export function maxSeconds(properties: Properties): number {
  const seconds = callsOf(properties).flatMap((call) => {
    const wait = waitOf(call);
    return [isLookup(call) ? LOOKUP_SECONDS : LONG_CALL_MS / 1000, wait ? wait.timeoutSeconds + LOOKUP_SECONDS : 0];
  });
  return Math.max(...seconds);
}

/**
 * Shortens the waits to fit Pulumi's `customTimeouts`. If the host had to end a wait, Pulumi would not store what the
 * call created.
 */
export function withTimeout(
  input: Properties,
  { seconds, mode, operation }: { seconds: number; mode: Context["mode"]; operation: LifecycleCall["operation"] },
): Properties | undefined {
  const operationCall = { create: creatingCall(input), update: input.onUpdate, delete: input.onDelete }[operation];
  if (!operationCall?.waitFor) return undefined;
  const maxTimeoutSeconds = mode === "lambda" ? MAX_LAMBDA_WAIT_SECONDS : MAX_WAIT_SECONDS;
  // Every wait is shortened, since an update may resume the create's wait.
  const calls = callsOf(input).flatMap(({ name, waitFor, ...call }) => {
    const timeoutSeconds = Math.min(seconds, waitFor?.timeoutSeconds ?? maxTimeoutSeconds);
    return waitFor ? [[name, { ...call, waitFor: { ...waitFor, timeoutSeconds } }] as const] : [];
  });
  return { ...input, ...Object.fromEntries(calls) };
}
