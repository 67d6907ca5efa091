// The errors that a call is told to ignore, and the failures of a user's code, which AWS reports as a success.
import { runInNewContext } from "node:vm";
import { type JsonObject } from "../../primitives";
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
