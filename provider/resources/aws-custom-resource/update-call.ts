import { same } from "../../primitives";
import { withEncodedBytes } from "./bytes";
import { callOf, isLookup, type AwsCall, type Properties } from "./properties";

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
