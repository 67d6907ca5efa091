import * as pulumi from "@pulumi/pulumi";
import type { AccountSettings } from "../../provider/aws/account";
import { memoize, type JsonObject } from "../../provider/primitives";
import { AWS_SETTINGS, settingsText, UNKNOWN, type DeclaredInputs } from "../../provider/pulumi/protocol";
import { componentError } from "./component";
import { isKnown, isSecretConfig, parentOf, readOutput, registrations } from "./pulumi-internals";
import { applyTransformations, applyTransforms, type ProviderChoice } from "./transforms";

type ProviderOptions = Pick<AccountSettings, "envVarMappings" | "providerAccountId">;

const providerInOptions = (resource?: pulumi.Resource) => resource?.getProvider("aws:index:Provider");

const givenDirectly = new WeakSet<pulumi.Resource>();

/** Pulumi keeps no trace of a `provider` option that repeats the parent's provider, so it is recorded here. */
export function recordProviderOption(component: pulumi.Resource, { provider }: pulumi.ResourceOptions): void {
  if (provider && provider === providerInOptions(component)) givenDirectly.add(component);
}

/** A provider that was given to the component itself wins, whatever transforms do to other resources. */
const providerChoiceOf = memoize(
  (resource: pulumi.Resource): { now: ProviderChoice; final: ProviderChoice | Promise<ProviderChoice> } => {
    const given = { provider: providerInOptions(resource) };
    const isExplicit =
      pulumi.CustomResource.isInstance(resource) || given.provider !== providerInOptions(parentOf(resource));
    if (isExplicit || givenDirectly.has(resource)) return { now: given, final: given };
    const now = applyTransformations(resource, given);
    return { now, final: applyTransforms(resource, now) };
  },
);

/** The AWS provider from the options of a resource or its parents, or from a transformation. */
export const awsProviderOf = (component: pulumi.Resource): pulumi.ProviderResource | undefined =>
  providerChoiceOf(component).now.provider;

/**
 * A dynamic provider inherits no AWS settings, so this reads them from the provider that an `aws:` resource would use.
 */
export async function resolveAwsSettings(
  component: pulumi.Resource,
  region: pulumi.Input<string> | undefined,
  hasStack: boolean | Promise<boolean>,
): Promise<DeclaredInputs["aws"]> {
  const choice = await providerChoiceOf(component).final;
  const { provider } = choice;
  if (provider && !("region" in provider)) {
    throw componentError(
      component,
      "The settings of its AWS provider cannot be read. Give it an aws.Provider that this program creates.",
    );
  }
  if (!provider && new pulumi.Config("pulumi").getObject<string[]>("disable-default-providers")?.includes("aws")) {
    throw componentError(
      component,
      "The default AWS provider is disabled in this stack. Give it an aws.Provider in its options.",
    );
  }

  warnOfNativeProvider(component);

  const { region: providerRegion, ...values } = provider ? await readProviderArgs(provider) : configuredSettings();
  const tags = (provider as { defaultTags?: pulumi.Output<unknown> } | undefined)?.defaultTags;
  const areSecret = provider ? tags && (await pulumi.isSecret(tags)) : isSecretConfig("aws:defaultTags");
  const secretTags = Boolean(values.defaultTags && areSecret);
  const omitsTags = secretTags && (await hasStack);
  if (omitsTags) warnOfSecretTags(component);
  // Unknown tags are dropped too. They do not affect the account, so a preview can still read without them.
  if (omitsTags || values.defaultTags === UNKNOWN) values.defaultTags = undefined;
  const settings = settingsText({ ...values, ...(provider && (await readProviderOptions(provider))) });
  const own = pulumi.all([region, choice.region]).apply(([arg, transformed]) => arg ?? transformed);
  const chosen = (await isKnown(own)) ? ((await readOutput(own)) ?? providerRegion) : UNKNOWN;
  return {
    region: chosen as string | undefined,
    settings: Object.values(values).includes(UNKNOWN) ? UNKNOWN : settings,
    secretTags: (secretTags && !omitsTags) || undefined,
  };
}

/** We ignore an aws-native provider. This warns if one was given closer to the component than any aws.Provider. */
const warnOfNativeProvider = memoize((component: pulumi.Resource) => {
  const nativeOf = (resource?: pulumi.Resource) => resource?.getProvider("aws-native:index:Provider");
  if (!nativeOf(component)) return;
  for (let at: pulumi.Resource | undefined = component; at; at = parentOf(at)) {
    if (providerInOptions(at) !== providerInOptions(parentOf(at))) return;
    if (nativeOf(at) !== nativeOf(parentOf(at))) break;
  }
  const used = providerInOptions(component)
    ? "the aws.Provider of a parent"
    : "the aws: stack config and the environment";
  void pulumi.log.warn(
    `Its aws-native provider is not used. The account and the region come from ${used}, and may differ from that provider's. ` +
      "Give the component an aws.Provider in its option `providers`.",
    component,
  );
});

const warnOfSecretTags = memoize((component: pulumi.Resource) => {
  const fix = "Give defaultTags without a secret, or give the component its own aws.Provider.";
  void pulumi.log.warn(
    `defaultTags is a secret, and a CloudFormation stack is not private, so this component's stack gets none of those tags. ${fix}`,
    component,
  );
});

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
