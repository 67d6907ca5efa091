import { STATUS_CODES } from "node:http";
import { inspect } from "node:util";

/** An error with the fields that Node and the SDK add, followed by those that our clients add. */
export interface AwsError extends Error {
  code?: unknown;
  $fault?: string;
  $metadata?: { httpStatusCode?: number };
  /** The call, as an IAM action. */
  $action?: string;
  /** Access was denied, and the role is so new that IAM may not have caught up. */
  $newRole?: boolean;
  /** The request never left, since a proxy refused the connection. */
  $unsent?: boolean;
}

/** Says that something does not exist, which the same deployment may be about to create. */
export class NotFoundError extends Error {
  override name = "NotFoundError";
}

/** Says that the work may have been done, or may still be going, although it has not been seen to succeed. */
export class UnknownOutcomeError extends Error {}

export const isOutcomeUnknown = (error: unknown): boolean =>
  causeChainOf(error).some((it) => it instanceof UnknownOutcomeError);

function causeChainOf(error: unknown, depth = 0): AwsError[] {
  return error instanceof Error && depth < 5 ? [error, ...causeChainOf(error.cause, depth + 1)] : [];
}

const hasNameOrCode =
  (pattern: RegExp) =>
  (error: unknown): boolean =>
    causeChainOf(error).some(({ name, code }) => pattern.test(name) || pattern.test(String(code)));

const statusOf = ({ $metadata }: AwsError) => $metadata?.httpStatusCode ?? 0;

/** The HTTP status of a reply that has no error message, such as one to a HEAD request, or a proxy's HTML page. */
function bareStatusOf(error: AwsError): number | undefined {
  const isUnreadable = !error.$fault && statusOf(error) >= 429;
  return isUnreadable || /^(Unknown(Error)?)?$/.test(error.message) ? error.$metadata?.httpStatusCode : undefined;
}

const isNamedDenial = hasNameOrCode(/^(AccessDenied|Unauthorized(Operation|Access)|AuthorizationError)/);
export const isDenied = (error: unknown): boolean =>
  isNamedDenial(error) || causeChainOf(error).some((it) => bareStatusOf(it) === 403 && /^(Unknown|403$)/.test(it.name));
export const isNotFound = hasNameOrCode(/NotFound|^NoSuch/);
const isUnreachable = hasNameOrCode(
  /^(TimeoutError|E(CONN\w+|NOTFOUND|AI_AGAIN|TIMEDOUT|PIPE|HOSTUNREACH|NETUNREACH))$/,
);
const isExpired = hasNameOrCode(/^(ExpiredToken|RequestExpired|TokenRefreshRequired)/);
const hasInvalidCredentials = hasNameOrCode(
  /^(UnrecognizedClient|InvalidClientTokenId|InvalidSignature|SignatureDoesNotMatch)/,
);

/** Parameter Store reports a denial by Secrets Manager as a ValidationException that names no cause. */
export const isHiddenDenial = (error: unknown): boolean =>
  error instanceof Error && error.name === "ValidationException" && /\bdependency service\b/.test(error.message);

/**
 * Whether access was denied in a way that a recent change of the caller's own policy may fix, once IAM has caught up.
 */
export const mayBePolicyLag = (error: unknown): boolean =>
  (isDenied(error) || isHiddenDenial(error)) &&
  !/explicit deny|control policy|VPC endpoint policy/.test((error as Error).message);

/**
 * The SDK treats errors such as LimitExceededException as throttling, but they usually mean that a quota is used up.
 * Where Kinesis and some others do mean throttling, their message says "rate exceeded".
 */
export const isQuotaExceeded = ({ name, message }: Error): boolean =>
  /^(?!Request|Bandwidth|Rate)\w*(Limit|Quota)Exceeded/.test(name) && !/\brate exceeded/i.test(message);

const isServerFault = (error: AwsError) => error.$fault === "server" || statusOf(error) >= 500;

/** Whether AWS turned the request down, so that it had no effect. */
export const isRefusal = (error: unknown): boolean =>
  causeChainOf(error).some((it) => it.$fault === "client" && !isServerFault(it));

