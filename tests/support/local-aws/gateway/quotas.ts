import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import type { Call } from "./call";

const QUOTAS = [
  { actions: ["ssm:GetParameter", "ssm:GetParameters", "ssm:GetParametersByPath"], burst: 40, perSecond: 40 },
  { actions: ["ssm:PutParameter"], burst: 3, perSecond: 3 },
  // Not confirmed, and so taken to be as low as the quota for writes.
  { actions: ["ssm:GetParameterHistory"], burst: 3, perSecond: 3 },
  { actions: ["ssm:DeleteParameters"], burst: 3, perSecond: 3 },
  { actions: ["ecs:RunTask"], burst: 20, perSecond: 20 },
  { actions: ["ecs:DescribeTasks", "ecs:ListTasks"], burst: 100, perSecond: 20 },
  { actions: ["logs:GetLogEvents"], burst: 10, perSecond: 10 },
];

export const throttling = (): AwsError => new AwsError("ThrottlingException", "Rate exceeded");

/** AWS's rate limits, as token buckets by account and region. */
export class Quotas {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(
    private readonly clock: Clock,
    public enforced: boolean,
  ) {}

  spend({ account, region, action }: Call): void {
    const quota = QUOTAS.find(({ actions }) => actions.includes(action));
    if (!this.enforced || !quota) return;
    const key = `${account}/${region}/${quota.actions[0]}`;
    const now = this.clock.now();
    const last = this.buckets.get(key) ?? { tokens: quota.burst, at: now };
    const tokens = Math.min(quota.burst, last.tokens + ((now - last.at) * quota.perSecond) / 1000);
    if (tokens < 1) throw throttling();
    this.buckets.set(key, { tokens: tokens - 1, at: now });
  }
}
