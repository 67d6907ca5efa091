// Works out which of the lifecycle's operations a CloudFormation event asks for.
import { messageOf } from "../../aws";
import {
  replacementKeyOf,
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

/** Returns undefined when there is nothing to do. */
export async function resolveOperation(
  lifecycle: AnyLifecycle,
  eventContext: EventContext,
): Promise<Operation | undefined> {
  const { event, request, context } = eventContext;
  if (request) {
    if (request.format === 1) return request.call && { call: request.call };
    throw new Error(
      "This function cannot read the component's request. If it is older than the component, upgrade it.",
    );
  }
  if (event.RequestType === "Delete") return resolveDelete(lifecycle, eventContext);
  if (!/^(Create|Update)$/.test(event.RequestType)) throw new Error("RequestType must be Create, Update or Delete.");

  const { input: written, region } = await parseTemplateProperties(event.ResourceProperties, lifecycle, context);
  const checkContext = { ...eventContext.contextIn(region), secretProperties: [] };
  const pins = ((await lifecycle.check?.(await parse(lifecycle, written), checkContext)) ?? {}) as JsonObject;
  const creation = operationOf(lifecycle, event, "create", { input: { ...written, ...pins }, region });
  if (event.RequestType === "Create" || event.PhysicalResourceId === NEVER_CREATED) return creation;
  if (lifecycle.readOnly) return { ...creation, keepsId: true };

  // Warnings about the old properties were already logged when those were deployed.
  const silent = { ...context, log: { ...context.log, warn: () => undefined } };
  const old = await parseTemplateProperties(event.OldResourceProperties, lifecycle, silent).catch(() => undefined);
  // The last pins are not stored anywhere, so a pin counts as unchanged if its property is unchanged.
  const unchangedPins = Object.fromEntries(Object.entries(pins).filter(([key]) => same(old?.input[key], written[key])));
  return resolveUpdate(lifecycle, eventContext, creation, old && { ...old, input: { ...old.input, ...unchangedPins } });
}

async function resolveDelete(
  lifecycle: AnyLifecycle,
  { event, context }: EventContext,
): Promise<Operation | undefined> {
  try {
    return operationOf(
      lifecycle,
      event,
      "delete",
      await parseTemplateProperties(event.ResourceProperties, lifecycle, context),
    );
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
  const hasSameIdentity =
    staysInRegion && same(replacementKeyOf(lifecycle, call.input), replacementKeyOf(lifecycle, old.input));
  const move = old && (await lifecycle.moveOf?.(old, { input: call.input, region }, eventContext.context));
  if (hasSameIdentity && !move) return update(old.input, !takesNewId);

  // A rollback must not create anything, because the old resource still exists: an update with malformed properties
  // changed nothing, and a replaced resource is deleted only at clean-up. If the stack's events cannot be read, we
  // guess from the event whether this is a rollback.
  const rollback = await eventContext.rollback();
  const { isRollback = !old || (!hasSameIdentity && call.resourceId === call.id), earlierId } = rollback;
  if (isRollback) return update(call.input, true, earlierId);

  // Only when this is surely no rollback.
  // In a rollback, a new id would make CloudFormation delete the resource that stays.
  const needsNewId = rollback.isRollback === false && move?.needsNewId === true;
  const input = lifecycle.replacing?.(call.input, { id: call.id ?? NEVER_CREATED, needsNewId }) ?? call.input;
  // The id is kept where the old resource must stay, because a new id makes CloudFormation delete it.
  const keepsId = hasSameIdentity ? move?.keepsId : !staysInRegion && lifecycle.onMove === "create" && !takesNewId;
  return { call: { ...call, input }, region, keepsId };
}

function operationOf(
  lifecycle: AnyLifecycle,
  event: Event,
  operation: LifecycleCall["operation"],
  { input, region }: TemplateInput,
): Operation {
  // The random end of the stack's ARN is left out, so that a stack that is created again finds its earlier runs.
  const place = [event.StackId.replace(/\/[^/]*$/, ""), event.LogicalResourceId, region];
  const resourceId = resourceIdOf(event.LogicalResourceId, place, replacementKeyOf(lifecycle, input));
  const changeId = digest(place, event.RequestId);
  return {
    call: { operation, input, id: event.PhysicalResourceId, resourceId, changeId, attemptId: changeId },
    region,
  };
}
