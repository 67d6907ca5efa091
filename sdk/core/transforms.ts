// A transform picks resources by type, so one that gives `aws:` resources their provider never touches ours. To use the
// same provider, we call the transform on sample `aws:` resources, which are never registered. We call it only if it
// may choose a provider or a region.
import * as pulumi from "@pulumi/pulumi";
import { componentError } from "./component";
import { runIsolated, refuseResource } from "./isolation";
import { callbacks, callTransformByToken, childrenOf, nameOf, readOutput, registrations } from "./pulumi-internals";
import { transformationsOf, typeOf } from "./pulumi-internals";
import { rootOf, withAncestors } from "./resource-tree";

/** The types that our components work with. A transform for other types, such as certificates, does not affect them. */
const SAMPLES = Object.entries({
  "aws:ecs/cluster:Cluster": {},
  "aws:ecs/taskDefinition:TaskDefinition": { family: "sample", containerDefinitions: '[{"name":"app","image":"app"}]' },
  "aws:ssm/parameter:Parameter": { type: "String", value: "{}" },
  "aws:cloudformation/stack:Stack": { templateBody: '{"Resources":{}}' },
});

/** Where an `aws:` resource is deployed. Without a provider, that is up to the stack config. */
export interface ProviderChoice {
  provider?: pulumi.ProviderResource;
  region?: unknown;
}

/** One that was registered before this package was imported has only its token. */
interface Transform {
  call?: pulumi.ResourceTransform | pulumi.ResourceTransformation;
  token?: string;
  isLate?: boolean;
}

const isAwsProvider = (resource?: pulumi.Resource): resource is pulumi.ProviderResource =>
  resource !== undefined && typeOf(resource) === "pulumi:providers:aws";

const providersBelow = (resource: pulumi.Resource): pulumi.ProviderResource[] =>
  childrenOf(resource).flatMap((child) => (isAwsProvider(child) ? [child] : providersBelow(child)));

const isSameChoice = (a: ProviderChoice, b: ProviderChoice) => a.provider === b.provider && a.region === b.region;

export const unknownAccountError = (component: pulumi.Resource, cause: string): Error =>
  componentError(
    component,
    `${cause}, so it is not known which account and region this component is meant for. ` +
      "Give it an aws.Provider that this program creates, in its option `provider`.",
  );

/** Follows the transformations, then the transforms of the component and its parents, then the stack's, as Pulumi does. */
export async function followTransforms(component: pulumi.Resource, inherited: ProviderChoice): Promise<ProviderChoice> {
  const [seen, earlier] = [registrations(), new Set(callbacks().keys())];
  const transformations = transformationsOf(component).flatMap((call) => (call === refuseResource ? [] : { call }));
  let choice = await follow(component, "transformation", transformations, {});
  choice.provider ??= inherited.provider;
  if (!seen) return choice;

  const urns = await Promise.all(withAncestors(component).map((it) => readOutput(it.urn)));
  if (seen.hasMissedTransform)
    throw unknownAccountError(component, "A transform was registered before this package was imported");
  const ancestors = urns.map((urn) => seen.resources.get(urn as string));
  const byToken = (token: string) => ({ token, call: seen.functions.get(token) });
  choice = await follow(component, "transform", ancestors.flatMap((it) => it?.transforms ?? []).map(byToken), choice);
  const ofStack = seen.stackTransforms.map((token) => ({ ...byToken(token), isLate: !earlier.has(token) }));
  choice = await follow(component, "stack transform", ofStack, choice);
  const own = ancestors[0]?.provider;
  return own ? { ...choice, provider: await findProvider(own, component) } : choice;
}

async function follow(component: pulumi.Resource, kind: string, transforms: Transform[], choice: ProviderChoice) {
  for (const [at, transform] of transforms.entries()) {
    const { call, isLate } = transform;
    // Without an AWS provider, a transform matters only if it makes one or sets a region, which its code shows.
    if (call && !/provider|region/i.test(call.toString()) && !providersBelow(rootOf(component)).length) continue;
    const refuse = (cause: string): never => {
      throw unknownAccountError(
        component,
        `The ${kind} ${call?.name ? `"${call.name}"` : `number ${at + 1}`} ${cause}`,
      );
    };
    const answers = SAMPLES.map((sample) => tryOnSample(component, transform, sample, choice));
    const [first = {}, ...others] = await Promise.all(answers).catch(() =>
      refuse("fails, or creates a resource, when this component tries it on a sample aws: resource"),
    );
    if (others.some((it) => !isSameChoice(it, first)))
      refuse("gives only some types of aws: resource a provider or a region");
    // Its provider may depend on this component, so waiting for that would deadlock.
    if (isLate && !isSameChoice(first, choice)) refuse("is registered after this component");
    choice = first;
  }
  return choice;
}

async function tryOnSample(
  component: pulumi.Resource,
  { call, token = "" }: Transform,
  [type, props]: [string, object],
  { provider, region }: ProviderChoice,
): Promise<ProviderChoice> {
  const sample = { type, name: nameOf(component), props: { ...props, tags: {} } };
  if (call) {
    const args = { ...sample, custom: true, resource: component, opts: { parent: component, provider } };
    const result = await runIsolated(component, () => call(args));
    const { provider: given, providers = {} }: pulumi.ComponentResourceOptions = result?.opts ?? {};
    const chosen = [given, ...Object.values(providers)].find(isAwsProvider);
    return { provider: chosen ?? provider, region: (result?.props.region as unknown) ?? region };
  }
  const reference = await referenceTo(provider);
  const result = await runIsolated(component, () => callTransformByToken(token, { ...sample, provider: reference }));
  return {
    provider:
      result.provider && result.provider !== reference ? await findProvider(result.provider, component) : provider,
    region: typeof result.region === "string" ? result.region : region,
  };
}

const referenceTo = async (provider?: pulumi.ProviderResource) =>
  (await pulumi.ProviderResource.register(provider)) ?? "";

/** This waits only for providers of the right name, because another provider may be waiting for the component. */
function findProvider(reference: string, component: pulumi.Resource): Promise<pulumi.ProviderResource> {
  const providers = providersBelow(rootOf(component)).filter((it) => reference.includes(`::${nameOf(it)}::`));
  return Promise.any(
    providers.map(async (it) => ((await referenceTo(it)) === reference ? it : Promise.reject(new Error("Another.")))),
  );
}
