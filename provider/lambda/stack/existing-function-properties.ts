import * as v from "valibot";
import { isObject, type JsonObject, type Problem } from "../../primitives";
import { fields, text, texts } from "../../primitives/validators";

/** A stack has at most 200 outputs, and three are ours. */
const MAX_ATTRIBUTES = 197;

const EVALUATED = "CloudFormation would evaluate this, not pass it on. Encode it, as base64 for instance.";
const NULL = 'a template cannot hold null. Leave it out, or give text that the function understands, such as "".';

const isDynamicReference = (value: string) => value.includes("{{resolve:");

function problemIn(value: unknown): string | undefined {
  // JSON writes NaN and Infinity as null.
  if (value === null || (typeof value === "number" && !Number.isFinite(value))) return NULL;
  if (typeof value === "string") return isDynamicReference(value) ? EVALUATED : undefined;
  const keys = isObject(value) ? Object.keys(value) : [];
  const isFunction = keys.some((key) => key.startsWith("Fn::")) || keys.join() === "Ref";
  return isFunction || keys.some(isDynamicReference) ? EVALUATED : undefined;
}

/** All that a template cannot pass on to the function as it is. */
function problemsIn(value: unknown, path: string[] = []): Problem[] {
  const message = problemIn(value);
  if (message) return [{ path, message }];
  return typeof value === "object"
    ? Object.entries(value ?? {}).flatMap(([key, item]) => problemsIn(item, [...path, key]))
    : [];
}

/** In the schema, each with its path, so that a preview refuses them while other values are still unknown. */
const passedOn = v.rawCheck<JsonObject>(({ dataset: { value }, addIssue }) => {
  // In the template, a property named Ref is never alone.
  for (const { path, message } of isObject(value) ? problemsIn({ ...value, ServiceToken: "" }) : []) {
    const [first, ...rest] = path.map(
      (key) => ({ type: "unknown", origin: "value", input: value, key, value }) as const,
    );
    addIssue({ message, path: first && [first, ...rest] });
  }
});

export interface Properties {
  type: string;
  serviceToken: string;
  properties: JsonObject;
  attributes: string[];
  stackId: string;
  cloudFormationRoleArn?: string;
}

export const schema: v.GenericSchema<unknown, Properties> = fields({
  type: v.pipe(text, v.regex(/^(Custom::)?[\w@-]{1,52}$/, 'must be a name such as "Custom::DnsRecord".')),
  serviceToken: text,
  properties: v.optional(v.pipe(v.custom<JsonObject>(isObject, "must be an object."), passedOn), {}),
  attributes: v.optional(
    v.pipe(texts, v.maxLength(MAX_ATTRIBUTES, `a stack's outputs have room for ${MAX_ATTRIBUTES}. Read fewer.`)),
    [],
  ),
  stackId: text,
  cloudFormationRoleArn: v.optional(text),
});
