import type { Keys, LifecycleCall, Preview } from "../../lifecycle";
import { withEncodedBytes } from "./bytes";
import { areApart, placeOf } from "./moves";
import { callOf, creatingCall, type AwsCall, type Properties } from "./properties";
import { withId } from "./request";
import { GLOBAL_SERVICES, normalise, serviceKeyOf } from "./service-key";
import { updateCallOf, withoutWait } from "./update";

function callIn(operation: LifecycleCall["operation"], input: Properties, previous = input): AwsCall | undefined {
  if (operation === "update") return updateCallOf(input, previous);
  return operation === "create" ? creatingCall(input) : callOf(input, "onDelete");
}

export const preview: Preview<Properties> = {
  action(operation, input, previous = input) {
    const call = callIn(operation, input, previous);
    if (!call)
      return operation === "update" && input.secure && !previous.secure ? "make its response a secret" : undefined;
    // A call that is not known yet has no fields.
    if (!call.service) return `make the call in ${call.name}`;
    return `call ${call.service} ${call.action}${call.waitFor?.action ? ` and wait on ${call.waitFor.action}` : ""}`;
  },
  overrides(...args) {
    const { assumedRoleArn: role, region } = callIn(...args) ?? {};
    return { role, region };
  },
};

/** The account and the region in which a call acts, as the delete keys have them. */
function scopeOf(call: AwsCall | undefined, { account, region }: { account: string; region: string }): unknown[] {
  const isGlobal = GLOBAL_SERVICES.includes(serviceKeyOf(call?.service ?? ""));
  return [call?.assumedRoleArn?.split(":")[4] ?? account, isGlobal ? "" : (call?.region ?? region)];
}

export const keys: Keys<Properties> = {
  notInRun: ["onDelete"],
  runKey: ({ onCreate, onUpdate, secure = false }) => [withoutWait(onCreate), withoutWait(onUpdate), secure],
  deleteKey(properties, resource) {
    const call = callOf(properties, "onDelete");
    if (!call) return undefined;
    const parameters = withEncodedBytes(withId(call.parameters ?? {}, resource.id));
    const action = normalise(call.action.replace(/Command$/, ""));
    return [[scopeOf(call, resource), serviceKeyOf(call.service), action, parameters]];
  },
  scopeOfId: (properties, place) => scopeOf(callOf(properties, "onDelete") ?? creatingCall(properties), place),
  moves: (before, after, place) => areApart(placeOf(creatingCall(before), place), placeOf(creatingCall(after), place)),
};

export { awsCustomResource as lifecycle } from "./lifecycle";
