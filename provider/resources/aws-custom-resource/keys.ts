import type { Keys } from "../../lifecycle";
import { withEncodedBytes } from "./bytes";
import { callOf, creatingCall, type AwsCall, type Properties } from "./properties";
import { withId } from "./request";
import { normalise, serviceKeyOf } from "./service-key";
import { withoutWait } from "./update-call";

/** In these services a name means the same thing in every region. */
const GLOBAL_SERVICES = ["cloudfront", "globalaccelerator", "iam", "organizations", "route53", "s3", "shield", "waf"];

/** The account and the region in which a call acts. */
function placeOf(call: AwsCall | undefined, { account, region }: { account: string; region: string }): unknown[] {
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
    return [[placeOf(call, resource), serviceKeyOf(call.service), action, parameters]];
  },
  scopeOfId: (properties, place) => placeOf(callOf(properties, "onDelete") ?? creatingCall(properties), place),
};
