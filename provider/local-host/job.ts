import { randomUUID } from "node:crypto";
import { advance, isPending, partition, pauseOf, type Call, type Done } from "../lifecycle/call";
import type { Context } from "../lifecycle/context";
import { digest } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import type { Secrets } from "../lifecycle/text";
import type { Account } from "./account";
import { escapeKeys, type Outcome } from "./record";

/** A resource's lifecycle, ready to run against its account. */
export interface Job {
  lifecycle: AnyLifecycle;
  account: Account;
  context: Context;
  secrets: Secrets;
}

/** `revision` names the state that the operation starts from. */
export function callOf(operation: Call["operation"], input: unknown, resourceId: string, revision?: string): Call {
  return { operation, input, resourceId, changeId: digest(resourceId, revision, operation), attemptId: randomUUID() };
}

/** Runs a call to its end in this process. */
export async function runHere({ lifecycle, context }: Job, call: Call): Promise<Done> {
  let step = await advance(lifecycle, call, undefined, context);
  while (isPending(step)) {
    await context.clock.sleep(pauseOf(step));
    step = await advance(lifecycle, call, step, context);
  }
  return step;
}

export function outcomeOf(done: Done, known: Secrets): Outcome {
  const { data, secrets } = partition(done, known);
  return {
    data: escapeKeys(data),
    secrets: Object.keys(secrets).length ? escapeKeys(secrets) : undefined,
    physicalId: done.id,
  };
}
