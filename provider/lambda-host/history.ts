import type * as CloudFormation from "@aws-sdk/client-cloudformation";
import { messageOf } from "../aws/errors";
import type { Context } from "../lifecycle/context";
import type { Event } from "./event";

/** What a stack's events say about an Update. Empty when they cannot be read. */
export interface History {
  /** It undoes a failed stack update. Nothing in the event itself says so. */
  isRollback?: boolean;
  /** The physical id before the update that is being undone. */
  earlierId?: string;
}

export async function historyOf(event: Event, context: Context): Promise<History> {
  if (event.RequestType !== "Update" || event.Test) return { isRollback: false };
  try {
    return await read(event, context);
  } catch (error) {
    context.log.warn(`Cannot tell whether this is a rollback, and takes it for none: ${messageOf(error)}`);
    return {};
  }
}

async function read({ StackId, LogicalResourceId }: Event, context: Context): Promise<History> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most requests never pay for loading it
  const sdk = require("@aws-sdk/client-cloudformation") as typeof CloudFormation;
  const client = context.client(sdk.CloudFormationClient);
  const history: History = {};
  // Newest first: the stack's status now, and then back to where it last came to rest.
  for await (const { StackEvents = [] } of sdk.paginateDescribeStackEvents({ client }, { StackName: StackId })) {
    for (const { PhysicalResourceId: id, LogicalResourceId: subject, ResourceStatus: status } of StackEvents) {
      if (id === StackId) {
        history.isRollback ??= status === "UPDATE_ROLLBACK_IN_PROGRESS";
        if (!history.isRollback) return { isRollback: false };
        if (status?.endsWith("_COMPLETE")) return history;
      } else if (id && subject === LogicalResourceId) history.earlierId = id;
    }
  }
  return history.isRollback ? history : {};
}
