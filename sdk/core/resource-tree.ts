// Walks the tree of resources, and finds the secrets, dependencies and nulls in an input.
import * as pulumi from "@pulumi/pulumi";
import { childrenOf, isKnown, parentOf, readOutput, resourcesOf } from "./pulumi-internals";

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

/** Each path stops at a secret, so that it shows none of the keys inside. */
export interface Inspection {
  secretPaths: string[][];
  /** Where there is a value that Pulumi would drop, or turn into `{}`. */
  unserialisablePaths: string[][];
  /** Each null, and each undefined that is not just an optional field. */
  nullPaths: string[][];
  dependencies: Set<pulumi.Resource>;
}

const isUnserialisable = (value: unknown) =>
  typeof value === "bigint" || [Date, Map, Set, RegExp, Function].some((Class) => value instanceof Class);

interface Place {
  path: string[];
  /** The lists and objects around the value, outermost first. */
  containers: object[];
  inSecret?: boolean;
  /** In an output that a preview does not wholly know, undefined may stand for any value. */
  inUnknown?: boolean;
}

/** Finds the secrets and the nulls in an input, and the resources that it is or comes from. */
export async function inspectInput(input: unknown): Promise<Inspection> {
  const found: Inspection = { secretPaths: [], unserialisablePaths: [], nullPaths: [], dependencies: new Set() };
  async function visit(given: unknown, place: Place): Promise<void> {
    const value: unknown = await given;
    const { path, containers, inSecret = false, inUnknown = false } = place;
    const isItem = Array.isArray(containers.at(-1));
    if (pulumi.Resource.isInstance(value)) found.dependencies.add(value);
    else if (pulumi.Output.isInstance(value)) {
      for (const resource of await resourcesOf(value)) found.dependencies.add(resource);
      const [content, secret, known] = await Promise.all([readOutput(value), pulumi.isSecret(value), isKnown(value)]);
      if (secret && !inSecret) found.secretPaths.push(path);
      await visit(content ?? null, { ...place, inSecret: inSecret || secret, inUnknown: inUnknown || !known });
    } else if (value === null || (value === undefined && isItem)) {
      if (!inUnknown) found.nullPaths.push(path);
    } else if (isUnserialisable(value)) found.unserialisablePaths.push(path);
    else if (typeof value === "object" && !ArrayBuffer.isView(value) && !containers.includes(value)) {
      for (const [key, item] of Object.entries(value)) {
        await visit(item, { ...place, path: inSecret ? path : [...path, key], containers: [...containers, value] });
      }
    }
  }
  await visit(input, { path: [], containers: [] });
  found.secretPaths.sort();
  return found;
}
