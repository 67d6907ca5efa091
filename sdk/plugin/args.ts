import * as pulumi from "@pulumi/pulumi";
import { camelCase, isObject, printable } from "../../provider/primitives";
import { readOutput } from "../core";
import { objectTypeOf, type PackageSchema, type Property, type TypeSpec } from "./schema";

type Args = Record<string, unknown>;

/** A null for any other arg means that it is left out. For these, the task would then not run again. */
const NEVER_NULL = ["triggers", "oncePer"];

/** Marks the point in a path at which a secret begins, so that an error shows none of the keys inside it. */
const SECRET = "[secret]";

/**
 * Converts args to what a Node program would have written,
 * so that a stack that moves between languages shows no change.
 *
 * - A generated SDK fills in defaults, and YAML gives null for an arg that is left out.
 * - Python leaves a dictionary's keys in snake case where it may also be a string.
 * - YAML accepts a number or a boolean where text is expected, and does not convert it.
 */
export function normaliseArgs(schema: PackageSchema, args: Args, properties: Record<string, Property>): Promise<Args> {
  async function convertFields(object: Args, fields: Record<string, Property>, path: string[]): Promise<Args> {
    const converted: [string, unknown][] = [];
    for (const [given, value] of Object.entries(object)) {
      const key = Object.hasOwn(fields, camelCase(given)) ? camelCase(given) : given;
      const field = Object.hasOwn(fields, key) ? fields[key] : undefined;
      if ((await resolved(value)) === null) {
        if (NEVER_NULL.includes(key)) refuseNull([...path, key]);
      } else if (value !== field?.default) converted.push([key, await convert(value, field, [...path, key])]);
    }
    return Object.fromEntries(converted);
  }

  async function convert(value: unknown, type: TypeSpec | undefined, path: string[]): Promise<unknown> {
    if (!type || isAny(type) || pulumi.isUnknown(value)) return value;
    if (pulumi.Output.isInstance(value)) {
      const converted = await convert(
        await readOutput(value),
        type,
        (await pulumi.isSecret(value)) ? [...path, SECRET] : path,
      );
      return value.apply(() => converted);
    }
    if (value === null) refuseNull(path);
    if (Array.isArray(value)) {
      return Promise.all(value.map((item, at) => convert(item, (type.asList ?? type).items, [...path, String(at)])));
    }
    if (!isObject(value)) return withTextIfExpected(value, type);
    const fields = objectTypeOf(schema, type)?.properties;
    if (fields) return convertFields(value, fields, path);
    if (!type.additionalProperties) return value;
    const entries = Object.entries(value).map(
      async ([key, item]) => [key, await convert(item, type.additionalProperties, [...path, key])] as const,
    );
    return Object.fromEntries(await Promise.all(entries));
  }

  return convertFields(args, properties, []);
}

/** The engine has resolved every output before it sends the args, so this never waits. */
const resolved = (value: unknown) => (pulumi.Output.isInstance(value) ? readOutput(value) : Promise.resolve(value));

export function refuseNull(path: string[]): never {
  const shown = path.includes(SECRET) ? path.slice(0, path.indexOf(SECRET)) : path;
  throw new Error(
    printable(`${shown.join(".")}: is null, which often comes from a mistyped key. Give it a value, or leave it out.`),
  );
}

const isAny = ({ $ref, asList }: TypeSpec) => $ref === "pulumi.json#/Any" && !asList;

/** The scalar types that a type accepts. */
function kindsOf({ type, oneOf, asList }: TypeSpec): TypeSpec["type"][] {
  return asList?.items ? kindsOf(asList.items) : (oneOf?.flatMap(kindsOf) ?? [type]);
}

/** A number that may have lost digits, or that would get an exponent, stays a number, and is refused as one. */
function withTextIfExpected(value: unknown, type: TypeSpec): unknown {
  const isExact = typeof value === "number" && Math.abs(value) < 2 ** 53 && !String(value).includes("e");
  const [kind, expected] = [isExact ? "integer" : "boolean", kindsOf(type)] as const;
  const isScalar = isExact || typeof value === "boolean";
  return isScalar && expected.includes("string") && !expected.includes(kind) ? String(value) : value;
}
