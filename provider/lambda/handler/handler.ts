import type { AnyLifecycle } from "../../lifecycle";
import { printable, systemClock as clock } from "../../primitives";
import { catchCrashes, withWatchdog } from "./crashes";
import { eventOf, type Event } from "./event";
import { Invocation, type Runtime } from "./invocation";
import { resolveOperation } from "./operation";
import { replyOf, send } from "./reply";
import { scheduleOf } from "./schedule";

/** The part of Lambda's context that the handler uses. */
export interface LambdaContext {
  invokedFunctionArn: string;
  getRemainingTimeInMillis(): number;
}

export type LambdaHandler = (event: unknown, context: LambdaContext) => Promise<unknown>;

const REMEMBERED_REQUESTS = 100;
const BLOCKED = "The lifecycle blocked its function until the time was up. Look for an endless loop.";

/**
 * Makes a CloudFormation custom-resource handler of a lifecycle.
 * Given a function that loads the lifecycle, it can answer even when that fails.
 *
 * @example
 * export const handler = lambdaHandler(dnsRecord);
 */
export function lambdaHandler(lifecycle: AnyLifecycle | (() => AnyLifecycle | Promise<AnyLifecycle>)): LambdaHandler {
  return createHandler(typeof lifecycle === "function" ? lifecycle : () => lifecycle, withWatchdog, resolveOperation);
}

/** A component's own function serves no template, and leaves the room for that code to the lifecycle and its call. */
export const componentHandler = (load: Runtime["load"]): LambdaHandler => createHandler(load, withWatchdog);

/**
 * A built-in runs none of the user's code, so it goes without the watchdog, whose thread costs a tenth of a cold start.
 */
const noWatchdog: typeof withWatchdog = (_lastResort, work) => work();

export const builtInHandler = (load: Runtime["load"]): LambdaHandler =>
  createHandler(load, noWatchdog, resolveOperation);

export const builtInComponentHandler = (load: Runtime["load"]): LambdaHandler => createHandler(load, noWatchdog);

function createHandler(
  load: Runtime["load"],
  watchdog: typeof withWatchdog,
  resolveOperation?: Runtime["resolveOperation"],
): LambdaHandler {
  const requests = new Map<string, { reply: Promise<string | undefined>; sent?: Promise<void> }>();

  /** A duplicate delivery, or Lambda's retry after a reply was not accepted, reuses the first delivery's work. */
  async function answerOnce(event: Event, runtime: Runtime): Promise<void> {
    const { blockedAt, deadline } = runtime.schedule;
    const lastResort = { url: event.ResponseURL, reply: replyOf(event, { reason: BLOCKED }), at: blockedAt };
    const key = [event.StackId, event.LogicalResourceId, event.RequestId, event.Handover?.count].join(" ");
    const request = requests.get(key) ?? { reply: watchdog(lastResort, () => replyTo(event, runtime)) };
    requests.set(key, request);
    for (const old of [...requests.keys()].slice(0, -REMEMBERED_REQUESTS)) requests.delete(old);

    const reply = await request.reply;
    if (reply === undefined) return;
    await (request.sent ??= send(event, reply, clock, deadline).catch((error: unknown) => {
      request.sent = undefined;
      throw error;
    }));
  }

  return async (payload, context) => {
    const event = eventOf(payload);
    if (!event) {
      console.log("Dropped an event with no usable ResponseURL: there is nobody to answer.");
      return undefined;
    }
    console.log(printable(`${event.RequestType} of ${event.LogicalResourceId} in ${event.StackId}`));
    const schedule = scheduleOf(event, clock.now(), context.getRemainingTimeInMillis());
    return catchCrashes(async (crash): Promise<unknown> => {
      const runtime = { load, resolveOperation, functionArn: context.invokedFunctionArn, schedule, clock, crash };
      return event.Test ? JSON.parse((await replyTo(event, runtime)) ?? "null") : answerOnce(event, runtime);
    });
  };
}

async function replyTo(event: Event, runtime: Runtime): Promise<string | undefined> {
  const answer = await new Invocation(event, runtime).serve();
  if (answer) console.log(`The answer is ${answer.reason === undefined ? "SUCCESS" : "FAILED"}.`);
  return answer && replyOf(event, answer);
}
