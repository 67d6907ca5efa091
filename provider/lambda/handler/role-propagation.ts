// A change to a role's policy takes a while to reach its function. Until then, a denied call is retried.
import type { Context } from "../../lifecycle";
import type { Clock } from "../../primitives";
import type { Schedule } from "./schedule";
import { eventsOfStack } from "./stack-events";

/** A function has been seen to stay denied for three minutes. */
export const ROLE_PROPAGATION_SECONDS = 210;

/** A shared function's variable that names the stack which it belongs to. */
export const OWN_STACK_VARIABLE = "CUSTOM_RESOURCES_STACK_ID";

/** Time left for the last attempt, so that a real denial is reported as one, and not as a timeout. */
const LAST_TRY_MS = 10_000;

/** When a shared function's stack last changed, or undefined if the function cannot tell, as while its role is new. */
async function readLastChangeTime(stack: string, context: Context): Promise<number | undefined> {
  const newest = await eventsOfStack(stack, context)
    .next()
    .catch(() => undefined);
  return newest?.value?.Timestamp?.getTime();
}

/**
 * Returns the function that tells whether a denial is still worth retrying.
 *
 * @param freshRole The role may have changed just now.
 * @param context Its clients do not retry a denial.
 */
export function createNewRoleCheck(
  freshRole: boolean,
  { receivedAt, workEndsAt }: Schedule,
  clock: Clock,
  context: () => Context,
): () => Promise<boolean> {
  async function findEnd(): Promise<number> {
    const stack = process.env[OWN_STACK_VARIABLE];
    if (!freshRole && !stack) return 0;
    const changedAt = (stack ? await readLastChangeTime(stack, context()) : undefined) ?? receivedAt;
    const end = Math.min(changedAt + ROLE_PROPAGATION_SECONDS * 1000, workEndsAt - LAST_TRY_MS);
    const seconds = Math.ceil((end - clock.now()) / 1000);
    if (seconds > 0) console.log(`The role may be new, so a denial is retried for ${seconds} s.`);
    return end;
  }
  let end: Promise<number> | undefined;
  return async () => (await (end ??= findEnd())) > clock.now();
}
