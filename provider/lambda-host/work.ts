import { messageOf } from "../aws/errors";
import { partition, type Call, type Done } from "../lifecycle/call";
import type { Context } from "../lifecycle/context";
import { digest, same, type JsonObject } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { identityOf, parse, resourceIdOf } from "../lifecycle/properties";
import type { Secrets } from "../lifecycle/text";
import { encode, REQUEST_PROPERTY, RESPONSE_ATTRIBUTE, type Request, type Response } from "./component-protocol";
import type { Event } from "./event";
import { oversize, type Answer } from "./reply";
import type { Rollback } from "./rollback";
import { attributesOf, inputOf } from "./template-properties";

/** What an event asks of the lifecycle. */
export interface Work {
  call: Call;
  /** The physical id stays, whatever the call returns. */
  keepsId?: boolean;
}

/** One event, and all that is needed to serve it. */
export interface Delivery {
  event: Event;
  /** Present when the resource is a component's and not a template's. */
  request: Request | undefined;
  lifecycle: AnyLifecycle;
  context: Context;
  secrets: Secrets;
  warnings: string[];
  rollback(): Promise<Rollback | undefined>;
}

export function requestOf({ ResourceProperties }: Event): Request | undefined {
  const text = ResourceProperties[REQUEST_PROPERTY];
  if (typeof text !== "string") return undefined;
  const request = JSON.parse(text) as { format: unknown };
  if (request.format !== 1) throw new Error("This function is older than the component that calls it. Upgrade it.");
  return request as Request;
}

async function checked({ lifecycle, context }: Delivery, input: unknown): Promise<JsonObject> {
  const pinned: unknown = await lifecycle.check?.(await parse(lifecycle, input), { ...context, secretProperties: [] });
  return { ...(input as JsonObject), ...(pinned as JsonObject | undefined) };
}

/** Decides which operation an event means, if any. */
export async function workOf(delivery: Delivery): Promise<Work | undefined> {
  const { event, request, lifecycle, context } = delivery;
  if (request) return request.call && { call: request.call };

  const read = (properties: JsonObject) => inputOf(lifecycle, properties, context.log);
  const callOf = (operation: Call["operation"], input: unknown, previous?: unknown): Call => {
    // The stack's ARN ends in a random part, which is left out so that a stack made anew finds its earlier runs.
    const place = [event.StackId.replace(/\/[^/]*$/, ""), event.LogicalResourceId];
    const resourceId = resourceIdOf(event.LogicalResourceId, place, identityOf(lifecycle, input));
    const changeId = digest(place, event.RequestId);
    return { operation, input, previous, id: event.PhysicalResourceId, resourceId, changeId, attemptId: changeId };
  };

  if (event.RequestType === "Delete") {
    const input = await read(event.ResourceProperties).catch((error: unknown) => {
      context.log.warn(`Nothing to delete, since these properties cannot have created anything. ${messageOf(error)}`);
    });
    return input ? { call: callOf("delete", input), keepsId: true } : undefined;
  }

  const input = await checked(delivery, await read(event.ResourceProperties));
  if (event.RequestType === "Create") return { call: callOf("create", input) };
  if (event.RequestType !== "Update") throw new Error("RequestType must be Create, Update or Delete.");
  if (lifecycle.readOnly) return { call: callOf("create", input), keepsId: true };

  // Old properties that are malformed were refused: this is their rollback, and nothing has changed.
  const old = await read(event.OldResourceProperties).catch(() => input);
  let previous = await checked(delivery, old).catch(() => old);
  if (!same(identityOf(lifecycle, input), identityOf(lifecycle, previous))) {
    const call = callOf("create", input);
    // The rollback of a failed replacement looks like a replacement, but the resource it asks for is still there.
    if (call.resourceId !== call.id && !(await delivery.rollback())?.failedHere) return { call };
    previous = input;
  }
  const takesNewId = lifecycle.template?.takesNewId?.(await parse(lifecycle, input), await parse(lifecycle, previous));
  return { call: callOf("update", input, previous), keepsId: !takesNewId };
}

/** The answer to an event whose work, if it had any, is done. */
export function answerOf(delivery: Delivery, work: Work | undefined, done: Done): Answer {
  const { event, lifecycle } = delivery;
  if (delivery.request) return componentAnswer(delivery, done);
  if (event.RequestType === "Delete") return {};

  const fresh = work?.call.operation === "create" ? (done.id ?? work.call.resourceId) : done.id;
  const id = (work?.keepsId ? undefined : fresh) ?? event.PhysicalResourceId ?? event.LogicalResourceId;
  const attributes = attributesOf(lifecycle, done.data ?? {}, { id, template: event.ResourceProperties });
  return { id, attributes, noEcho: Object.keys(partition(done, delivery.secrets).secrets).length > 0 };
}

function componentAnswer({ event, lifecycle, secrets: known, warnings }: Delivery, done: Done): Answer {
  const answer = (response: Response) => ({
    id: event.LogicalResourceId,
    attributes: { [RESPONSE_ATTRIBUTE]: encode(response) },
  });
  const { data, secrets } = partition(done, known);
  const withheld = Object.keys(secrets).length > 0;
  const secretId = known.areIn(done.id);
  const id = secretId ? undefined : done.id;
  if (secretId || (withheld && !lifecycle.fetchSecrets)) {
    const undeliverable = 'The result holds a secret, and a stack\'s outputs are not private. Use mode "local".';
    return answer({ id, undeliverable });
  }
  const response = { id, data: done.data && data, withheld };
  const withWarnings = answer({ ...response, warnings });
  if (!oversize(event, withWarnings)) return withWarnings;
  const undeliverable = oversize(event, answer(response));
  return answer(undeliverable ? { id, undeliverable } : response);
}
