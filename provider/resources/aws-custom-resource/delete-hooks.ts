// What a call's onDelete acts on. Both hosts compare that with the calls that stay.
import type { DeleteHooks } from "../../lifecycle";
import { withEncodedBytes } from "./bytes";
import { withoutMovedSuffix } from "./moves";
import { callOf, idSourceOf, type AwsCall, type Properties } from "./properties";
import { withPhysicalId } from "./request";
import { GLOBAL_SERVICES, normalise, serviceKeyOf } from "./service-key";

/** The account and the region in which a call acts, in the form that goes into the delete keys. */
export function scopeOf(
  call: AwsCall | undefined,
  { account, region }: { account: string; region: string },
): unknown[] {
  const isGlobal = GLOBAL_SERVICES.includes(serviceKeyOf(call?.service ?? ""));
  return [call?.assumedRoleArn?.split(":")[4] ?? account, isGlobal ? "" : (call?.region ?? region)];
}

export const deleteHooks: DeleteHooks<Properties> = {
  deleteKey(properties, resource) {
    const call = callOf(properties, "onDelete");
    if (!call) return undefined;
    const id = (properties.cdk && idSourceOf(call).id) ?? withoutMovedSuffix(resource.id, properties);
    const parameters = withEncodedBytes(withPhysicalId(call.parameters ?? {}, id));
    const action = normalise(call.action.replace(/Command$/, ""));
    return [[scopeOf(call, resource), serviceKeyOf(call.service), action, parameters]];
  },
};
