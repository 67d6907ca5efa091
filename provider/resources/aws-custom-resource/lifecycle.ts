import { messageOf } from "../../aws";
import { defineLifecycle, type OperationContext, type Pending } from "../../lifecycle";
import { check } from "./check";
import { FAILED_BATCH, truncate, withoutMarkers, type ResponseData } from "./data";
import { deleteHooks } from "./delete-hooks";
import { withoutMovedSuffix, physicalIdOf, moveHooks, refuseDeleteElsewhere } from "./moves";
import { callOf, creatingCall, firstIdSourceOf, idSourceOf, schema, type AwsCall, type Properties } from "./properties";
import { usesPhysicalId } from "./request";
import { idIn, mustKeepId, refuseCredentialAsId, resultOf, returnedIdOf, type CallResult } from "./result";
import { callAws } from "./send";
import { fromTemplate } from "./template";
import { dueCallOf, unfinishedCallOf } from "./update";
import { pollWait, resultSoFar, startWait, type WaitState } from "./wait";
import { meansNotFound } from "./wait-verdict";

export type { ResponseData };

/** After a failed create, CloudFormation still sends a Delete, with a physical id that it has made up. */
function wasNeverCreated(properties: Properties, given: string, resourceId: string): boolean {
  const { id = resourceId, responsePath } = firstIdSourceOf(properties);
  if (!properties.inTemplate || properties.cdk || responsePath || given === id) return false;
  // An earlier release gave a resource with only onDelete the default id, whatever its physicalResourceId.
  return creatingCall(properties) !== undefined || !/-[0-9a-f]{20}$/.test(given);
}

/** Fails a batch that has failed entries, and keeps what the others have made. */
const failedBatch = ({ name }: AwsCall, result: CallResult, failure: string): CallResult => ({
  ...result,
  data: { ...result.data, [FAILED_BATCH]: name },
  failure,
});

/** Waits for an update's call, unless that has given an id that onDelete would never get. */
function finishUpdate(
  call: AwsCall | undefined,
  start: Pick<WaitState, "id" | "result" | "startedAt">,
  properties: Properties,
  context: OperationContext,
): CallResult | Pending<WaitState> {
  const kept = withoutMovedSuffix(start.result.id ?? start.id, properties);
  if (!call || start.id === kept || !mustKeepId(call, properties)) return startWait(call, start, context);
  return {
    ...resultSoFar({ ...start, name: call.name }),
    failure:
      `${call.name}: gave the id ${start.id}, but an update keeps ${kept}, and onDelete removes only that. If the call ` +
      `has made ${start.id}, remove it by hand. Then replace the resource, or name in onDelete what it removes.`,
  };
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
    await refuseDeleteElsewhere(properties, context);
  },
  truncate,
  resultSoFar,

  async create(properties, context) {
    const startedAt = context.clock.now();
    const call = creatingCall(properties);
    const { id: given = context.resourceId } = firstIdSourceOf(properties);
    const replaced = properties.replaces?.id;
    if (!call) return { id: physicalIdOf(given, replaced, properties) };
    refuseCredentialAsId(call);
    const { fields, failure } = await callAws(call, given, properties, context);
    const id = idIn(fields, call, properties, context) ?? given;
    const result = { ...resultOf(fields, call, properties, context), id: physicalIdOf(id, replaced, properties) };
    return failure ? failedBatch(call, result, failure) : startWait(call, { id, result, startedAt }, context);
  },

  async update(properties, context) {
    const startedAt = context.clock.now();
    const current = withoutMovedSuffix(context.id, properties);
    const call = dueCallOf(properties, context.previous, context.partialResult?.data as ResponseData | undefined);
    const unfinished = unfinishedCallOf(properties, current, context);
    if (!call) {
      if (!unfinished?.call) return { secret: properties.secure };
      const result = { ...unfinished.result, id: context.id };
      return finishUpdate(unfinished.call, { id: unfinished.id, result, startedAt }, properties, context);
    }

    if (properties.cdk) refuseCredentialAsId(call);
    const given = (properties.cdk && idSourceOf(call).id) ?? current;
    const { fields, failure } = await callAws(call, given, properties, context);
    const kept = (properties.cdk && idIn(fields, call, properties, context)) ?? current;
    const result = { ...resultOf(fields, call, properties, context), id: physicalIdOf(kept, context.id, properties) };
    if (failure) return failedBatch(call, result, failure);
    // A wait must not fall back on the resource's id where the call should have returned its own.
    const own = usesPhysicalId(call.waitFor) ? idIn(fields, call, properties, context) : undefined;
    const id = own ?? returnedIdOf(fields, call, properties) ?? kept;
    const step = finishUpdate(call, { id, result, startedAt }, properties, context);
    const resumes = unfinished?.call && unfinished.call.name !== call.name && !call.waitFor && !("failure" in step);
    return resumes ? startWait(unfinished.call, { id: unfinished.id, result, startedAt }, context) : step;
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
    let id = (properties.cdk && idSourceOf(call).id) ?? current;
    try {
      if (call) id = returnedIdOf((await callAws(call, id, properties, context)).fields, call, properties) ?? id;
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
