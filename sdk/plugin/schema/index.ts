// The part of Pulumi's package schema that ours uses. The build writes it from the components' declarations.
import { readFileSync } from "node:fs";
import { isObject, packageFile } from "../../../provider/primitives";

export interface TypeSpec {
  type?: "string" | "integer" | "boolean" | "array" | "object";
  $ref?: string;
  items?: TypeSpec;
  additionalProperties?: TypeSpec;
  oneOf?: TypeSpec[];
  /** For an arg that takes one value or a list, the type of the list. Pulumi ignores this. See `schemaTextFor`. */
  asList?: TypeSpec;
  /** Whether the value must be plain, and cannot be an output. */
  plain?: boolean;
}

export interface Property extends TypeSpec {
  description: string;
  /** Set only if leaving the arg out is the same as giving this value. Other defaults are only in the description. */
  default?: unknown;
}

export interface ObjectType {
  type: "object";
  description?: string;
  properties: Record<string, Property>;
  required: string[];
}

export interface EnumType {
  type: "string";
  enum: { value: string; name: string }[];
}

export interface Component extends ObjectType {
  isComponent: true;
  inputProperties: Record<string, Property>;
  requiredInputs: string[];
  methods: Record<string, string>;
}

export interface Method {
  description: string;
  inputs: ObjectType;
  outputs: ObjectType;
}

export interface PackageSchema {
  name: string;
  version: string;
  resources: Record<string, Component>;
  functions: Record<string, Method>;
  types: Record<string, ObjectType | EnumType>;
}

export const SCHEMA_FILE = packageFile("dist/schema.json");

export const loadSchema = (): PackageSchema => JSON.parse(readFileSync(SCHEMA_FILE, "utf8")) as PackageSchema;

/**
 * The schema from which a project's SDK is generated. No one type for "a value or a list" suits every language: Python's
 * SDK cannot send a list where the type is a union, and YAML and Go refuse a single value where it is a list. Python sends
 * that value as it is, so it gets the list, and the others `Any`.
 */
export function schemaTextFor(schema: PackageSchema, runtime: string | undefined): string {
  return JSON.stringify(schema, (_, value: unknown) => {
    if (!isObject(value) || !value.asList) return value;
    const { asList, $ref, ...rest } = value as TypeSpec;
    return { ...rest, ...(runtime === "python" ? asList : { $ref }) };
  });
}

/** The object type or the enum that a type refers to, either directly or as a member of a union. */
export function namedTypeOf(schema: PackageSchema, { $ref, oneOf }: TypeSpec): ObjectType | EnumType | undefined {
  const reference = $ref ?? oneOf?.find((it) => it.$ref)?.$ref;
  return reference === undefined ? undefined : schema.types[reference.replace("#/types/", "")];
}

export function objectTypeOf(schema: PackageSchema, type: TypeSpec): ObjectType | undefined {
  const named = namedTypeOf(schema, type);
  return named?.type === "object" ? named : undefined;
}
