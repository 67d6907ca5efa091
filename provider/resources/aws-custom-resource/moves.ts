// A resource is where the call that creates it acts. When that is another account or region, the resource moves.
import { sdk } from "../../aws";
import type { Context, MoveHooks } from "../../lifecycle";
import { same } from "../../primitives";
import { callOf, callsOf, creatingCall, isLookup, type AwsCall, type Properties } from "./properties";
import { withId } from "./request";
import { GLOBAL_SERVICES, serviceKeyOf } from "./service-key";

/** These have one endpoint for all regions too. They are apart because the delete keys depend on the others. */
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

/** Undefined without a call, and for one that a preview does not know yet. */
export function placeOf(call: AwsCall | undefined, host: Place): Place | undefined {
  if (!call?.service) return undefined;
  const { assumedRoleArn: role, region = host.region } = call;
  const isGlobal = [...GLOBAL_SERVICES, ...MORE_GLOBAL_SERVICES].includes(serviceKeyOf(call.service));
  // A role that is not known yet may be in any account.
  return { account: role ? (role.split(":")[4] ?? role) : host.account, region: isGlobal ? undefined : region };
}

export const areApart = (a: Place | undefined, b: Place | undefined): boolean =>
  !!a && !!b && (a.account !== b.account || (a.region ?? b.region) !== (b.region ?? a.region));

/** The account of the calls without a role. STS is asked only where they must be compared with calls that have one. */
async function ownAccount(calls: AwsCall[], context: Context): Promise<string> {
  if (new Set(calls.map((it) => !it.assumedRoleArn)).size < 2) return "";
  const { STSClient, GetCallerIdentityCommand } = sdk.sts;
  return (await context.client(STSClient).send(new GetCallerIdentityCommand())).Account ?? "";
}

/** Calls that act in two places may be meant, as for a peering, but more often one role was forgotten. */
export async function warnOfStrayCalls(properties: Properties, context: Context): Promise<void> {
  const calls = callsOf(properties).filter((it) => !isLookup(it));
  const deletion = calls.find((it) => it.name === "onDelete");
  const account = deletion && (await ownAccount(calls, context).catch(() => undefined));
  if (account === undefined) return;
  const host = { account, region: context.region };
  for (const call of calls.filter((it) => areApart(placeOf(it, host), placeOf(deletion, host)))) {
    context.log.warn(
      `onDelete acts in another account or region than ${call.name}, so it may leave the resource behind and delete ` +
        "something else. Unless you intend that, give both calls the same assumedRoleArn and region.",
    );
  }
}

/** CloudFormation deletes what was replaced only if the id changes, and a name is often the same in both places. */
const MOVED = " (after a move)";

/** The id that the calls know, from the one that the host does. */
export const bareIdOf = (id: string, { inTemplate }: Properties): string =>
  inTemplate && id.endsWith(MOVED) ? id.slice(0, -MOVED.length) : id;

/** The id to give the host, which has `current`. */
export function hostIdOf(id: string, current: string | undefined, properties: Properties): string {
  if (current === undefined || bareIdOf(current, properties) !== id) return id;
  if (!properties.replaces?.needsNewId) return current;
  return current === id ? id + MOVED : id;
}

function sideOf(input: Properties, host: Place) {
  const onDelete = callOf(input, "onDelete");
  const [home, deletion] = [placeOf(creatingCall(input), host), placeOf(onDelete, host)];
  const strays = areApart(home, deletion);
  const parameters = onDelete?.parameters ?? {};
  return { home, deletion, strays, straysByName: strays && same(withId(parameters, ""), parameters) };
}

export const moveHooks: MoveHooks<Properties> = {
  async moveOf(before, after, context) {
    const account = await ownAccount([...callsOf(before.input), ...callsOf(after.input)], context);
    const from = sideOf(before.input, { account, region: before.region ?? context.region });
    const to = sideOf(after.input, { account, region: after.region ?? context.region });
    if (!areApart(from.home, to.home)) return undefined;
    // An onDelete that acts elsewhere than its own resource may hit the one that stays, in a clean-up or a rollback.
    // In the CDK the next update would give its own id, and so only put that off.
    const keepsId = (from.straysByName || to.straysByName) && !(after.input.cdk && after.input.onUpdate);
    return { keepsId, needsNewId: !!(from.deletion ?? to.deletion) && !from.strays && !to.strays };
  },
  replacing: (input, replaces) => ({ ...input, replaces }),
};
