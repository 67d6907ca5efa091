import type { Clock } from "../primitives";

/** A token bucket that schedules calls in the order in which they are asked for. */
export class RateLimiter {
  private drainedAt = 0;

  constructor(
    private readonly perSecond: number,
    private readonly burst: number,
  ) {}

  /** Reserves one call, and returns the time at which it may be made. */
  reserve(now: number): number {
    const interval = 1000 / this.perSecond;
    this.drainedAt = Math.max(this.drainedAt, now) + interval;
    return Math.max(now, this.drainedAt - this.burst * interval);
  }
}

/**
 * AWS's default quotas. The bursts are a little smaller, to allow for network jitter. The actions of a row share a
 * quota.
 */
const QUOTAS = [
  { actions: /^ssm:GetParameter(s|sByPath)?$/, perSecond: 40, burst: 36 },
  { actions: /^ecs:(DescribeTasks|ListTasks)$/, perSecond: 19, burst: 90 },
  { actions: /^ecs:DescribeTaskDefinition$/, perSecond: 19, burst: 45 },
  { actions: /^ecs:RunTask$/, perSecond: 19, burst: 18 },
  { actions: /^cloudformation:Describe/, perSecond: 8, burst: 8 },
];

/** Returns a function that waits until a call is within its quota. */
export function createRateLimits(clock: Clock): (action: string) => Promise<void> {
  const rows = QUOTAS.map(({ actions, perSecond, burst }) => ({ actions, limiter: new RateLimiter(perSecond, burst) }));
  return async (action) => {
    const now = clock.now();
    const turn = rows.find(({ actions }) => actions.test(action))?.limiter.reserve(now) ?? now;
    if (turn > now) await clock.sleep(turn - now);
  };
}
