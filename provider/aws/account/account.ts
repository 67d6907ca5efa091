import type { Clock } from "../../primitives";
import { createClients, isRegion, retryStrategy, sdk, withBodyTimeout, type Clients, type RequestHandler } from "..";
import { parseSettings, type AccountSettings } from "./account-settings";
import { credentialSourceOf } from "./credential-source";
import { credentialsOf } from "./credentials";
import { endpointSettingsOf } from "./endpoints";
import { environmentOf, withoutEmpty, type Environment } from "./environment";
import { instanceMetadataOf } from "./instance-metadata";
import { loadProfile } from "./profile";
import { createRequestHandler } from "./request-handler";

/** The clock and the network, which tests replace. */
export interface HostDependencies {
  clock: Clock;
  requestHandler?: object;
}

export interface Target {
  account: string;
  region: string;
}

export interface Account {
  clients: Clients;
  /** Asks AWS, once, whose credentials these are. */
  target(): Promise<Target>;
}

/**
 * Opens the account that `@pulumi/aws` would deploy to with these settings, and throws if the settings forbid that
 * account. `settings` is JSON, and `variables` replace the process's environment variables.
 */
export async function openAccount(
  aws: { region?: string; settings?: string; variables?: Environment },
  { clock, requestHandler }: HostDependencies,
): Promise<Account> {
  const settings = parseSettings(aws.settings);
  const variables = aws.variables ?? environmentOf(settings.envVarMappings);
  const env = withoutEmpty(variables);
  const profile = await loadProfile(settings, env);
  const configuration = { settings, env, profile };
  const source = credentialSourceOf(configuration);
  const metadata = instanceMetadataOf(configuration);
  const region = checkRegion(
    [aws.region, env.AWS_REGION, env.AWS_DEFAULT_REGION, profile.values.region].find(Boolean) ??
      (source.base.kind === "instance" ? await metadata.region().catch(() => undefined) : undefined),
  );

  const transport = {
    requestHandler: requestHandler ?? (await createRequestHandler(configuration)),
    forcePathStyle: settings.s3UsePathStyle,
    ignoreConfiguredEndpointUrls: true,
  };
  const endpointSettingsFor = (serviceId: string) => ({
    ...endpointSettingsOf(serviceId, configuration),
    ...(serviceId === "STS" && { region: settings.stsRegion ?? region }),
  });
  const clientConfig = (serviceId: string) => ({
    ...transport,
    requestHandler: withBodyTimeout(transport.requestHandler as RequestHandler),
    region: profile.values.region ?? region,
    ...endpointSettingsFor(serviceId),
    retryStrategy: retryStrategy(clock),
  });
  const clients = createClients({
    region,
    clock,
    settings: { ...transport, credentials: credentialsOf(source, { env, metadata, clientConfig }) },
    endpointOf: endpointSettingsFor,
    defaultTags: { ...defaultTagsIn(variables), ...settings.defaultTags?.tags },
  });

  let identity: Promise<Target> | undefined;
  const getCallerIdentity = async () => {
    const { STSClient, GetCallerIdentityCommand } = sdk.sts;
    const { Account = "" } = await clients.client(STSClient).send(new GetCallerIdentityCommand());
    return { account: Account, region };
  };
  const target = () => (identity ??= getCallerIdentity());

  const { allowedAccountIds, forbiddenAccountIds, providerAccountId } = settings;
  if (allowedAccountIds?.length || forbiddenAccountIds?.length || providerAccountId)
    checkAccountIsAllowed(await target(), settings);
  return { clients, target };
}

function defaultTagsIn(variables: Environment): Record<string, string> {
  const entries = Object.entries(variables).flatMap(([name, value = ""]) => {
    const key = /^TF_AWS_DEFAULT_TAGS_(.+)/.exec(name)?.[1];
    return key ? [[key, value] as const] : [];
  });
  return Object.fromEntries(entries);
}

export function checkRegion(region: string | undefined): string {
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

function checkAccountIsAllowed({ account }: Target, settings: AccountSettings): void {
  const { allowedAccountIds = [], forbiddenAccountIds = [], providerAccountId = account } = settings;
  if (providerAccountId !== account) {
    throw new Error(
      `The AWS provider uses the account ${providerAccountId}, but its args select the account ${account}. ` +
        "This package cannot read the provider's envVarMappings option. Give the provider a profile or assumeRoles " +
        "instead, or import this package before you create the provider.",
    );
  }
  const refusal = (rule: string) =>
    new Error(
      `The credentials are for the account ${account}, which ${rule}. Use other credentials, or correct that list.`,
    );
  if (forbiddenAccountIds.includes(account)) throw refusal("is in aws:forbiddenAccountIds");
  if (allowedAccountIds.length && !allowedAccountIds.includes(account)) {
    throw refusal("is not in aws:allowedAccountIds");
  }
}
