import { messageOf } from "../../aws";
import type { Context } from "../../lifecycle";
import type { Event } from "./event";
import { eventsOfStack } from "./stack-events";

/** What a stack's events say about an Update. */
export interface Rollback {
  /** The Update undoes a failed stack update. Nothing in CloudFormation's request says so. */
  isRollback?: boolean;
  /** The physical id before the update that is being undone. */
  earlierId?: string;
  /** Why the events could not be read. */
  problem?: string;
}

export async function detectRollback(event: Event, context: Context): Promise<Rollback> {
  if (event.RequestType !== "Update" || event.Test) return { isRollback: false };
  try {
    return await readStackEvents(event, context);
  } catch (error) {
    const problem = `Cannot tell whether this is a rollback: ${messageOf(error)}`;
    context.log.warn(problem);
    return { problem };
  }
}

async function readStackEvents({ StackId, LogicalResourceId }: Event, context: Context): Promise<Rollback> {
  const rollback: Rollback = {};
  // The first of the stack's own events gives its status, and we read back to its last completed one.
  for await (const event of eventsOfStack(StackId, context)) {
    const { PhysicalResourceId: id, LogicalResourceId: subject, ResourceStatus: status } = event;
    if (id === StackId) {
      rollback.isRollback ??= status === "UPDATE_ROLLBACK_IN_PROGRESS";
      if (!rollback.isRollback) return { isRollback: false };
      if (status?.endsWith("_COMPLETE")) return rollback;
    } else if (id && subject === LogicalResourceId) rollback.earlierId = id;
  }
  return rollback.isRollback ? rollback : {};
}
