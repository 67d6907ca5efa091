import { messageOf } from "../../aws";
import { defineLifecycle } from "../../lifecycle";
import { check } from "./check";
import { truncate, withoutMarkers, type ResponseData } from "./data";
import { deleteHooks } from "./delete-hooks";
import { withoutMovedSuffix, physicalIdOf, moveHooks, warnIfDeleteActsElsewhere } from "./moves";
import { permissions } from "./permissions";
import { callOf, creatingCall, firstIdSourceOf, idSourceOf, schema, type Properties } from "./properties";
import { idIn, givesDifferentId, refuseCredentialAsId, resultOf } from "./result";
import { callAws } from "./send";
import { fromTemplate } from "./template";
import { hasChanged, unfinishedWaitOf, updateCallOf } from "./update";
import { maxSeconds, pollWait, resultSoFar, startWait, withTimeout, type WaitState } from "./wait";
import { meansNotFound } from "./wait-verdict";

export type { ResponseData };

/** After a failed create, CloudFormation still sends a Delete, with a physical id that it has made up. */
function wasNeverCreated(properties: Properties, given: string, resourceId: string): boolean {
  const { id = resourceId, responsePath } = firstIdSourceOf(properties);
  if (!properties.inTemplate || properties.cdk || responsePath || given === id) return false;
  // An earlier release gave a resource with only onDelete the default id, whatever its physicalResourceId.
  return creatingCall(properties) !== undefined || !/-[0-9a-f]{20}$/.test(given);
}

export const awsCustomResource = defineLifecycle<Properties, Properties, ResponseData, WaitState>({
  ...moveHooks,
  ...deleteHooks,
  type: "AwsCustomResource",
  schema,
  // In the CDK, a resource is replaced only when its update returns a new physical id.
  replaceOn: (input) => (input.cdk ? {} : firstIdSourceOf(input)),
  async check(properties, context) {
    check(properties, context);
    await warnIfDeleteActsElsewhere(properties, context);
  },
  permissions,
  withTimeout,
  maxSeconds,
  truncate,
  resultSoFar,

  async create(properties, context) {
    const startedAt = context.clock.now();
    const call = creatingCall(properties);
    const { id: given = context.resourceId } = firstIdSourceOf(properties);
    const replaced = properties.replaces?.id;
    if (!call) return { id: physicalIdOf(given, replaced, properties) };
    refuseCredentialAsId(call);
    const fields = await callAws(call, given, properties, context);
    const id = idIn(fields, call, properties, context) ?? given;
    const result = { ...resultOf(fields, call, properties, context), id: physicalIdOf(id, replaced, properties) };
    return startWait(call, { id, result, startedAt }, context);
  },

  async update(properties, context) {
    const { previous, log } = context;
    const startedAt = context.clock.now();
    const current = withoutMovedSuffix(context.id, properties);
    const call = updateCallOf(properties, previous);
    const unfinished = unfinishedWaitOf(properties, context);
    if (!call) {
      if (hasChanged("onCreate", properties, previous)) {
        log.warn("No call was made: onCreate has changed, but there is no onUpdate. Add one, or replace the resource.");
      }
      if (!unfinished?.call?.waitFor) return { secret: properties.secure };
      return startWait(unfinished.call, { id: current, result: unfinished.result, startedAt }, context);
    }

    if (properties.cdk) refuseCredentialAsId(call);
    const given = (properties.cdk && idSourceOf(call).id) ?? current;
    const fields = await callAws(call, given, properties, context);
    const id = (properties.cdk && idIn(fields, call, properties, context)) ?? current;
    if (givesDifferentId(fields, call, id)) {
      log.warn(
        `onUpdate gave another physical id, but an update keeps ${id}. If the call created a new resource, that one is not tracked.`,
      );
    }
    const result = { ...resultOf(fields, call, properties, context), id: physicalIdOf(id, context.id, properties) };
    return startWait(call.waitFor ? call : unfinished?.call, { id, result, startedAt }, context);
  },

  deletes: ({ onDelete }) => onDelete !== undefined,
  async delete(properties, context) {
    const startedAt = context.clock.now();
    const call = callOf(properties, "onDelete");
    const current = withoutMovedSuffix(context.id, properties);
    if (wasNeverCreated(properties, current, context.resourceId)) {
      context.log.warn(
        `Nothing to delete: these properties never created a resource with the physical id ${context.id}.`,
      );
      return {};
    }
    const id = (properties.cdk && idSourceOf(call).id) ?? current;
    try {
      if (call) await callAws(call, id, properties, context);
    } catch (error) {
      // An earlier attempt may have made the call and then given up waiting. The wait below confirms that the resource
      // is gone.
      if (!call?.waitFor?.gone || !meansNotFound(error)) throw error;
      context.log.warn(`onDelete found nothing to delete: ${messageOf(error)}`);
    }
    return startWait(call, { id, result: {}, startedAt }, context);
  },

  poll: pollWait,

  template: {
    regional: true,
    properties: fromTemplate,
    attributes: withoutMarkers,
    takesNewId: ({ cdk }) => cdk !== undefined,
  },
});
