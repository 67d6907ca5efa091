// AwsCustomResource as the local host loads it. The Lambda function bundles only lifecycle.ts, since its code must fit
// in a template.
import type { AnyLifecycle, BuiltInHooks, PlannedAction, Preview } from "../../lifecycle";
import { withEncodedBytes } from "./bytes";
import { awsCustomResource } from "./lifecycle";
import { areDifferentPlaces, placeOf } from "./moves";
import { callOf, creatingCall, firstIdSourceOf, type AwsCall, type Properties } from "./properties";
import { withPhysicalId } from "./request";
import { GLOBAL_SERVICES, normalise, serviceKeyOf } from "./service-key";
import { updateCallOf, withoutWait } from "./update";

function describeCall(call: AwsCall | undefined): PlannedAction {
  if (!call) return false;
  const { name, service, action, waitFor, assumedRoleArn: role, region } = call;
  // A call that is not known yet has no fields.
  if (!service) return { action: `make the call in ${name}`, role, region };
  return {
    action: `call ${service} ${action}${waitFor?.action ? ` and wait on ${waitFor.action}` : ""}`,
    role,
    region,
  };
}

const preview: Preview<Properties, never> = {
  create: (input) => describeCall(creatingCall(input)),
  update(input, previous) {
    const call = updateCallOf(input, previous);
    return !call && input.secure && !previous.secure ? "make its response a secret" : describeCall(call);
  },
  delete: (input) => describeCall(callOf(input, "onDelete")),
};

export const lifecycle: AnyLifecycle = { ...awsCustomResource, preview };

/** The account and the region in which a call acts, in the form that goes into the delete keys. */
function scopeOf(call: AwsCall | undefined, { account, region }: { account: string; region: string }): unknown[] {
  const isGlobal = GLOBAL_SERVICES.includes(serviceKeyOf(call?.service ?? ""));
  return [call?.assumedRoleArn?.split(":")[4] ?? account, isGlobal ? "" : (call?.region ?? region)];
}

export const hooks: BuiltInHooks<Properties> = {
  notInRun: ["onDelete"],
  runKey: ({ onCreate, onUpdate, secure = false }) => [withoutWait(onCreate), withoutWait(onUpdate), secure],
  deleteKey(properties, resource) {
    const call = callOf(properties, "onDelete");
    if (!call) return undefined;
    const parameters = withEncodedBytes(withPhysicalId(call.parameters ?? {}, resource.id));
    const action = normalise(call.action.replace(/Command$/, ""));
    return [[scopeOf(call, resource), serviceKeyOf(call.service), action, parameters]];
  },
  deleteArg: "onDelete",
  knownIdOf(properties, resourceId) {
    const { id = resourceId, responsePath } = firstIdSourceOf(properties);
    return responsePath ? undefined : id;
  },
  scopeOfId: (properties, place) => scopeOf(callOf(properties, "onDelete") ?? creatingCall(properties), place),
  moves: (before, after, place) =>
    areDifferentPlaces(placeOf(creatingCall(before), place), placeOf(creatingCall(after), place)),
};
