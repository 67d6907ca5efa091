// When another resource fails, CloudFormation stops waiting for ours, and rolls back. An event that Lambda has
// throttled can arrive after that, though well within its ServiceTimeout.
import type { EventContext } from "./event-context";
import { eventsOfStack } from "./stack-events";

/** An event that is later than this is worth a look at its stack. */
const LATE_MS = 30_000;

/** Throws if the stack's events show that this request has ended. If they cannot be read, it counts as open. */
export async function refuseIfCancelled(eventContext: EventContext): Promise<void> {
  const isLate = eventContext.context.clock.now() > eventContext.schedule.sentAt + LATE_MS;
  if (isLate && (await hasEnded(eventContext).catch(() => false))) {
    throw new Error("Nothing is started, because CloudFormation no longer waits for this event.");
  }
}

async function hasEnded({ event, context, schedule }: EventContext): Promise<boolean> {
  const endings = ["FAILED", "COMPLETE"].map((it) => `${event.RequestType.toUpperCase()}_${it}`);
  for await (const { LogicalResourceId, ResourceStatus = "", Timestamp } of eventsOfStack(event.StackId, context)) {
    // Events come newest first. `sentAt` is cut to a whole second, in which an earlier request may have ended.
    if (Number(Timestamp) < schedule.sentAt + 1000) return false;
    if (LogicalResourceId === event.LogicalResourceId && endings.includes(ResourceStatus)) return true;
  }
  return false;
}
