export { createClients, isRegion, perClient, sdk, type Clients, type SdkClient } from "./clients";
export {
  isDenied,
  isHiddenDenial,
  isNotFound,
  isOutcomeUnknown,
  isRefusal,
  isTransient,
  mayHaveHappened,
  messageOf,
  NotFoundError,
  UnknownOutcomeError,
  type AwsError,
} from "./errors";
export { RateLimiter } from "./rate-limits";
export { retryStrategy, waitOut } from "./retry";
export { LONG_CALL_MS, TIMEOUTS, withBodyTimeout, type RequestHandler } from "./timeouts";
