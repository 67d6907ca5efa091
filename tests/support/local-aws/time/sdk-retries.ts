import type { RetryStrategyV2, RetryToken } from "@smithy/types";
import type { Clock } from "../../../../provider/primitives/clock";

const tokenAfter = (retries: number): RetryToken => ({ getRetryCount: () => retries, getRetryDelay: () => 0 });

/** A client's `retryStrategy` that retries what the SDK's own does, but backs off on `clock`, without jitter. */
export function retriesOn(clock: Clock, maxAttempts = 3): RetryStrategyV2 {
  return {
    acquireInitialRetryToken: async () => tokenAfter(0),
    async refreshRetryTokenForRetry(token, { errorType }) {
      const retries = token.getRetryCount();
      const mayPass = errorType === "THROTTLING" || errorType === "TRANSIENT";
      if (!mayPass || retries + 1 >= maxAttempts) throw new Error("No retry is left");
      await clock.sleep(Math.min(20_000, (errorType === "THROTTLING" ? 500 : 100) * 2 ** retries));
      return tokenAfter(retries + 1);
    },
    recordSuccess() {},
  };
}
