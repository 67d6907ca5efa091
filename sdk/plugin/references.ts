// The engine names the program's resources by URN alone. This looks up what components need to know of them.
import * as pulumi from "@pulumi/pulumi";
import { getOrInsert } from "../../provider/primitives";
import { AWS_SETTINGS, parseUrn } from "../../provider/pulumi/protocol";
import { inspectInput, mapUrnToResources, readOutput } from "../core";

/** The components that this deployment has constructed, by URN. */
export const components = new Map<string, pulumi.Resource>();

class AwsProvider extends pulumi.ProviderResource {}
class AwsResource extends pulumi.CustomResource {}

const urnOf = async (reference: pulumi.Resource) => String(await readOutput(reference.urn));
const typeIn = (urn: string) => parseUrn(urn).type.replace(/.*\$/, "");
const outputs = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, undefined]));

/** Makes one resource for each URN. With the option `urn` it registers nothing, and has this deployment's outputs. */
function memoizeByUrn<Resource>(make: (name: string, urn: string) => Resource): (urn: string) => Resource {
  const made = new Map<string, Resource>();
  return (urn) => getOrInsert(made, urn, () => make(parseUrn(urn).name, urn));
}

const providerAt = memoizeByUrn(
  (name, urn) => new AwsProvider("aws", name, outputs("region", ...AWS_SETTINGS), { urn }),
);
const resourceAt = memoizeByUrn(
  (name, urn) => new AwsResource(typeIn(urn), name, outputs("region", "name", "version"), { urn }),
);

async function resolveReference(reference: pulumi.Resource): Promise<void> {
  const urn = await urnOf(reference);
  // An output of one of our components depends on its child of the same name.
  const component = components.get(urn.replace(/\$custom-resources:jobs:\w+::/, "::"));
  if (component) mapUrnToResources(reference, [component]);
  else if (typeIn(urn).startsWith("aws:")) mapUrnToResources(reference, [resourceAt(urn)]);
  else if (typeIn(urn) === "pulumi:pulumi:Stack") mapUrnToResources(reference, []);
}

/**
 * Finds the AWS provider that a parent hands down.
 * Pulumi YAML, unlike other languages, does not pass it to a component.
 */
async function findInheritedAwsProvider(parent: string): Promise<pulumi.ProviderResource | undefined> {
  if (!typeIn(parent).startsWith("aws:")) return components.get(parent)?.getProvider("aws:index:Provider");
  const reply = (await pulumi.runtime.invoke("pulumi:pulumi:getResource", { urn: parent })) as { provider?: string };
  const urn = reply.provider?.replace(/::[^:]*$/, "");
  return urn && !/^default(_|$)/.test(parseUrn(urn).name) ? providerAt(urn) : undefined;
}

/** Whether a parent is a component of another package, whose providers cannot be looked up. */
export async function isOtherPackagesComponent(parent: pulumi.Resource | undefined): Promise<boolean> {
  return parent !== undefined && !/^(aws|custom-resources|pulumi):/.test(typeIn(await urnOf(parent)));
}

/** A component's options as a Node program would have given them. */
export async function resolveReferences(
  inputs: pulumi.Inputs,
  options: pulumi.ComponentResourceOptions,
): Promise<pulumi.ComponentResourceOptions> {
  const { dependencies } = await inspectInput([inputs, options.dependsOn, options.parent]);
  await Promise.all([...dependencies].map(resolveReference));
  const providers = options.providers as Record<string, pulumi.ProviderResource>;
  const aws = providers.aws
    ? providerAt(await urnOf(providers.aws))
    : options.parent && (await findInheritedAwsProvider(await urnOf(options.parent)));
  return { ...options, providers: aws ? { ...providers, aws } : providers };
}
