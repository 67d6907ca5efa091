// A transform picks resources by type, so one that gives `aws:` resources their provider never touches ours. To use the
// same provider, we call the transform on sample `aws:` resources, which are never registered. We call it only if it
// may choose a provider or a region.
import * as pulumi from "@pulumi/pulumi";
import { runIsolated, refuseResource } from "./isolation";
import { callbacks, callTransformByToken, childrenOf, nameOf, readOutput, registrations } from "./pulumi-internals";
import { transformationsOf, typeOf, type Registrations } from "./pulumi-internals";
import { rootOf, withAncestors } from "./resource-tree";

/** The types that our components work with. A transform for other types, such as certificates, does not affect them. */
const SAMPLES = Object.entries({
  "aws:ecs/cluster:Cluster": {},
  "aws:ecs/taskDefinition:TaskDefinition": { family: "sample", containerDefinitions: '[{"name":"app","image":"app"}]' },
  "aws:ssm/parameter:Parameter": { type: "String", value: "{}" },
  "aws:cloudformation/stack:Stack": { templateBody: '{"Resources":{}}' },
});

const samplesFor = (component: pulumi.Resource) =>
  SAMPLES.map(([type, props]) => ({ type, name: nameOf(component), props: { ...props, tags: {} } }));

type Sample = ReturnType<typeof samplesFor>[number];

/** Where an `aws:` resource is deployed. Without a provider, that is up to the stack config. */
export interface ProviderChoice {
  provider?: pulumi.ProviderResource;
  region?: unknown;
}

const isAwsProvider = (resource: pulumi.Resource): resource is pulumi.ProviderResource =>
  typeOf(resource) === "pulumi:providers:aws";

const providersBelow = (resource: pulumi.Resource): pulumi.ProviderResource[] =>
  childrenOf(resource).flatMap((child) => (isAwsProvider(child) ? [child] : providersBelow(child)));

const withSkippedTransforms = new WeakSet<pulumi.Resource>();

/** Whether any of the component's transforms was not called on the samples. */
export const skipsTransforms = (component: pulumi.Resource): boolean => withSkippedTransforms.has(component);

/** In a program without an AWS provider, a transform matters only if it makes one or sets a region, which its code shows. */
function mayChooseProvider(transform: { toString(): string } | undefined, component: pulumi.Resource): boolean {
  if (!transform || /provider|region/i.test(transform.toString()) || providersBelow(rootOf(component)).length)
    return true;
  withSkippedTransforms.add(component);
  return false;
}

/** The choice that a transform made for all samples, or else the reason why it cannot be followed. */
function commonChoiceOf(results: ProviderChoice[]): ProviderChoice | string {
  const [first = {}] = results;
  if (results.some((it) => it.provider !== first.provider || it.region !== first.region)) {
    return "gives only some types of aws: resource a provider or a region";
  }
  return first.provider && !("region" in first.provider) ? "gives a provider whose settings cannot be read" : first;
}

const FAILS_ON_SAMPLE = "fails, or creates a resource, when this component tries it on a sample aws: resource";

function warn(component: pulumi.Resource, what: string): void {
  const fix = "Give the component its aws.Provider directly, in its option `provider`.";
  void pulumi.log.warn(
    `${what}, so this component may use a different account or region from your aws: resources. ${fix}`,
    component,
  );
}

const label = (kind: string, at: number, name?: string) => `The ${kind} ${name ? `"${name}"` : `number ${at + 1}`}`;

