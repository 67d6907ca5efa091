// What an update has to do: make a call, go on with what has failed, or refuse a change that no call would make.
import type { UpdateContext } from "../../lifecycle";
import { same, withAssetsAsHashes } from "../../primitives";
import { isRepeatableBatch } from "./batches";
import { withEncodedBytes } from "./bytes";
import { CALL_ID, FAILED_BATCH, UNFINISHED, type ResponseData } from "./data";
import { callOf, callsOf, creatingCall, isLookup, type AwsCall, type Properties } from "./properties";
import { PHYSICAL_ID, requestOf, usesPhysicalId } from "./request";
import { idPathOf, type CallResult } from "./result";
import { actionFor } from "./service";
import { serviceKeyOf } from "./service-key";

export const withoutWait = (call: Properties["onCreate"]): unknown =>
  call && withEncodedBytes({ ...call, waitFor: undefined });

/** Whether AWS receives the same from two calls, however they are written. */
function sendsSame(a: AwsCall, b: AwsCall | undefined): boolean {
  const written = ({ service, action, parameters }: AwsCall) => [service, action, withEncodedBytes(parameters)];
  const sent = (call: AwsCall) => {
    const { name, request } = actionFor(call);
    return [serviceKeyOf(call.service), name, requestOf(call, request, PHYSICAL_ID)];
  };
  try {
    return !!b && (same(written(a), written(b)) || same(sent(a), sent(b)));
  } catch {
    // A preview may have only a stand-in for a value.
    return false;
  }
}

/** Whether a call has changed in more than its wait. */
function hasChanged(name: AwsCall["name"], properties: Properties, previous: Properties): boolean {
  const [now, before] = [callOf(properties, name), callOf(previous, name)];
  const settingsOf = (call?: AwsCall) => ({ ...call, waitFor: undefined, parameters: undefined });
  return !same(settingsOf(now), settingsOf(before)) || (!!now && !sendsSame(now, before));
}

function onlyWaitsChanged(properties: Properties, previous: Properties): boolean {
  const withoutWaits = ({ onCreate, onUpdate, onDelete, ...rest }: Properties) => [
    [onCreate, onUpdate, onDelete].map(withoutWait),
    rest,
  ];
  return !same(properties, previous) && same(withoutWaits(properties), withoutWaits(previous));
}

/** The call that a change of the properties makes, if any. */
export function updateCallOf(properties: Properties, previous: Properties): AwsCall | undefined {
  const call = callOf(properties, "onUpdate");
  if (!same(withAssetsAsHashes(properties.triggers ?? []), withAssetsAsHashes(previous.triggers ?? []))) return call;
  // CloudFormation forgets the attributes at each update, and only the call can give them again.
  const isDue = properties.inTemplate
    ? call && (isLookup(call) || !onlyWaitsChanged(properties, previous))
    : hasChanged("onCreate", properties, previous) || hasChanged("onUpdate", properties, previous);
  return isDue ? call : undefined;
}

/**
 * The call that an update makes, if any. It throws where success would claim work that no call does.
 *
 * @param failed The data that was stored with the last operation's failure.
 */
export function dueCallOf(properties: Properties, previous: Properties, failed?: ResponseData): AwsCall | undefined {
  const batch = callsOf(properties).find(({ name }) => name === failed?.[FAILED_BATCH]);
  if (batch) {
    if (!sendsSame(batch, callOf(previous, batch.name)) || isRepeatableBatch(batch)) return batch;
    throw new Error(
      `${batch.name}: some of its entries have failed, and the same call would repeat the others. Leave only the ` +
        "failed entries in it, or record it as done with CUSTOM_RESOURCES_SKIP.",
    );
  }
  const [creating, before] = [creatingCall(properties), creatingCall(previous)];
  if (!creating) return undefined;
  // The last lookup's answer could not be delivered.
  if (failed && !failed[UNFINISHED] && isLookup(creating)) return updateCallOf(properties, previous) ?? creating;
  if (!properties.onUpdate && (!sendsSame(creating, before) || !same(creating.outputPaths, before?.outputPaths))) {
    const replace = properties.inTemplate ? "a new logical id" : 'the option replaceOnChanges: ["onCreate"]';
    throw new Error(
      `onCreate: has changed, and there is no onUpdate, so no call would make that change. Add an onUpdate, or replace the resource with ${replace}.`,
    );
  }
  return updateCallOf(properties, previous);
}

/** The call that an earlier deployment left unfinished, the id that it returned, and the result that it had. */
export function unfinishedCallOf(
  properties: Properties,
  current: string,
  { partialResult }: UpdateContext<Properties>,
): { call?: AwsCall; id: string; result: CallResult } | undefined {
  if (properties.inTemplate) {
    // CloudFormation forgets the attributes at each update, so the wait runs again to return them. But it also forgets
    // an id that the last call has returned, and a wait for the first call's id would report on other work.
    const call = callOf(properties, "onUpdate");
    const needsLastId = call && idPathOf(call, properties) && usesPhysicalId(call.waitFor);
    return needsLastId && !(properties.cdk && call.physicalResourceId)
      ? undefined
      : { call, id: current, result: { data: {} } };
  }
  const stored = partialResult?.data as ResponseData | undefined;
  if (!stored || stored[FAILED_BATCH]) return undefined;
  const { [UNFINISHED]: name, [CALL_ID]: id, ...data } = stored;
  const secret = properties.secure ? Object.keys(data) : (partialResult?.secret as string[]);
  const call = callsOf(properties).find((it) => it.name === name) ?? creatingCall(properties);
  // An earlier release did not store the call's id.
  return { call, id: id ?? data[(call && idPathOf(call, properties)) ?? ""] ?? current, result: { data, secret } };
}
