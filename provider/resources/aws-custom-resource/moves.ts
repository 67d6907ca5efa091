// A resource lives in the account and the region of the call that creates it. It moves when either of them changes.
import { sdk } from "../../aws";
import type { Context, MoveHooks } from "../../lifecycle";
import { same } from "../../primitives";
import { callOf, callsOf, creatingCall, isLookup, type AwsCall, type Properties } from "./properties";
import { withPhysicalId } from "./request";
import { GLOBAL_SERVICES, serviceKeyOf } from "./service-key";

/**
 * These services are global too. They cannot join GLOBAL_SERVICES, since the stored delete keys depend on that list.
 */
const MORE_GLOBAL_SERVICES = [
  "account",
  "budgets",
  "costexplorer",
  "networkmanager",
  "savingsplans",
  "billingconductor",
  "chime",
  "notificationscontacts",
  "taxsettings",
];

/** A global service has no region. */
interface Place {
  account: string;
  region?: string;
}

/** Where a call acts. Undefined if there is no call, or if a preview does not know it yet. */
function placeOf(call: AwsCall | undefined, defaultPlace: Place): Place | undefined {
  if (!call?.service) return undefined;
  const { assumedRoleArn: role, region = defaultPlace.region } = call;
  const isGlobal = [...GLOBAL_SERVICES, ...MORE_GLOBAL_SERVICES].includes(serviceKeyOf(call.service));
  // A role that is not known yet may be in any account.
  return { account: role ? (role.split(":")[4] ?? role) : defaultPlace.account, region: isGlobal ? undefined : region };
}

const areDifferentPlaces = (a: Place | undefined, b: Place | undefined): boolean =>
  !!a && !!b && (a.account !== b.account || (a.region ?? b.region) !== (b.region ?? a.region));

/**
 * The account in which calls without a role act. It asks STS only if some calls have a role and others do not, since
 * otherwise there is nothing to compare.
 */
async function lookUpOwnAccount(calls: AwsCall[], context: Context): Promise<string> {
  if (new Set(calls.map((it) => !it.assumedRoleArn)).size < 2) return "";
  const { STSClient, GetCallerIdentityCommand } = sdk.sts;
  return (await context.client(STSClient).send(new GetCallerIdentityCommand())).Account ?? "";
}

/**
 * Refuses an onDelete that acts in another account or region than the other calls. That may be intended, as for a
 * peering connection, but more often the user has forgotten a role.
 */
export async function refuseDeleteElsewhere(properties: Properties, context: Context): Promise<void> {
  const calls = callsOf(properties).filter((it) => !isLookup(it));
  const deletion = calls.find((it) => it.name === "onDelete");
  if (!deletion || properties.allowDeleteElsewhere) return;
  const defaultPlace = { account: await lookUpOwnAccount(calls, context), region: context.region };
  const call = calls.find((it) => areDifferentPlaces(placeOf(it, defaultPlace), placeOf(deletion, defaultPlace)));
  if (!call) return;
  throw new Error(
    `onDelete: acts in another account or region than ${call.name}, so it may delete something else. ` +
      "Give both calls the same assumedRoleArn and region. If you intend it, set allowDeleteElsewhere.",
  );
}

/**
 * Added to the physical id after a move. CloudFormation deletes the old resource only if the id changes, and a resource
 * often has the same name in both places.
 */
const MOVED_SUFFIX = " (after a move)";

/** The id that the calls use, given the physical id that Pulumi or CloudFormation has. */
export const withoutMovedSuffix = (id: string, { inTemplate }: Properties): string =>
  inTemplate && id.endsWith(MOVED_SUFFIX) ? id.slice(0, -MOVED_SUFFIX.length) : id;

/** The physical id to report to Pulumi or CloudFormation, given the calls' `id` and the `current` physical id. */
export function physicalIdOf(id: string, current: string | undefined, properties: Properties): string {
  if (current === undefined || withoutMovedSuffix(current, properties) !== id) return id;
  if (!properties.replaces?.needsNewId) return current;
  return current === id ? id + MOVED_SUFFIX : id;
}

function placesOf(input: Properties, defaultPlace: Place) {
  const onDelete = callOf(input, "onDelete");
  const [creation, deletion] = [placeOf(creatingCall(input), defaultPlace), placeOf(onDelete, defaultPlace)];
  const deletesElsewhere = areDifferentPlaces(creation, deletion);
  const parameters = onDelete?.parameters ?? {};
  return {
    creation,
    deletion,
    deletesElsewhere,
    deletesElsewhereByName: deletesElsewhere && same(withPhysicalId(parameters, ""), parameters),
  };
}

export const moveHooks: MoveHooks<Properties> = {
  async moveOf(before, after, context, place) {
    const calls = [...callsOf(before.input), ...callsOf(after.input)];
    const account = place?.account ?? (await lookUpOwnAccount(calls, context));
    const from = placesOf(before.input, { account, region: before.region ?? context.region });
    const to = placesOf(after.input, { account, region: after.region ?? context.region });
    if (!areDifferentPlaces(from.creation, to.creation)) return undefined;
    // An onDelete that names a resource in another place could delete the resource that stays, during CloudFormation's
    // clean-up or rollback. Keeping the id prevents that Delete. A CDK resource with onUpdate returns its own id at the
    // next update, so there it would only postpone the Delete.
    const keepsId =
      (from.deletesElsewhereByName || to.deletesElsewhereByName) && !(after.input.cdk && after.input.onUpdate);
    return { keepsId, needsNewId: !!(from.deletion ?? to.deletion) && !from.deletesElsewhere && !to.deletesElsewhere };
  },
  replacing: (input, replaces) => ({ ...input, replaces }),
};
