// A batch call succeeds even if its entries fail, and lists those in its response.
import type { Context } from "../../lifecycle";
import { isObject, shorten, type JsonObject } from "../../primitives";
import { ignoresAnyCode } from "./failures";
import { isLookup, type AwsRequest } from "./properties";
import { actionFor } from "./service";

/** The fields in which a batch call lists the entries that failed. */
const FAILED_LIST_NAME =
  /^(failed|unsuccessful|unprocessed|rejected\w+Info$)|(error|failure)s$|Error(Entries|Map)$|^Invalid(Parameters|Labels)$|NotFound$|^Missing[a-z]+s$/i;
/** In the responses of these actions, a list of errors describes the resource, and not the call. */
const REPORTS_ERRORS = /^(List|Validate|Search)|Integration$/;
const MISSING_CODE = /NotFound|NoSuch|DoesNotExist|NonExistent|^Missing([a-z]+s)?$|^Invalid(Parameters|Labels)$/i;
/** The fields that identify an entry and say why it failed. Its other fields are the user's data. */
const DESCRIPTIVE_FIELD_NAME = /(id|arn|name|^key|code|message|reason|detail|index)$/i;
/** An entry of one of these actions that has succeeded does no harm when it is sent again. */
const REPEATABLE_NAME =
  /^(Batch)?(Cancel|Change|Delete|Deregister|Disable|Disassociate|Enable|Label|Modify|Remove|Tag|Untag|Update|Write)|^PutTargets$/;

export interface FailedEntry {
  description: string;
  /** Its error codes, or the name of its list if it has none. */
  codes: string[];
}

export interface BatchFailure {
  /** The entries that `ignoreErrorCodesMatching` does not match. */
  entries: FailedEntry[];
  /** No entry succeeded, so the call had no effect. */
  allFailed: boolean;
}

export const isMissing = ({ codes }: FailedEntry): boolean => codes.some((code) => MISSING_CODE.test(code));

export const isRepeatableBatch = (request: AwsRequest): boolean => REPEATABLE_NAME.test(actionFor(request).name);

export function batchFailureIn(response: JsonObject, request: AwsRequest): BatchFailure {
  const { name } = actionFor(request);
  const isNamedBatch = name.startsWith("Batch");
  const sent = Math.max(0, ...Object.values(request.parameters ?? {}).map((it) => (Array.isArray(it) ? it.length : 0)));
  if (REPORTS_ERRORS.test(name) || (isLookup(request) && !isNamedBatch && !sent))
    return { entries: [], allFailed: false };

  const members = Object.entries(response);
  const listed = members.flatMap(([key, value]) =>
    FAILED_LIST_NAME.test(key) ? entriesIn(value).map((entry) => failedEntryOf(entry, key)) : [],
  );
  const otherLists = members.flatMap(([key, value]) =>
    !FAILED_LIST_NAME.test(key) && Array.isArray(value) ? [value] : [],
  );
  const others: unknown[] = otherLists.flat();
  // PutEvents and similar actions mark the failed entries in the list of all entries.
  const marks =
    (isNamedBatch && !isLookup(request)) ||
    members.some(([key, it]) => /^Failed\w*Count$/i.test(key) && Number(it) > 0);
  const marked = marks ? others.filter((it) => isObject(it) && (it.ErrorCode ?? it.errorCode ?? it.Error)) : [];

  const failed = [...listed, ...marked.map((entry) => failedEntryOf(entry, "Failed"))];
  return {
    entries: failed.filter(({ codes }) => !ignoresAnyCode(request, codes)),
    allFailed: otherLists.length ? others.length === marked.length : sent > 0 && failed.length >= sent,
  };
}

function entriesIn(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (!isObject(value)) return [];
  return Object.entries(value).map(([key, item]) => (isObject(item) ? { key, ...item } : key));
}

function failedEntryOf(entry: unknown, list: string): FailedEntry {
  if (!isObject(entry)) return { description: `${String(entry)} in ${list}`, codes: [list] };
  const inner = entry.Error ?? entry.error ?? entry.ErrorDetail;
  const descriptive = Object.entries({ ...entry, ...(isObject(inner) ? inner : {}) }).filter(
    ([key, value]) => DESCRIPTIVE_FIELD_NAME.test(key) && typeof value !== "object",
  );
  const codes = descriptive.filter(([key]) => /(code|reason)$/i.test(key)).map(([, value]) => String(value));
  const description = descriptive.map(([key, value]) => `${key}=${String(value)}`).join(" ");
  return codes.length ? { description, codes } : { description: `${description} in ${list}`.trim(), codes: [list] };
}

/** @param onlyCodes Whether the rest of the response must stay out of messages. */
export function describeEntries(
  entries: FailedEntry[],
  request: AwsRequest,
  onlyCodes: boolean,
  { redact }: Context,
): string {
  const count = entries.length === 1 ? "1 failed entry" : `${entries.length} failed entries`;
  const quoted = entries.map(({ codes, description }) => redact(onlyCodes ? codes.join(" ") : description));
  return `${actionFor(request).name} answered with ${count}: ${shorten(quoted.join("; "), 500)}`;
}
