// Compares the declarations with the schemas that check the args at run time, so that the two cannot disagree.
import { namedTypeOf, type PackageSchema, type Property } from ".";

/** The parts of a valibot schema that the comparison reads. */
export interface Validator {
  type?: string;
  default?: unknown;
  wrapped?: Validator;
  item?: Validator;
  entries?: Record<string, Validator>;
  options?: unknown[];
}

const KINDS: Partial<Record<string, string>> = { string: "string", boolean: "boolean", array: "array" };

/** The fields of an object, or of the objects in a list or a union. */
function fieldsOf({ wrapped, item, entries, options, type }: Validator): Record<string, Validator> | undefined {
  const inner = wrapped ?? item;
  if (inner) return fieldsOf(inner);
  const members = type === "union" ? (options as Validator[]).flatMap((it) => Object.entries(it.entries ?? {})) : [];
  return members.length ? Object.fromEntries(members.map(([key, it]) => [key, { wrapped: it }])) : entries;
}

/** Returns the differences, and gives each property the default that its validator fills in. */
export function compareWithValidators(
  schema: PackageSchema,
  { properties, required }: { properties: Record<string, Property>; required: string[] },
  validators: Record<string, Validator>,
  path: string,
): string[] {
  return Object.keys({ ...properties, ...validators }).flatMap((key) => {
    const [property, validator, at] = [properties[key], validators[key], `${path}.${key}`];
    if (!property || !validator)
      return [`${at} is ${property ? "declared, and not validated" : "validated, and not declared"}.`];

    const { type = "", options = [] } = validator.wrapped ?? validator;
    const named = namedTypeOf(schema, property.items ?? property);
    const values = named?.type === "string" && !property.items ? named.enum.map(({ value }) => value) : [];
    if (typeof validator.default !== "object") property.default = validator.default;
    const differences = {
      "whether it is required": required.includes(key) === (validator.wrapped !== undefined),
      "its type": type in KINDS && KINDS[type] !== property.type,
      "its values": type === "picklist" && options.toSorted().join() !== [...new Set(values)].join(),
      "its default":
        property.default !== undefined &&
        !property.description.endsWith(`Default: ${JSON.stringify(property.default)}`),
    };
    return [
      ...Object.entries(differences).flatMap(([what, differs]) =>
        differs ? [`${at} and its validator disagree on ${what}.`] : [],
      ),
      ...(named?.type === "object" ? compareWithValidators(schema, named, fieldsOf(validator) ?? {}, at) : []),
    ];
  });
}
