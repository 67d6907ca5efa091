// AwsCustomResource as the local host loads it. The Lambda function bundles only lifecycle.ts, since its code must fit
// in a template.
import type { AnyLifecycle, BuiltInHooks, PlannedAction, Preview } from "../../lifecycle";
import { same } from "../../primitives";
import { withEncodedBytes } from "./bytes";
import { awsCustomResource, type ResponseData } from "./lifecycle";
import { areDifferentPlaces, placeOf } from "./moves";
import { permissions } from "./permissions";
import { callOf, creatingCall, firstIdSourceOf, type AwsCall, type Properties } from "./properties";
import { withPhysicalId } from "./request";
import { GLOBAL_SERVICES, normalise, serviceKeyOf } from "./service-key";
import { refuseSecretResponses } from "./stack-secrets";
import { dueCallOf, updateCallOf, withoutWait } from "./update";
import { maxSeconds, withTimeout } from "./wait";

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

export const lifecycle: AnyLifecycle = {
  ...awsCustomResource,
  async check(properties: Properties, context) {
    await awsCustomResource.check?.(properties, context);
    if (context.mode === "lambda") refuseSecretResponses(properties);
  },
  preview,
  permissions,
  withTimeout,
  maxSeconds,
};

/** The account and the region in which a call acts, in the form that goes into the delete keys. */
function scopeOf(call: AwsCall | undefined, { account, region }: { account: string; region: string }): unknown[] {
  const isGlobal = GLOBAL_SERVICES.includes(serviceKeyOf(call?.service ?? ""));
  return [call?.assumedRoleArn?.split(":")[4] ?? account, isGlobal ? "" : (call?.region ?? region)];
}

const REQUEST_FIELDS = ["service", "action", "parameters", "outputPaths"];

export const hooks: BuiltInHooks<Properties, ResponseData> = {
  notInRun: ["onDelete", "allowDeleteElsewhere"],
  runKey: ({ onCreate, onUpdate, secure = false }) => [withoutWait(onCreate), withoutWait(onUpdate), secure],
  checkUpdate(before, after, changed, failed) {
    // What is not known yet may turn out to be as it was, so the update itself decides about that.
    const isRequest = ([arg, field = "action"]: string[]) => arg === "onCreate" && REQUEST_FIELDS.includes(field);
    if (changed.some(isRequest) || same(before, after)) dueCallOf(after, before, failed);
  },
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
