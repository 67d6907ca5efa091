import type { Event } from "./event";

/** By when each part of an invocation must be over, in milliseconds since the epoch. */
export interface Schedule {
  /** When the event first came, which may be some invocations ago. */
  receivedAt: number;
  /**
   * When pending work moves to a new invocation. It is Infinity if CloudFormation stops waiting before this one ends.
   */
  handOverAt: number;
  workEndsAt: number;
  /** The deadline for the hand-over, or for finding out whether a failure is part of a rollback. */
  answerBy: number;
  /** If there is no answer by then, the main thread is blocked, and the watchdog replies. */
  blockedAt: number;
  /** Lambda ends the invocation. */
  deadline: number;
}

export function scheduleOf(event: Event, now: number, remaining: number): Schedule {
  const receivedAt = event.Handover?.receivedAt ?? now;
  const serviceTimeout = (Number(event.ResourceProperties.ServiceTimeout) || 3600) * 1000;
  // CloudFormation's wait began a little before the event came.
  const serviceTimeoutAt = receivedAt + serviceTimeout - Math.min(30_000, serviceTimeout / 10);
  const deadline = now + remaining;
  const end = Math.min(deadline, serviceTimeoutAt);
  const reserve = Math.min(20_000, Math.max(0, end - now) / 4);
  return {
    receivedAt,
    handOverAt: deadline < serviceTimeoutAt ? deadline - Math.min(120_000, remaining / 2) : Infinity,
    workEndsAt: end - reserve,
    answerBy: end - reserve / 2,
    blockedAt: end - reserve / 4,
    deadline,
  };
}
