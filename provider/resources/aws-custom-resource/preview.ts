import type { LifecycleCall, Preview } from "../../lifecycle";
import { callOf, creatingCall, type AwsCall, type Properties } from "./properties";
import { updateCallOf } from "./update-call";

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
