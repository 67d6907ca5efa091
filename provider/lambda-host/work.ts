// Which operation of the lifecycle an event means.
import { messageOf } from "../aws/errors";
import type { Call } from "../lifecycle/call";
import { digest, same, type JsonObject } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { identityOf, parse, resourceIdOf } from "../lifecycle/properties";
import type { Delivery } from "./delivery";
import { NEVER_CREATED, type Event, type Work } from "./event";
import { inputOf } from "./template-properties";

/** Undefined when there is nothing to do. */
export async function workOf(lifecycle: AnyLifecycle, delivery: Delivery): Promise<Work | undefined> {
  const { event, request, context } = delivery;
  if (request) {
    if (request.format === 1) return request.call && { call: request.call };
    throw new Error("This function cannot read the component's request. If it is of an older release, upgrade it.");
  }
  if (event.RequestType === "Delete") return deletionOf(lifecycle, delivery);
  if (!/^(Create|Update)$/.test(event.RequestType)) throw new Error("RequestType must be Create, Update or Delete.");

  const written = await inputOf(lifecycle, event.ResourceProperties, context.log);
  const checked: unknown = await lifecycle.check?.(await parse(lifecycle, written), {
    ...context,
    secretProperties: [],
  });
  const pins = (checked ?? {}) as JsonObject;
  const creation = callOf(lifecycle, event, "create", { ...written, ...pins });
  if (event.RequestType === "Create" || event.PhysicalResourceId === NEVER_CREATED) return { call: creation };
  if (lifecycle.readOnly) return { call: creation, keepsId: true };

  // The old properties had their warnings when they were new.
  const silent = { ...context.log, warn: () => undefined };
  const old = await inputOf(lifecycle, event.OldResourceProperties, silent).catch(() => undefined);
  // Nothing remembers what was pinned last time, so a pin counts as unchanged just where its property is.
  const keptPins = Object.entries(pins).filter(([key]) => same(old?.[key], written[key]));
  return updateOf(lifecycle, delivery, creation, old && { ...old, ...Object.fromEntries(keptPins) });
}

async function deletionOf(lifecycle: AnyLifecycle, { event, context }: Delivery): Promise<Work | undefined> {
  try {
    const input = await inputOf(lifecycle, event.ResourceProperties, context.log);
    return { call: callOf(lifecycle, event, "delete", input) };
  } catch (error) {
    context.log.warn(`Nothing to delete, since these properties cannot have created anything. ${messageOf(error)}`);
    return undefined;
  }
}

/** @param previous Undefined where the old properties are malformed. */
async function updateOf(
  lifecycle: AnyLifecycle,
  delivery: Delivery,
  creation: Call,
  previous: JsonObject | undefined,
): Promise<Work> {
  const { input } = creation;
  const updateFrom = (previous: unknown, id = creation.id): Call => ({
    ...creation,
    operation: "update",
    previous,
    id,
  });
  const takesNewId = lifecycle.template?.takesNewId?.(
    await parse(lifecycle, input),
    await parse(lifecycle, previous ?? input),
  );
  if (previous && same(identityOf(lifecycle, input), identityOf(lifecycle, previous))) {
    return { call: updateFrom(previous), keepsId: !takesNewId };
  }

  // A rollback asks for a resource that is still there: an update with malformed properties changed nothing, and what
  // is replaced goes only at clean-up. Where the stack's events cannot be read, the event gives a hint.
  const { isRollback = !previous || creation.resourceId === creation.id, earlierId } = await delivery.history();
  if (isRollback) return { call: updateFrom(input, earlierId), keepsId: true };
  return { call: creation, keepsId: !previous && takesNewId === false };
}

function callOf(lifecycle: AnyLifecycle, event: Event, operation: Call["operation"], input: unknown): Call {
  // The stack's ARN ends in a random part, which is left out so that a stack made anew finds its earlier runs.
  const place = [event.StackId.replace(/\/[^/]*$/, ""), event.LogicalResourceId];
  const resourceId = resourceIdOf(event.LogicalResourceId, place, identityOf(lifecycle, input));
  const changeId = digest(place, event.RequestId);
  return { operation, input, id: event.PhysicalResourceId, resourceId, changeId, attemptId: changeId };
}
