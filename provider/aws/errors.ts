import { inspect } from "node:util";

/** What the SDK adds to an error, and the IAM action that our clients add. */
interface AwsError extends Error {
  code?: unknown;
  $fault?: string;
  $action?: string;
}

/** Something is absent that the same deployment may be about to create. */
export class NotFoundError extends Error {
  override name = "NotFoundError";
}

function chainOf(error: unknown, depth = 0): AwsError[] {
  return error instanceof Error && depth < 5 ? [error, ...chainOf(error.cause, depth + 1)] : [];
}

const named =
  (pattern: RegExp) =>
  (error: unknown): boolean =>
    chainOf(error).some(({ name, code }) => pattern.test(name) || pattern.test(String(code)));

export const isDenied = named(/^(AccessDenied|Unauthorized(Operation|Access)|AuthorizationError)/);
export const isNotFound = named(/NotFound|^NoSuch/);
const isUnreachable = named(/^(TimeoutError|E(CONN\w+|NOTFOUND|AI_AGAIN|TIMEDOUT|PIPE|HOSTUNREACH|NETUNREACH))$/);
const isExpired = named(/^(ExpiredToken|RequestExpired|TokenRefreshRequired)/);
const isRejected = named(/^(UnrecognizedClient|InvalidClientTokenId|InvalidSignature|SignatureDoesNotMatch)/);

/** Whether AWS turned the request down, so that it had no effect. Otherwise its fate is unknown. */
export const isRefusal = (error: unknown): boolean => chainOf(error).some(({ $fault }) => $fault === "client");

/** Whether a call to AWS failed in a way that may pass by itself. */
export const isPassing = (error: unknown): boolean =>
  isUnreachable(error) || chainOf(error).some(({ $fault, name }) => $fault === "server" || name.includes("Throttl"));

/** What went wrong and what to do, for anything that can be thrown. Never a stack trace. */
export function messageOf(thrown: unknown): string {
  try {
    if (thrown instanceof Error) return [...new Set(chainOf(thrown).map(explain))].join(": ");
    return typeof thrown === "string" && thrown.trim() ? thrown : `The lifecycle threw ${inspect(thrown)}`;
  } catch {
    return "The lifecycle threw something that cannot be read.";
  }
}

function explain(error: AwsError): string {
  const inner = error instanceof AggregateError ? [...new Set(error.errors.map(messageOf))].join(", ") : "";
  const message = [error.message, inner].filter(Boolean).join(": ") || error.name;
  const action = error.$action;

  if (/^(Credentials|Token)ProviderError$/.test(error.name)) {
    return `found no usable AWS credentials (${message}). Log in, or set aws:profile or AWS_PROFILE.`;
  }
  if (!action && !error.$fault) return message;
  if (isExpired(error)) return "the AWS credentials have expired. Renew them, and try again.";
  if (isRejected(error)) return `AWS does not accept the credentials (${message}). Check the keys or the profile.`;
  if (!action) return message;
  // The parser's own message quotes the reply, which may hold a secret.
  if (error.name === "SyntaxError")
    return `${action} got a reply that cannot be read. Check any proxy and any custom endpoint.`;
  if (isDenied(error)) {
    const kms = /\bkms\b|ciphertext refers/i.test(message) ? "kms:Decrypt" : undefined;
    const missing = /perform:? ([\w-]+:\w+)/.exec(message)?.[1] ?? kms ?? action;
    return `access denied. Allow ${missing}${missing.startsWith("kms:") ? " on the KMS key" : ""}. AWS said: ${message}`;
  }
  if (isUnreachable(error)) {
    return `${action} got no answer (${message}). Check the network, the region and any custom endpoint.`;
  }
  return `${action} failed with ${error.name}: ${message}`;
}
