import type { Clock } from "../../../provider/primitives";
import type { ParameterStore, ParameterVersion } from "../../../provider/resources";

/** What every `dict` command works with. */
export interface Context {
  store: ParameterStore;
  clock: Clock;
  /** Writes a line to standard error. */
  note: (message: string) => void;
}

/** Parameter Store may return the old version just after a write. This is the longest that we wait for the new one. */
export const READ_LAG_MS = 5000;

/** By default, AWS allows an account three writes a second. */
export const WRITE_EVERY_MS = 340;

/** Sleeps longer after each attempt, with jitter so that writers spread out. Returns the milliseconds that it slept. */
export async function backOff(clock: Clock, attempt: number): Promise<number> {
  const milliseconds = Math.min(100 * 2 ** attempt, 1500) * (0.25 + 0.75 * Math.random());
  await clock.sleep(milliseconds);
  return milliseconds;
}

/** Asks until there is an answer, or it has slept for this long. */
export async function poll<Answer>(
  clock: Clock,
  milliseconds: number,
  ask: () => Promise<Answer | undefined>,
): Promise<Answer | undefined> {
  for (let attempt = 0, slept = 0; ; attempt++) {
    const answer = await ask();
    if (answer !== undefined || slept >= milliseconds) return answer;
    slept += await backOff(clock, attempt);
  }
}

/**
 * Reads a parameter, and retries for `waitMs` if it is missing, since one that was just created may not be visible yet.
 */
export function readParameter(
  { store, clock }: Context,
  name: string,
  { decrypt = true, waitMs = 1000 } = {},
): Promise<ParameterVersion | undefined> {
  return poll(clock, waitMs, async () => (await store.get([name], decrypt))[0]);
}
