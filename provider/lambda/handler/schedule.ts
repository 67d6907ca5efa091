import type { Event } from "./event";

/** By when each part of an invocation must be over, in milliseconds since the epoch. */
export interface Schedule {
  /** When the event first came, which may be some invocations ago. */
  receivedAt: number;
  /** When CloudFormation sent the event, and began to wait. */
  sentAt: number;
  /** From then on, CloudFormation may no longer be waiting. */
  givenUpAt: number;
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

/** CloudFormation signs the ResponseURL as it sends the event. Nothing else in the event tells its age. */
function signedAt({ ResponseURL, Test }: Event): number {
  const [, date = ""] = /X-Amz-Date=(\w+)/.exec(Test ? "" : ResponseURL) ?? [];
  // The form 20260302T140511Z needs its separators back.
  return Date.parse(date.replace(/(....)(..)(.....)(..)/, "$1-$2-$3:$4:")) || Infinity;
}

export function scheduleOf(event: Event, now: number, remaining: number): Schedule {
  const receivedAt = event.Handover?.receivedAt ?? now;
  const serviceTimeout = (Number(event.ResourceProperties.ServiceTimeout) || 3600) * 1000;
  const sentAt = Math.min(receivedAt, signedAt(event));
  // CloudFormation's wait may have begun a little earlier still.
  const givenUpAt = sentAt + serviceTimeout - Math.min(30_000, serviceTimeout / 10);
  const deadline = now + remaining;
  const end = Math.min(deadline, givenUpAt);
  const reserve = Math.min(20_000, Math.max(0, end - now) / 4);
  return {
    receivedAt,
    sentAt,
    givenUpAt,
    handOverAt: deadline < givenUpAt ? deadline - Math.min(120_000, remaining / 2) : Infinity,
    workEndsAt: end - reserve,
    answerBy: end - reserve / 2,
    blockedAt: end - reserve / 4,
    deadline,
  };
}
