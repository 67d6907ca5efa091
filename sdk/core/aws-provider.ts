import * as pulumi from "@pulumi/pulumi";
import type { AccountSettings } from "../../provider/aws/account";
import { memoize, type JsonObject } from "../../provider/primitives";
import { AWS_SETTINGS, settingsText, UNKNOWN, type DeclaredInputs } from "../../provider/pulumi/protocol";
import { isKnown, isSecretConfig, parentOf, readOutput, registrations } from "./pulumi-internals";
import { withAncestors } from "./resource-tree";
import { followTransforms, unknownAccountError, type ProviderChoice } from "./transforms";

type ProviderOptions = Pick<AccountSettings, "envVarMappings" | "providerAccountId">;

/** The provider from the options of a resource or its parents. */
export const providerInOptions = (resource?: pulumi.Resource, name = "aws"): pulumi.ProviderResource | undefined =>
  resource?.getProvider(`${name}:index:Provider`);

const hasOwnProvider = (resource: pulumi.Resource, name?: string) =>
  providerInOptions(resource, name) !== providerInOptions(parentOf(resource), name);

const givenDirectly = new WeakSet<pulumi.Resource>();

/** Pulumi keeps no trace of a `provider` option that repeats the parent's provider, so it is recorded here. */
export function recordProviderOption(component: pulumi.Resource, { provider }: pulumi.ResourceOptions): void {
  if (provider && provider === providerInOptions(component)) givenDirectly.add(component);
}

/** A provider that was given to the component itself wins, whatever transforms do to other resources. */
export const providerChoiceOf: (component: pulumi.Resource) => Promise<ProviderChoice> = memoize(async (component) => {
  const given = { provider: providerInOptions(component) };
  if (hasOwnProvider(component) || givenDirectly.has(component)) return given;
  const nearest = withAncestors(component).find((it) => hasOwnProvider(it) || hasOwnProvider(it, "aws-native"));
  if (nearest && !hasOwnProvider(nearest))
    throw unknownAccountError(component, "An aws-native provider cannot be used");
  return followTransforms(component, given);
});

/** A dynamic provider inherits no AWS settings, so this reads them from the provider that an `aws:` resource would use. */
export async function resolveAwsSettings(
  component: pulumi.Resource,
  region: pulumi.Input<string> | undefined,
): Promise<DeclaredInputs["aws"]> {
  const { provider, region: transformed } = await providerChoiceOf(component);
  if (provider && !("region" in provider))
    throw unknownAccountError(component, "The settings of its AWS provider cannot be read");
  if (!provider && new pulumi.Config("pulumi").getObject<string[]>("disable-default-providers")?.includes("aws"))
    throw unknownAccountError(component, "The default AWS provider is disabled in this stack");

  const { region: providerRegion, ...values } = provider ? await readProviderArgs(provider) : configuredSettings();
  const tags = (provider as { defaultTags?: pulumi.Output<unknown> } | undefined)?.defaultTags;
  const areSecret = provider ? tags && (await pulumi.isSecret(tags)) : isSecretConfig("aws:defaultTags");
  const secretTags = Boolean(values.defaultTags && areSecret) || undefined;
  // Unknown tags do not affect the account, so a preview can still read without them.
  if (values.defaultTags === UNKNOWN) values.defaultTags = undefined;
  const settings = settingsText({ ...values, ...(provider && (await readProviderOptions(provider))) });
  const own = pulumi.all([region, transformed]).apply(([arg, other]) => arg ?? other);
  return {
    region: ((await isKnown(own)) ? ((await readOutput(own)) ?? providerRegion) : UNKNOWN) as string | undefined,
    settings: Object.values(values).includes(UNKNOWN) ? UNKNOWN : settings,
    secretTags,
  };
}

const SETTINGS = ["region", ...AWS_SETTINGS];

/** The settings of the default provider. Pulumi would parse the whole stack config again for each `Config.get`. */
function configuredSettings(): JsonObject {
  const config = pulumi.runtime.allConfig();
  return Object.fromEntries(SETTINGS.map((key) => [key, config[`aws:${key}`]]));
}

const readProviderArgs = memoize(async (provider: pulumi.ProviderResource): Promise<JsonObject> => {
  const outputs = provider as unknown as Partial<Record<string, pulumi.Output<unknown>>>;
  const entries = SETTINGS.map(async (key) => {
    const value = outputs[key] && (await readOutput(outputs[key]));
    return [key, pulumi.containsUnknowns(value) ? UNKNOWN : value] as const;
  });
  return Object.fromEntries(await Promise.all(entries));
});

/**
 * If we missed the provider's registration, its `envVarMappings` are unknown.
 * So we ask it for its account, to check ours.
 */
const readProviderOptions = memoize(async (provider: pulumi.ProviderResource): Promise<ProviderOptions> => {
  const seen = registrations();
  if (!seen) return {};
  const { envVarMappings } = seen.resources.get((await readOutput(provider.urn)) as string) ?? {};
  if (envVarMappings) return Object.keys(envVarMappings).length ? { envVarMappings } : {};
  const identity = (await pulumi.runtime
    .invoke("aws:index/getCallerIdentity:getCallerIdentity", {}, { provider })
    .catch(() => undefined)) as { accountId?: string } | undefined;
  return { providerAccountId: identity?.accountId };
});
