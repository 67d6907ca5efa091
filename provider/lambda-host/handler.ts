import { systemClock as clock } from "../lifecycle/clock";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { printable } from "../lifecycle/text";
import { eventOf } from "./event";
import { serve } from "./invocation";
import { replyOf, send } from "./reply";

/** The part of Lambda's context that the handler uses. */
export interface LambdaContext {
  invokedFunctionArn: string;
  getRemainingTimeInMillis(): number;
}

export type LambdaHandler = (event: unknown, context: LambdaContext) => Promise<unknown>;

const REMEMBERED_REQUESTS = 100;

/**
 * Makes a CloudFormation custom-resource handler of a lifecycle. Given a function that loads the lifecycle, it can
 * answer even when that fails.
 *
 * @example
 * export const handler = lambdaHandler(dnsRecord);
 */
export function lambdaHandler(lifecycle: AnyLifecycle | (() => AnyLifecycle | Promise<AnyLifecycle>)): LambdaHandler {
  const load = typeof lifecycle === "function" ? lifecycle : () => lifecycle;
  const requests = new Map<string, { reply: Promise<string | undefined>; sent?: Promise<void> }>();

  return async (payload, context) => {
    const event = eventOf(payload);
    if (!event) {
      console.error("Dropped an event with no usable ResponseURL: there is nobody to answer.");
      return undefined;
    }
    console.log(printable(`${event.RequestType} of ${event.LogicalResourceId} in ${event.StackId}`));
    const deadline = clock.now() + context.getRemainingTimeInMillis();
    const work = async () => {
      const answer = await serve({ event, load, functionArn: context.invokedFunctionArn, deadline, clock });
      return answer && replyOf(event, answer);
    };
    if (event.Test) return JSON.parse((await work()) ?? "null") as unknown;

    // A duplicate delivery, or Lambda's retry after a reply that was not accepted, joins the first.
    const key = [event.StackId, event.LogicalResourceId, event.RequestId, event.Handover?.count].join(" ");
    const request = requests.get(key) ?? { reply: work() };
    requests.set(key, request);
    for (const old of [...requests.keys()].slice(0, -REMEMBERED_REQUESTS)) requests.delete(old);

    const reply = await request.reply;
    if (reply === undefined) return undefined;
    await (request.sent ??= send(event, reply, clock, deadline).catch((error: unknown) => {
      request.sent = undefined;
      throw error;
    }));
    return undefined;
  };
}
