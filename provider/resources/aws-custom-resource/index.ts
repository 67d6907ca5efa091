// AwsCustomResource as the local host loads it. The Lambda function bundles only lifecycle.ts, since its code must fit
// in a template.
import type { AnyLifecycle, BuiltInHooks, PlannedAction, Preview } from "../../lifecycle";
import { deleteHooks, scopeOf } from "./delete-hooks";
import { awsCustomResource } from "./lifecycle";
import { areDifferentPlaces, placeOf } from "./moves";
import { callOf, creatingCall, firstIdSourceOf, type AwsCall, type Properties } from "./properties";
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

export const hooks: BuiltInHooks<Properties> = {
  notInRun: ["onDelete"],
  runKey: ({ onCreate, onUpdate, secure = false }) => [withoutWait(onCreate), withoutWait(onUpdate), secure],
  ...deleteHooks,
  deleteArg: "onDelete",
  knownIdOf(properties, resourceId) {
    const { id = resourceId, responsePath } = firstIdSourceOf(properties);
    return responsePath ? undefined : id;
  },
  scopeOfId: (properties, place) => scopeOf(callOf(properties, "onDelete") ?? creatingCall(properties), place),
  moves: (before, after, place) =>
    areDifferentPlaces(placeOf(creatingCall(before), place), placeOf(creatingCall(after), place)),
};
