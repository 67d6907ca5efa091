import type * as Sts from "@aws-sdk/client-sts";
import { createClients, TIMEOUTS, type Clients } from "../aws/clients";
import { retryStrategy } from "../aws/retry";
import type { Clock } from "../lifecycle/clock";
import { parseSettings } from "./account-settings";
import { credentialsOf } from "./credentials";
import { profileOf } from "./profile";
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

/** Names for a service in `endpoints`, besides the SDK's own. */
const ENDPOINT_ALIASES: Record<string, string[]> = {
  cloudwatchlogs: ["logs", "cloudwatchlog"],
  elasticloadbalancingv2: ["elbv2"],
  s3: ["s3api"],
  sfn: ["stepfunctions"],
};

/** Opens the account that `@pulumi/aws` would deploy to with these settings, unless they forbid it. */
export async function openAccount(
  aws: Declared["aws"],
  { clock, requestHandler = TIMEOUTS }: Surroundings,
): Promise<Account> {
  const settings = parseSettings(aws.settings);
  const profile = await profileOf(settings);
  const { env } = process;
  const region = aws.region ?? [env.AWS_REGION, env.AWS_DEFAULT_REGION, profile.values.region].find(Boolean);
  if (!region)
    throw new Error(
      "No AWS region is set. Run `pulumi config set aws:region eu-west-1`, or set the region arg or AWS_REGION.",
    );
  if (!/^[a-z]+(-[a-z]+)+-\d+$/.test(region)) throw new Error('region: must be a region\'s name, such as "eu-west-1".');

  const endpoints = Object.assign({}, ...(settings.endpoints ?? [])) as Partial<Record<string, string>>;
  const endpointOf = (serviceId: string) => {
    const name = serviceId.toLowerCase().replaceAll(" ", "");
    const own = [name, ...(ENDPOINT_ALIASES[name] ?? [])].map((key) => endpoints[key]).find(Boolean);
    // The SDK finds these by itself, but looks for the last only in AWS_PROFILE's profile.
    const variable = `AWS_ENDPOINT_URL_${serviceId.toUpperCase().replaceAll(" ", "_")}`;
    return own ?? ((env[variable] ?? env.AWS_ENDPOINT_URL) ? undefined : profile.values.endpoint_url);
  };

  const { useFipsEndpoint, useDualstackEndpoint, s3UsePathStyle: forcePathStyle } = settings;
  const transport = { requestHandler, useFipsEndpoint, useDualstackEndpoint, forcePathStyle };
  const sts = { region: settings.stsRegion ?? region };
  const credentials = credentialsOf(settings, profile, {
    ...transport,
    ...sts,
    endpoint: endpointOf("STS"),
    retryStrategy: retryStrategy(clock),
  });
  const clients = createClients({ region, clock, endpointOf, settings: { ...transport, credentials } });

  let identity: Promise<Target> | undefined;
  const ask = async () => {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- an ordinary read never pays for loading it
    const { STSClient, GetCallerIdentityCommand } = require("@aws-sdk/client-sts") as typeof Sts;
    const { Account = "" } = await clients.client(STSClient, sts).send(new GetCallerIdentityCommand());
    return { account: Account, region };
  };
  const target = () => (identity ??= ask());

  const { allowedAccountIds: allowed = [], forbiddenAccountIds: forbidden = [] } = settings;
  if (allowed.length || forbidden.length) {
    const { account } = await target();
    // YAML reads an id without quotes as a number, and drops its leading zeros.
    const isIn = (ids: string[]) => ids.some((id) => id.padStart(12, "0") === account);
    const rule = isIn(forbidden)
      ? "is in aws:forbiddenAccountIds"
      : allowed.length && !isIn(allowed) && "is not in aws:allowedAccountIds";
    if (rule)
      throw new Error(
        `The credentials are for the account ${account}, which ${rule}. Use other credentials, or correct that list.`,
      );
  }
  return { clients, target };
}
