// What an update has to do: make a call, or go on with a wait that has failed.
import type { UpdateContext } from "../../lifecycle";
import { same } from "../../primitives";
import { withEncodedBytes } from "./bytes";
import { LATER_PAGES, UNFINISHED, type ResponseData } from "./data";
import { callOf, callsOf, creatingCall, isLookup, type AwsCall, type Properties } from "./properties";
import type { CallResult } from "./result";

export const withoutWait = (call: Properties["onCreate"]): unknown =>
  call && withEncodedBytes({ ...call, waitFor: undefined });

/** Whether a call has changed in more than its wait. */
export const hasChanged = (name: AwsCall["name"], properties: Properties, previous: Properties): boolean =>
  !same(withoutWait(properties[name]), withoutWait(previous[name]));

function onlyWaitsChanged(properties: Properties, previous: Properties): boolean {
  const withoutWaits = ({ onCreate, onUpdate, onDelete, ...rest }: Properties) => [
    [onCreate, onUpdate, onDelete].map(withoutWait),
    rest,
  ];
  return !same(properties, previous) && same(withoutWaits(properties), withoutWaits(previous));
}

/** The call that an update makes, if any. */
export function updateCallOf(properties: Properties, previous: Properties): AwsCall | undefined {
  const call = callOf(properties, "onUpdate");
  // CloudFormation forgets the attributes at each update, and only the call can give them again.
  const isDue = properties.inTemplate
    ? call && (isLookup(call) || !onlyWaitsChanged(properties, previous))
    : hasChanged("onCreate", properties, previous) || hasChanged("onUpdate", properties, previous);
  return isDue ? call : undefined;
}

/** The call whose wait an earlier deployment left unfinished, and the result that it had. */
export function unfinishedWaitOf(
  properties: Properties,
  { partialResult }: UpdateContext<Properties>,
): { call?: AwsCall; result: CallResult } | undefined {
  // CloudFormation forgets the attributes at each update, so the wait runs again to return its attributes.
  if (properties.inTemplate) return { call: callOf(properties, "onUpdate"), result: { data: {} } };
  if (!partialResult) return undefined;
  // The marker of later pages is dropped, since it relies on the order of keys, which Pulumi's state does not keep.
  const { [UNFINISHED]: name, [LATER_PAGES]: marker, ...data } = partialResult.data as ResponseData;
  const secret = properties.secure ? Object.keys(data) : (partialResult.secret as string[]);
  const call = callsOf(properties).find((it) => it.name === name) ?? creatingCall(properties);
  return { call, result: { data, secret } };
}
