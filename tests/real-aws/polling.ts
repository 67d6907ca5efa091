import { setTimeout as sleep } from "node:timers/promises";
import { NotHeld } from "./findings";

export interface Wait {
  /** Completes "waited 60 s in vain for". */
  for: string;
  seconds: number;
  signal?: AbortSignal;
}

/** Asks, ever less often, until the answer is truthy. */
export async function until<T>(wait: Wait, ask: () => Promise<T | false | undefined>): Promise<T> {
  const deadline = Date.now() + wait.seconds * 1000;
  for (let pauseMs = 200; Date.now() < deadline; pauseMs = Math.min(pauseMs * 1.2, 3000)) {
    const answer = await ask();
    if (answer) return answer;
    await sleep(pauseMs, undefined, { signal: wait.signal });
  }
  throw new NotHeld(`waited ${wait.seconds} s in vain for ${wait.for}`);
}
