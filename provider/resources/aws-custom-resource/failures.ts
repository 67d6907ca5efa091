// The errors that a call is told to ignore, and the failures that AWS reports inside a successful response.
import { runInNewContext } from "node:vm";
import { isObject, shorten, type JsonObject } from "../../primitives";
import type { AwsRequest } from "./properties";
import type { Field } from "./response";

/**
 * The time limit for a user's pattern. A pattern can backtrack for ever, and no ordinary timer would fire meanwhile.
 */
const MATCH_TIMEOUT_SECONDS = 2;

/** Whether a request's `ignoreErrorCodesMatching` matches one of these codes. */
export function ignoresAnyCode({ name, ignoreErrorCodesMatching: pattern }: AwsRequest, codes: string[]): boolean {
  if (pattern === undefined) return false;
  const expression = new RegExp(pattern);
  const matches = () => codes.some((code) => expression.test(code));
  try {
    return runInNewContext("matches()", { matches }, { timeout: MATCH_TIMEOUT_SECONDS * 1000 }) as boolean;
  } catch {
    throw new Error(
      `${name}.ignoreErrorCodesMatching: took over ${MATCH_TIMEOUT_SECONDS} s to match ${codes[0]}. Remove nested quantifiers, such as (a+)+.`,
    );
  }
}

/** Whether the request ignores this error. A call that never reached AWS has no error code, and is never ignored. */
export function isIgnored(error: unknown, request: AwsRequest): boolean {
  const { name, Code = name, $fault, codes } = error as Error & { Code?: string; $fault?: string; codes?: string[] };
  return ignoresAnyCode(request, codes ?? ($fault ? [name, Code] : []));
}

export interface ExecutionError {
  message: string;
  /** The codes that `ignoreErrorCodesMatching` is matched against. */
  codes: string[];
}

/** The error of the user's own code, if the action ran a Lambda function or a state machine and that failed. */
export function executionErrorIn(action: string, fields: Field[]): ExecutionError | undefined {
  const at = (path: RegExp) => fields.find((field) => path.test(field.path))?.value;
  const status = at(/^status$/) ?? "";
  if (action === "StartSyncExecution" && /^(FAILED|TIMED_OUT)$/.test(status)) {
    const type = at(/^error$/) ?? status;
    return { message: `the state machine failed with ${type}: ${at(/^cause$/) ?? "no cause"}`, codes: [type, status] };
  }
  const kind = at(/^FunctionError$|\.InvokeComplete\.ErrorCode$/);
  if (!kind) return undefined;
  const payload = at(/^Payload$|\.InvokeComplete\.ErrorDetails$/) ?? "";
  const { errorType, errorMessage } = parseObject(payload);
  const type = typeof errorType === "string" ? errorType : kind;
  const text = typeof errorMessage === "string" ? errorMessage : payload;
  return { message: `the function failed with ${type}: ${text}`, codes: [type, kind] };
}

function parseObject(json: string): JsonObject {
  try {
    return { ...(JSON.parse(json) as JsonObject) };
  } catch {
    return {};
  }
}

/** The fields in which a batch call lists the entries that failed. */
const FAILED_LIST_NAME = /^(failed|unsuccessful|unprocessed|rejected\w+Info$)|(error|failure)s$|ErrorEntries$/i;
/** The fields in which it lists entries that do not exist, which may be just what the caller wanted. */
const NOT_FOUND_LIST_NAME = /^Invalid(Parameters|Labels)$|NotFound$/i;
/** The fields that identify an entry and say why it failed. Its other fields are the user's data. */
const DESCRIPTIVE_FIELD_NAME = /(id|arn|name|^key|code|message|reason|detail|index)$/i;

export interface FailedEntry {
  description: string;
  codes: string[];
}

export interface BatchFailure {
  entries: FailedEntry[];
  /** No entry succeeded, so the call had no effect. */
  allFailed: boolean;
}

export function batchFailureIn(response: JsonObject, parameters: JsonObject = {}): BatchFailure {
  const members = Object.entries(response);
  const named = (names: RegExp) => members.flatMap(([key, value]) => (names.test(key) ? entriesIn(value) : []));
  const otherLists = members.flatMap(([key, value]) =>
    !FAILED_LIST_NAME.test(key) && Array.isArray(value) ? [value] : [],
  );
  const others: unknown[] = otherLists.flat();
  // PutEvents and similar actions give only a count of failures, and mark the failed entries in the list of all
  // entries.
  const counted = members.some(([key, value]) => /^Failed\w*Count$/i.test(key) && Number(value) > 0);
  const marked = counted ? others.filter((entry) => isObject(entry) && (entry.ErrorCode ?? entry.errorCode)) : [];

  const failed = [...named(FAILED_LIST_NAME), ...marked];
  const sent = Math.max(0, ...Object.values(parameters).map((value) => (Array.isArray(value) ? value.length : 0)));
  const noneSucceeded = otherLists.length ? others.length === marked.length : sent > 0 && failed.length >= sent;
  return {
    entries: [...failed, ...named(NOT_FOUND_LIST_NAME)].map(failedEntryOf),
    allFailed: failed.length > 0 && noneSucceeded,
  };
}

function entriesIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return [];
  return Object.entries(value).map(([key, item]) => (isObject(item) ? { key, ...item } : key));
}

function failedEntryOf(entry: unknown): FailedEntry {
  if (!isObject(entry)) return { description: String(entry), codes: [] };
  const inner = entry.Error ?? entry.error;
  const descriptive = Object.entries({ ...entry, ...(isObject(inner) ? inner : {}) }).filter(
    ([key, value]) => DESCRIPTIVE_FIELD_NAME.test(key) && typeof value !== "object",
  );
  return {
    description: descriptive.map(([key, value]) => `${key}=${String(value)}`).join(" "),
    codes: descriptive.filter(([key]) => /(code|reason)$/i.test(key)).map(([, value]) => String(value)),
  };
}

/** @param quote Makes a text safe to print, before it is cut short. */
export function describeEntries(entries: FailedEntry[], quote: (entry: FailedEntry) => string): string {
  const count = entries.length === 1 ? "1 failed entry" : `${entries.length} failed entries`;
  return [count, shorten(entries.map(quote).filter(Boolean).join("; "), 500)].filter(Boolean).join(": ");
}