/** Applies the older `transformations`, which Pulumi runs first, and synchronously. */
export function applyTransformations(component: pulumi.Resource, inherited: ProviderChoice): ProviderChoice {
  const transformations = transformationsOf(component).filter((it) => it !== refuseResource);
  const { provider, region } = transformations.reduce<ProviderChoice>((given, transformation, at) => {
    if (!mayChooseProvider(transformation, component)) return given;
    const apply = (sample: Sample): ProviderChoice => {
      const args = { ...sample, resource: component, opts: { parent: component, provider: given.provider } };
      const { props, opts }: pulumi.ResourceTransformationResult =
        runIsolated(component, () => transformation(args)) ?? args;
      const listed = Object.values((opts as pulumi.ComponentResourceOptions).providers ?? {});
      const provider = [opts.provider, ...listed].find((it) => it && isAwsProvider(it));
      return { provider: provider ?? given.provider, region: (props.region as unknown) ?? given.region };
    };
    let result: ProviderChoice | string;
    try {
      result = commonChoiceOf(samplesFor(component).map(apply));
    } catch {
      result = FAILS_ON_SAMPLE;
    }
    if (typeof result !== "string") return result;
    warn(component, `${label("transformation", at, transformation.name)} ${result}`);
    return given;
  }, {});
  return { provider: provider ?? inherited.provider, region };
}

/** Applies the `transforms` of the component and its parents, and then the stack's, as the engine does. */
export async function applyTransforms(component: pulumi.Resource, given: ProviderChoice): Promise<ProviderChoice> {
  const seen = registrations();
  if (!seen) return given;
  const earlier = new Set(callbacks().keys());
  const urns = await Promise.all(withAncestors(component).map((it) => readOutput(it.urn)));
  if (seen.hasMissedTransform)
    warn(component, "A transform was registered before this package was imported, and cannot be seen");

  const inherited = urns.flatMap((urn) => seen.resources.get(urn as string)?.transforms ?? []);
  let choice = given;
  for (const [kind, tokens] of Object.entries({ transform: inherited, "stack transform": seen.stackTransforms })) {
    for (const [at, token] of [...tokens].entries()) {
      if (!mayChooseProvider(seen.functions.get(token), component)) continue;
      const current = choice;
      const answers = samplesFor(component).map((sample) => applyTransform(component, seen, token, sample, current));
      let result = await Promise.all(answers).then(commonChoiceOf, () => FAILS_ON_SAMPLE);
      // A transform that is registered later is not followed:
      // its provider may depend on this component, which would deadlock.
      const isLate = tokens === seen.stackTransforms && !earlier.has(token);
      if (isLate && typeof result !== "string" && commonChoiceOf([result, current]) !== result) {
        result = "is registered after this component";
      }
      if (typeof result === "string") warn(component, `${label(kind, at, seen.functions.get(token)?.name)} ${result}`);
      else choice = result;
    }
  }
  const own = seen.resources.get(urns[0] as string)?.provider;
  return own ? { ...choice, provider: await findProvider(own, component) } : choice;
}

async function applyTransform(
  component: pulumi.Resource,
  seen: Registrations,
  token: string,
  sample: Sample,
  { provider, region }: ProviderChoice,
): Promise<ProviderChoice> {
  const transform = seen.functions.get(token);
  if (transform) {
    const args = { ...sample, custom: true, opts: { parent: component, provider } };
    const result = await runIsolated(component, () => transform(args));
    return { provider: result?.opts.provider ?? provider, region: (result?.props.region as unknown) ?? region };
  }
  const reference = provider ? await referenceTo(provider) : "";
  const result = await runIsolated(component, () => callTransformByToken(token, { ...sample, provider: reference }));
  return {
    provider:
      result.provider && result.provider !== reference ? await findProvider(result.provider, component) : provider,
    region: typeof result.region === "string" ? result.region : region,
  };
}

const referenceTo = async (provider: pulumi.ProviderResource) =>
  (await pulumi.ProviderResource.register(provider)) ?? "";

/** This waits only for providers of the right name, because another provider may be waiting for the component. */
function findProvider(reference: string, component: pulumi.Resource): Promise<pulumi.ProviderResource> {
  const providers = providersBelow(rootOf(component)).filter((it) => reference.includes(`::${nameOf(it)}::`));
  return Promise.any(
    providers.map(async (it) => ((await referenceTo(it)) === reference ? it : Promise.reject(new Error("Another.")))),
  );
}
