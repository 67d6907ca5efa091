import { setTimeout } from "node:timers/promises";

/** The time, and a way to wait. Tests supply one that needs no real time. */
export interface Clock {
  /** Milliseconds since the epoch. */
  now(): number;
  /** Resolves after that many milliseconds. */
  sleep(milliseconds: number): Promise<void>;
}

export const systemClock: Clock = { now: () => Date.now(), sleep: (milliseconds) => setTimeout(milliseconds) };

/** Waits for the event loop's next turn. A test's fake timers would hold `setImmediate` back, but not a port's event. */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => new MessageChannel().port1.once("close", resolve).close());

const SECONDS_PER_UNIT: Record<string, number> = { h: 3600, m: 60, s: 1, ms: 0.001 };

/** The length of a duration as Go writes it, such as `1h30m`. Undefined for any other text. */
export function secondsIn(duration: string): number | undefined {
  if (!/^(\d*\.?\d+(h|ms|m|s))+$/.test(duration)) return undefined;
  const parts = [...duration.matchAll(/([\d.]+)(h|ms|m|s)/g)];
  return parts.reduce((sum, [, count, unit = ""]) => sum + Number(count) * (SECONDS_PER_UNIT[unit] ?? 0), 0);
}
