// Which operation of the lifecycle an event means.
import { messageOf } from "../../aws";
import {
  identityOf,
  parse,
  resourceIdOf,
  type AnyLifecycle,
  type LifecycleCall,
  type MoveHooks,
} from "../../lifecycle";
import { digest, same, type JsonObject } from "../../primitives";
import { NEVER_CREATED, type Event, type Operation } from "./event";
import type { EventContext } from "./event-context";
import { parseTemplateProperties, type TemplateInput } from "./template-properties";

/** Undefined when there is nothing to do. */
export async function resolveOperation(lifecycle: AnyLifecycle, eventContext: EventContext): Promise<Operation | undefined> {
  const { event, request, context } = eventContext;
  if (request) {
    if (request.format === 1) return request.call && { call: request.call };
    throw new Error("This function cannot read the component's request. If it is of an older release, upgrade it.");
  }
  if (event.RequestType === "Delete") return resolveDelete(lifecycle, eventContext);
  if (!/^(Create|Update)$/.test(event.RequestType)) throw new Error("RequestType must be Create, Update or Delete.");

  const { input: written, region } = await parseTemplateProperties(event.ResourceProperties, lifecycle, context);
  const checkContext = { ...eventContext.contextIn(region), secretProperties: [] };
  const pins = ((await lifecycle.check?.(await parse(lifecycle, written), checkContext)) ?? {}) as JsonObject;
  const creation = operationOf(lifecycle, event, "create", { input: { ...written, ...pins }, region });
  if (event.RequestType === "Create" || event.PhysicalResourceId === NEVER_CREATED) return creation;
  if (lifecycle.readOnly) return { ...creation, keepsId: true };

  // The old properties had their warnings when they were new.
  const silent = { ...context, log: { ...context.log, warn: () => undefined } };
  const old = await parseTemplateProperties(event.OldResourceProperties, lifecycle, silent).catch(() => undefined);
  // Nothing remembers what was pinned last time, so a pin counts as unchanged just where its property is.
  const unchangedPins = Object.fromEntries(Object.entries(pins).filter(([key]) => same(old?.input[key], written[key])));
  return resolveUpdate(lifecycle, eventContext, creation, old && { ...old, input: { ...old.input, ...unchangedPins } });
}

async function resolveDelete(lifecycle: AnyLifecycle, { event, context }: EventContext): Promise<Operation | undefined> {
  try {
    return operationOf(lifecycle, event, "delete", await parseTemplateProperties(event.ResourceProperties, lifecycle, context));
  } catch (error) {
    context.log.warn(`Nothing to delete, since these properties cannot have created anything. ${messageOf(error)}`);
    return undefined;
  }
}

/** @param old Undefined where the old properties are malformed. */
async function resolveUpdate(
  lifecycle: AnyLifecycle & MoveHooks,
  eventContext: EventContext,
  creation: Operation,
  old?: TemplateInput,
): Promise<Operation> {
  const { call, region } = creation;
  const update = (previous: unknown, keepsId: boolean, id = call.id): Operation => ({
    call: { ...call, operation: "update", previous, id },
    region,
    keepsId,
  });
  const takesNewId = lifecycle.template?.takesNewId?.(
    await parse(lifecycle, call.input),
    await parse(lifecycle, old?.input ?? call.input),
  );
  const staysInRegion = old !== undefined && old.region === region;
  const hasSameIdentity = staysInRegion && same(identityOf(lifecycle, call.input), identityOf(lifecycle, old.input));
  const move = old && (await lifecycle.moveOf?.(old, { input: call.input, region }, eventContext.context));
  if (hasSameIdentity && !move) return update(old.input, !takesNewId);

  // A rollback asks for a resource that is still there: an update with malformed properties changed nothing, and what
  // is replaced goes only at clean-up. Where the stack's events cannot be read, the event gives a hint.
  const rollback = await eventContext.rollback();
  const { isRollback = !old || (!hasSameIdentity && call.resourceId === call.id), earlierId } = rollback;
  if (isRollback) return update(call.input, true, earlierId);

  // If this were a rollback after all, a new id would have the resource that stays deleted.
  const needsNewId = rollback.isRollback === false && move?.needsNewId === true;
  const input = lifecycle.replacing?.(call.input, { id: call.id ?? NEVER_CREATED, needsNewId }) ?? call.input;
  // A new id would have the old resource deleted.
  const keepsId = hasSameIdentity ? move?.keepsId : !staysInRegion && lifecycle.onMove === "create" && !takesNewId;
  return { call: { ...call, input }, region, keepsId };
}

function operationOf(
  lifecycle: AnyLifecycle,
  event: Event,
  operation: LifecycleCall["operation"],
  { input, region }: TemplateInput,
): Operation {
  // The stack's ARN ends in a random part, which is left out so that a stack made anew finds its earlier runs.
  const place = [event.StackId.replace(/\/[^/]*$/, ""), event.LogicalResourceId, region];
  const resourceId = resourceIdOf(event.LogicalResourceId, place, identityOf(lifecycle, input));
  const changeId = digest(place, event.RequestId);
  return {
    call: { operation, input, id: event.PhysicalResourceId, resourceId, changeId, attemptId: changeId },
    region,
  };
}
