import type { Clock } from "../primitives";
import { isQuotaExceeded, isTransient, mayHaveHappened, type AwsError } from "./errors";

/** How many times a call is repeated after each kind of error. */
const MAX_RETRIES = { throttled: 50, outage: 2, quota: 3, newRole: Infinity };

type Cause = keyof typeof MAX_RETRIES;

interface RetryToken {
  causes: Cause[];
  getRetryCount(): number;
  getRetryDelay(): number;
}

/** Why another try may work, given the SDK's own view in `errorType`. */
function causeOf(error: AwsError, errorType: string): Cause | undefined {
  if (error.$newRole) return "newRole";
  if (errorType === "THROTTLING") return isQuotaExceeded(error) ? "quota" : "throttled";
  return errorType === "TRANSIENT" || isTransient(error) ? "outage" : undefined;
}

/**
 * A retry strategy for the SDK. The SDK's own strategy gives throttling the same three tries as an outage, and has a
 * retry budget that a burst of calls uses up. Ours keeps retrying for throttling and for a new role, and gives up soon
 * on an outage or an exceeded quota.
 *
 * @param idempotent If false, a call is repeated only where it is certain to have had no effect.
 */
export function retryStrategy(clock: Clock, idempotent = true): object {
  const token = (causes: Cause[]): RetryToken => ({
    causes,
    getRetryCount: () => causes.length,
    getRetryDelay: () => 0,
  });
  return {
    acquireInitialRetryToken: () => Promise.resolve(token([])),
    recordSuccess: () => undefined,
    async refreshRetryTokenForRetry({ causes }: RetryToken, { error, errorType }: { error: Error; errorType: string }) {
      const cause = causeOf(error, errorType);
      if (!cause || causes.filter((it) => it === cause).length >= MAX_RETRIES[cause]) throw error;
      if (!idempotent && mayHaveHappened(error)) throw error;
      await clock.sleep(Math.min(200 * 2 ** causes.length, 5000) * (0.5 + Math.random() / 2));
      return token([...causes, cause]);
    },
  };
}

/** How long to keep trying, and after which errors. */
export interface Patience {
  isPassing: (error: unknown) => boolean;
  tries: number;
  pause: () => Promise<void>;
}

/** Repeats work through a trouble that may last minutes, which is longer than one call's own retries. */
export async function waitOut<Value>(
  { isPassing, tries, pause }: Patience,
  work: () => Promise<Value>,
): Promise<Value> {
  for (let tried = 1; ; tried++) {
    try {
      return await work();
    } catch (error) {
      if (tried === tries || !isPassing(error)) throw error;
    }
    await pause();
  }
}
