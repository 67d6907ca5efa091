// Works out which of the lifecycle's operations an event of a template's resource asks for.
import { messageOf } from "../../aws";
import {
  replacementKeyOf,
  noLongerAccepted,
  parse,
  resourceIdOf,
  type AnyLifecycle,
  type LifecycleCall,
  type MoveHooks,
  type TemplateHooks,
} from "../../lifecycle";
import { digest, same, type JsonObject } from "../../primitives";
import { refuseIfCancelled } from "./cancellation";
import { mayDelete } from "./delete-guard";
import { NEVER_CREATED, type Event, type Operation } from "./event";
import type { EventContext } from "./event-context";
import { findDeployed } from "./stack-resources";
import { parseDeployedProperties, parseTemplateProperties, type TemplateInput } from "./template-properties";

/** Ends the id of a read that has never had the original resource's defaults. Deployed stacks have it. */
const STRICT_SUFFIX = "-strict";

/** Returns undefined when there is nothing to do. */
export async function resolveOperation(
  lifecycle: AnyLifecycle & TemplateHooks,
  eventContext: EventContext,
): Promise<Operation | undefined> {
  const { event } = eventContext;
  await refuseIfCancelled(eventContext);
  if (event.RequestType === "Delete") return resolveDelete(lifecycle, eventContext);
  if (!/^(Create|Update)$/.test(event.RequestType)) throw new Error("RequestType must be Create, Update or Delete.");

  const { input: written, region } = await parseWanted(lifecycle, eventContext);
  const checkContext = { ...eventContext.contextIn(region), secretProperties: [] };
  const pins = ((await lifecycle.check?.(await parse(lifecycle, written), checkContext)) ?? {}) as JsonObject;
  const creation = operationOf(lifecycle, event, "create", { input: { ...written, ...pins }, region });
  if (event.RequestType === "Create" || event.PhysicalResourceId === NEVER_CREATED) {
    const call = { ...creation.call, id: creation.call.resourceId + STRICT_SUFFIX };
    return lifecycle.defaultsInRollback ? { ...creation, call, keepsId: true } : creation;
  }
  if (lifecycle.readOnly) return { ...creation, keepsId: true };

  const old = await parseOld(lifecycle, eventContext).catch(() => undefined);
  // The last pins are not stored anywhere, so a pin counts as unchanged if its property is unchanged.
  const unchangedPins = Object.fromEntries(Object.entries(pins).filter(([key]) => same(old?.input[key], written[key])));
  return resolveUpdate(lifecycle, eventContext, creation, old && { ...old, input: { ...old.input, ...unchangedPins } });
}

/** A rollback goes back to properties that were deployed, perhaps by a release that refused less. */
async function parseWanted(
  lifecycle: AnyLifecycle & TemplateHooks,
  eventContext: EventContext,
): Promise<TemplateInput> {
  const { event, context } = eventContext;
  const isRollback = async () => (await eventContext.rollback()).isRollback === true;
  const defaults = lifecycle.defaultsInRollback?.(event.PhysicalResourceId?.endsWith(STRICT_SUFFIX) ?? true);
  const properties = { ...(defaults && (await isRollback()) && defaults), ...event.ResourceProperties };
  return parseTemplateProperties(properties, lifecycle, context).catch(async (error: unknown) => {
    if (await isRollback()) return parseDeployedProperties(properties, lifecycle, context);
    throw error;
  });
}

/** Old properties that are refused now were deployed, unless this is the rollback of the update that they failed. */
async function parseOld(lifecycle: AnyLifecycle, eventContext: EventContext): Promise<TemplateInput> {
  const { event, context } = eventContext;
  // Warnings about the old properties were already logged when those were deployed.
  const silent = { ...context, log: { ...context.log, warn: () => undefined } };
  return parseTemplateProperties(event.OldResourceProperties, lifecycle, silent).catch(async (error: unknown) => {
    if ((await eventContext.rollback()).isRollback) throw error;
    return parseDeployedProperties(event.OldResourceProperties, lifecycle, context);
  });
}

async function resolveDelete(lifecycle: AnyLifecycle, eventContext: EventContext): Promise<Operation | undefined> {
  const { event, context } = eventContext;
  const parsed = await parseDeployedProperties(event.ResourceProperties, lifecycle, context).catch((error: unknown) =>
    passOverMalformed(lifecycle, eventContext, error),
  );
  if (!parsed) return undefined;
  const hasWork = lifecycle.delete && lifecycle.deletes?.(await parse(lifecycle, parsed.input)) !== false;
  if (hasWork && !event.Test && !(await mayDelete(lifecycle, event, context))) return undefined;
  return operationOf(lifecycle, event, "delete", parsed);
}

/** Malformed properties have created nothing, unless the schema has become stricter since they were deployed. */
async function passOverMalformed(
  lifecycle: AnyLifecycle,
  { event, context }: EventContext,
  error: unknown,
): Promise<undefined> {
  // With `deletes`, there is no telling whether these properties have a delete at all.
  const hasWork = lifecycle.delete && !lifecycle.deletes && !event.Test;
  const deployed = hasWork ? await findDeployed(event, context).catch(() => undefined) : undefined;
  if (same(deployed?.properties, event.ResourceProperties)) throw noLongerAccepted(lifecycle, error);
  context.log.warn(`Nothing to delete, since these properties cannot have created anything. ${messageOf(error)}`);
  return undefined;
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
  const stackName = event.StackId.split("/")[1];
  return {
    call: { operation, input, id: event.PhysicalResourceId, resourceId, changeId, attemptId: changeId, stackName },
    region,
  };
}
