import type { StackEvent } from "@aws-sdk/client-cloudformation";
import { sdk } from "../../aws";
import type { Context } from "../../lifecycle";

/** A stack's events, newest first. They are all that a function can learn of the stack that has called it. */
export async function* eventsOfStack(StackName: string, context: Context): AsyncGenerator<StackEvent, undefined> {
  const { CloudFormationClient, paginateDescribeStackEvents } = sdk.cloudFormation;
  const client = context.client(CloudFormationClient);
  for await (const { StackEvents = [] } of paginateDescribeStackEvents({ client }, { StackName })) yield* StackEvents;
}
