// Walks the tree of resources, and finds the secrets and dependencies in an input.
import * as pulumi from "@pulumi/pulumi";
import { childrenOf, parentOf, readOutput, resourcesOf } from "./pulumi-internals";

/** The resource, and its parents up to the stack. */
export function withAncestors(resource: pulumi.Resource): pulumi.Resource[] {
  const parent = parentOf(resource);
  return parent ? [resource, ...withAncestors(parent)] : [resource];
}

/** The stack, or under mocks the topmost parent. */
export const rootOf = (resource: pulumi.Resource): pulumi.Resource => withAncestors(resource).at(-1) ?? resource;

const resourcesByReference = new WeakMap<pulumi.Resource, pulumi.Resource[]>();

/**
 * In the plugin, the program's resources are references that hold only a URN. This records the resources behind one.
 */
export const mapUrnToResources: (typeof resourcesByReference)["set"] =
  resourcesByReference.set.bind(resourcesByReference);

export const resourcesBehind = (resource: pulumi.Resource): pulumi.Resource[] =>
  resourcesByReference.get(resource) ?? [resource];

/** Expands each component to the custom resources inside it, and leaves out the component `except`. */
export function customResourcesIn(
  resources: Iterable<pulumi.Resource>,
  except?: pulumi.Resource,
): pulumi.CustomResource[] {
  return [...resources].flatMap(resourcesBehind).flatMap((resource) => {
    if (pulumi.CustomResource.isInstance(resource)) return [resource];
    return resource === except ? [] : customResourcesIn(childrenOf(resource), except);
  });
}

export interface Inspection {
  secretPaths: string[][];
  /** Where there is a value that Pulumi would drop, or turn into `{}`. */
  unserialisablePaths: string[][];
  dependencies: Set<pulumi.Resource>;
}

const isUnserialisable = (value: unknown) =>
  typeof value === "bigint" || [Date, Map, Set, RegExp, Function].some((Class) => value instanceof Class);

/** Finds the secrets in an input, and the resources that it is or comes from. */
export async function inspectInput(input: unknown): Promise<Inspection> {
  const found: Inspection = { secretPaths: [], unserialisablePaths: [], dependencies: new Set() };
  async function visit(given: unknown, path: string[]): Promise<void> {
    const value: unknown = await given;
    if (pulumi.Resource.isInstance(value)) found.dependencies.add(value);
    else if (pulumi.Output.isInstance(value)) {
      for (const resource of await resourcesOf(value)) found.dependencies.add(resource);
      if (await pulumi.isSecret(value)) found.secretPaths.push(path);
      else await visit(readOutput(value), path);
    } else if (isUnserialisable(value)) found.unserialisablePaths.push(path);
    else if (typeof value === "object" && value !== null) {
      for (const [key, item] of Object.entries(value)) await visit(item, [...path, key]);
    }
  }
  await visit(input, []);
  found.secretPaths.sort();
  return found;
}
