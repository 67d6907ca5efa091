import { sdk } from "../../aws";
import type { Context } from "../../lifecycle";
import { Secrets } from "../../primitives";
import type { Event, Handover } from "./event";

/** Lambda cuts a chain of self-invocations at about 16. */
export const MAX_HANDOVERS = 14;

/** Keeps a list of its secrets for the next invocation, which must mask them too. */
export class HandoverSecrets extends Secrets {
  readonly all: Set<string> = new Set();

  override add(secret: string): string {
    this.all.add(secret);
    return super.add(secret);
  }
}

/** Invokes the function again, so that the new invocation continues the work and sends the answer. */
export async function handOver(event: Event, Handover: Handover, functionArn: string, context: Context): Promise<void> {
  const { LambdaClient, InvokeCommand } = sdk.lambda;
  const Payload = JSON.stringify({ ...event, Handover });
  try {
    await context
      .client(LambdaClient)
      .send(new InvokeCommand({ FunctionName: functionArn, InvocationType: "Event", Payload }));
  } catch (cause) {
    throw new Error("The work may yet finish, but the function could not invoke itself to wait for it", { cause });
  }
  context.log.info("The work goes on in a new invocation.");
}
