// AwsCustomResource as the local host loads it. The Lambda function bundles only lifecycle.ts, since its code must fit
// in a template.
import type { AnyLifecycle, BuiltInHooks, PlannedAction, Preview } from "../../lifecycle";
import { same } from "../../primitives";
import { deleteHooks, scopeOf } from "./delete-hooks";
import { awsCustomResource, type ResponseData } from "./lifecycle";
import { permissions } from "./permissions";
import { callOf, creatingCall, firstIdSourceOf, type AwsCall, type Properties } from "./properties";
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
    if (properties.oncePer && properties.onCreate && properties.onUpdate) {
      throw new Error(
        "onUpdate: would never be called, because with oncePer each release makes the call in onCreate. " +
          "Remove one of the two, or use triggers in place of oncePer.",
      );
    }
    await awsCustomResource.check?.(properties, context);
    if (context.mode === "lambda") refuseSecretResponses(properties);
  },
  preview,
  permissions,
  withTimeout,
  maxSeconds,
};

const REQUEST_FIELDS = ["service", "action", "parameters", "outputPaths"];

export const hooks: BuiltInHooks<Properties, ResponseData> = {
  notInRun: ["onDelete", "allowDeleteElsewhere"],
  runKey({ onCreate, onUpdate, secure = false, triggers = [] }) {
    return [withoutWait(onCreate), withoutWait(onUpdate), secure, ...triggers];
  },
  checkUpdate(before, after, changed, failed) {
    // What is not known yet may turn out to be as it was, so the update itself decides about that.
    const isRequest = ([arg, field = "action"]: string[]) => arg === "onCreate" && REQUEST_FIELDS.includes(field);
    if (changed.some(isRequest) || same(before, after)) dueCallOf(after, before, failed);
  },
  ...deleteHooks,
  deleteArg: "onDelete",
  knownIdOf(properties, resourceId) {
    const { id = resourceId, responsePath } = firstIdSourceOf(properties);
    return responsePath ? undefined : id;
  },
  scopeOfId: (properties, place) => scopeOf(callOf(properties, "onDelete") ?? creatingCall(properties), place),
  updates: ({ onUpdate }) => onUpdate !== undefined,
  hidesData: ({ secure }) => secure === true,
};
