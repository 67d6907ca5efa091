import type * as CloudFormation from "@aws-sdk/client-cloudformation";
import { messageOf } from "../aws/errors";
import type { Context } from "../lifecycle/context";
import type { Event } from "./event";

export interface Rollback {
  /** The update that is being undone failed on this very resource, so it never took effect. */
  failedHere: boolean;
}

/** The rollback that an Update is part of, if any. Nothing in the event says so; the stack's history does. */
export async function rollbackOf(event: Event, context: Context): Promise<Rollback | undefined> {
  if (event.RequestType !== "Update" || event.Test) return undefined;
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- most requests never pay for loading it
    const sdk = require("@aws-sdk/client-cloudformation") as typeof CloudFormation;
    const client = context.client(sdk.CloudFormationClient);
    let [rollingBack, failedHere] = [false, false];
    for await (const page of sdk.paginateDescribeStackEvents({ client }, { StackName: event.StackId })) {
      for (const { PhysicalResourceId, LogicalResourceId, ResourceStatus } of page.StackEvents ?? []) {
        if (PhysicalResourceId !== event.StackId) {
          failedHere ||= LogicalResourceId === event.LogicalResourceId && ResourceStatus === "UPDATE_FAILED";
        } else if (ResourceStatus?.startsWith("UPDATE_ROLLBACK_")) rollingBack = true;
        else return rollingBack ? { failedHere } : undefined;
      }
    }
  } catch (error) {
    context.log.warn(`Cannot tell whether this is a rollback, and takes it for none: ${messageOf(error)}`);
  }
  return undefined;
}