/**
 * Whether the connection was never made. For a hostname with several addresses, Node reports that as an AggregateError.
 */
const wasNeverSent = (error: AwsError) =>
  error.$unsent === true ||
  error instanceof AggregateError ||
  /^(connect|getaddrinfo) |did not establish a connection/.test(error.message);

/** Whether AWS may have done the work although the call failed, as after a timeout or a server error. */
export const mayHaveHappened = (error: AwsError): boolean =>
  error.$action !== undefined &&
  (isUnreachable(error) ? !wasNeverSent(error) : isServerFault(error) && !isThrottled(error));

const isThrottled = (error: AwsError) =>
  /Throttl|^(SlowDown|RequestLimitExceeded)$/.test(error.name) || (statusOf(error) === 429 && !isQuotaExceeded(error));

/** Whether a call to AWS failed in a way that may pass by itself. */
export const isTransient = (error: unknown): boolean =>
  isUnreachable(error) ||
  causeChainOf(error).some((it) => isServerFault(it) || isThrottled(it) || it.$newRole === true);

/** What went wrong and what to do, for anything that can be thrown. Never a stack trace. */
export function messageOf(thrown: unknown): string {
  try {
    if (thrown instanceof Error) return [...new Set(causeChainOf(thrown).map(explainError))].join(": ");
    return typeof thrown === "string" && thrown.trim() ? thrown : `The lifecycle threw ${inspect(thrown)}`;
  } catch {
    return "The lifecycle threw something that cannot be read.";
  }
}

/** The SDK adds this to an error that it meets while it reads a reply. */
const SDK_HINT = /\s+Deserialization error:.*/s;

/** Where a mistake in code was made: the first frame of its stack that is neither Node's nor a package's. */
function sourcePositionOf({ name, stack = "" }: Error): string {
  if (!/^(Type|Reference|Range)Error$/.test(name)) return "";
  const frames = [...stack.matchAll(/^ +at (?:async )?(?:.*? \()?(.+?:\d+:\d+)\)?$/gm)].map(
    ([, position = ""]) => position,
  );
  const own = frames.find((it) => !/^node:|node_modules|<anonymous>/.test(it));
  return own ? ` (${name} at ${own})` : "";
}

function explainError(error: AwsError): string {
  const inner = error instanceof AggregateError ? [...new Set(error.errors.map(messageOf))].join(", ") : "";
  const status = bareStatusOf(error);
  const text = status
    ? `HTTP ${status} ${STATUS_CODES[status] ?? "status"}, with no message`
    : error.message.replace(SDK_HINT, "");
  const message = [text, inner].filter(Boolean).join(": ") || error.name;
  const action = error.$action;

  if (/^(Credentials|Token)ProviderError$/.test(error.name)) {
    return `found no usable AWS credentials (${message}). Log in, or set aws:profile or AWS_PROFILE.`;
  }
  if (!action && !error.$fault) return message + sourcePositionOf(error);
  if (isExpired(error)) return "the AWS credentials have expired. Renew them, and try again.";
  if (hasInvalidCredentials(error))
    return `AWS does not accept the credentials (${message}). Check the keys or the profile.`;
  if (!action) return message;
  // The parser's own message quotes the reply, which may hold a secret.
  if (error.name === "SyntaxError" && !status)
    return `${action} got a reply that cannot be read. Check any proxy and any custom endpoint.`;
  if (isDenied(error)) {
    const kms = /\bkms\b|ciphertext refers/i.test(message) ? "kms:Decrypt" : undefined;
    const missing = /perform:? ([\w-]+:\w+)/.exec(message)?.[1] ?? kms ?? action;
    return `access denied. Allow ${missing}${missing.startsWith("kms:") ? " on the KMS key" : ""}. AWS said: ${message}`;
  }
  if (isUnreachable(error)) {
    return `${action} got no answer (${message}). Check the network, the region and any custom endpoint.`;
  }
  if (status === 301) return `${action} failed with ${message}. The resource is in another region. Set region.`;
  return `${action} failed with ${/^(Unknown|\d+|(Syntax)?Error)$/.test(error.name) && status ? "" : `${error.name}: `}${message}`;
}
