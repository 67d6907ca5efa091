import type * as Sts from "@aws-sdk/client-sts";
import { createClients, TIMEOUTS, type Clients } from "../aws/clients";
import { isRegion } from "../aws/region";
import { retryStrategy } from "../aws/retry";
import type { Clock } from "../lifecycle/clock";
import { parseSettings, type AccountSettings } from "./account-settings";
import { credentialsOf } from "./credentials";
import { endpointOf } from "./endpoints";
import { profileOf, type Profile } from "./profile";
import type { Declared, Target } from "./record";

/** The one seam for tests: time and the network. */
export interface Surroundings {
  clock: Clock;
  requestHandler?: object;
}

export interface Account {
  clients: Clients;
  /** Asks AWS, once, whose credentials these are. */
  target(): Promise<Target>;
}

/** Opens the account that `@pulumi/aws` would deploy to with these settings, unless they forbid it. */
export async function openAccount(
  aws: Declared["aws"],
  { clock, requestHandler = TIMEOUTS }: Surroundings,
): Promise<Account> {
  const settings = parseSettings(aws.settings);
  const profile = await profileOf(settings);
  const region = regionOf(aws.region, profile);

  const { useFipsEndpoint, useDualstackEndpoint, s3UsePathStyle: forcePathStyle } = settings;
  const transport = {
    requestHandler,
    useFipsEndpoint,
    useDualstackEndpoint,
    forcePathStyle,
    ignoreConfiguredEndpointUrls: true,
  };
  const sts = { region: settings.stsRegion ?? region };
  const credentials = credentialsOf(settings, profile, {
    ...transport,
    ...sts,
    endpoint: endpointOf("STS", settings, profile),
    retryStrategy: retryStrategy(clock),
  });
  const clients = createClients({
    region,
    clock,
    endpointOf: (serviceId) => endpointOf(serviceId, settings, profile),
    settings: { ...transport, credentials },
  });

  let identity: Promise<Target> | undefined;
  const ask = async () => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an ordinary read never pays for loading it
    const { STSClient, GetCallerIdentityCommand } = require("@aws-sdk/client-sts") as typeof Sts;
    const { Account = "" } = await clients.client(STSClient, sts).send(new GetCallerIdentityCommand());
    return { account: Account, region };
  };
  const target = () => (identity ??= ask());

  if (settings.allowedAccountIds?.length || settings.forbiddenAccountIds?.length) admit(await target(), settings);
  return { clients, target };
}

function regionOf(given: string | undefined, profile: Profile): string {
  const region = [given, process.env.AWS_REGION, process.env.AWS_DEFAULT_REGION, profile.values.region].find(Boolean);
  if (!region) {
    throw new Error(
      "No AWS region is set. Run `pulumi config set aws:region eu-west-1`, or set the region arg or AWS_REGION.",
    );
  }
  if (!isRegion(region)) {
    throw new Error('region: must be a name such as "eu-west-1". Correct the arg, aws:region or AWS_REGION.');
  }
  return region;
}

function admit({ account }: Target, { allowedAccountIds = [], forbiddenAccountIds = [] }: AccountSettings): void {
  const refusal = (rule: string) =>
    new Error(
      `The credentials are for the account ${account}, which ${rule}. Use other credentials, or correct that list.`,
    );
  if (forbiddenAccountIds.includes(account)) throw refusal("is in aws:forbiddenAccountIds");
  if (allowedAccountIds.length && !allowedAccountIds.includes(account)) {
    throw refusal("is not in aws:allowedAccountIds");
  }
}
