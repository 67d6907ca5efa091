import { messageOf, sdk } from "../../aws";
import type { Context } from "../../lifecycle";
import type { Event } from "./event";

/** What a stack's events say about an Update. Empty when they cannot be read. */
export interface Rollback {
  /** The Update undoes a failed stack update. Nothing in CloudFormation's request says so. */
  isRollback?: boolean;
  /** The physical id before the update that is being undone. */
  earlierId?: string;
}

export async function detectRollback(event: Event, context: Context): Promise<Rollback> {
  if (event.RequestType !== "Update" || event.Test) return { isRollback: false };
  try {
    return await readStackEvents(event, context);
  } catch (error) {
    context.log.warn(`Cannot tell whether this is a rollback, so it is treated as an update: ${messageOf(error)}`);
    return {};
  }
}

async function readStackEvents({ StackId, LogicalResourceId }: Event, context: Context): Promise<Rollback> {
  const { CloudFormationClient, paginateDescribeStackEvents } = sdk.cloudFormation;
  const client = context.client(CloudFormationClient);
  const rollback: Rollback = {};
  // Events come newest first.
  // The first of the stack's own gives its status, and we read back to its last completed one.
  for await (const { StackEvents = [] } of paginateDescribeStackEvents({ client }, { StackName: StackId })) {
    for (const { PhysicalResourceId: id, LogicalResourceId: subject, ResourceStatus: status } of StackEvents) {
      if (id === StackId) {
        rollback.isRollback ??= status === "UPDATE_ROLLBACK_IN_PROGRESS";
        if (!rollback.isRollback) return { isRollback: false };
        if (status?.endsWith("_COMPLETE")) return rollback;
      } else if (id && subject === LogicalResourceId) rollback.earlierId = id;
    }
  }
  return rollback.isRollback ? rollback : {};
}
