import type * as Lambda from "@aws-sdk/client-lambda";
import type { Context } from "../lifecycle/context";
import { Secrets } from "../lifecycle/text";
import type { Event, Handover } from "./event";

/** Lambda cuts a chain of self-invocations at about 16. */
export const MAX_HANDOVERS = 14;

/** Secrets that can go along to the next invocation, which must mask them too. */
export class PortableSecrets extends Secrets {
  readonly all: Set<string> = new Set();

  override add(secret: string): string {
    this.all.add(secret);
    return super.add(secret);
  }
}

/** Has a new invocation of the function go on with the work, and answer. */
export async function handOver(event: Event, Handover: Handover, functionArn: string, context: Context): Promise<void> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most requests never pay for loading it
  const { LambdaClient, InvokeCommand } = require("@aws-sdk/client-lambda") as typeof Lambda;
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
