import * as v from "valibot";
import { defineLifecycle, type CheckContext, type OperationContext } from "../../lifecycle";
import { digest, isObject, type JsonObject, type Problem } from "../../primitives";
import { fields, text, texts } from "../../primitives/validators";
import { fits, MAX_BYTES, problemInToken, type Template } from "../template";
import { Stack } from "./stack";

/** A stack has at most 200 outputs, and three are ours. */
const MAX_ATTRIBUTES = 197;

const WOULD_BE_EVALUATED = "CloudFormation would evaluate this, not pass it on. Encode it, as base64 for instance.";
const CANNOT_BE_NULL = 'a template cannot hold null. Leave it out, or give text that the function understands, such as "".';

const isDynamicReference = (value: string) => value.includes("{{resolve:");

function problemIn(value: unknown): string | undefined {
  // JSON writes NaN and Infinity as null.
  if (value === null || (typeof value === "number" && !Number.isFinite(value))) return CANNOT_BE_NULL;
  if (typeof value === "string") return isDynamicReference(value) ? WOULD_BE_EVALUATED : undefined;
  const keys = isObject(value) ? Object.keys(value) : [];
  const isFunction = keys.some((key) => key.startsWith("Fn::")) || keys.join() === "Ref";
  return isFunction || keys.some(isDynamicReference) ? WOULD_BE_EVALUATED : undefined;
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
const checkTemplateValues = v.rawCheck<JsonObject>(({ dataset: { value }, addIssue }) => {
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
  properties: v.optional(v.pipe(v.custom<JsonObject>(isObject, "must be an object."), checkTemplateValues), {}),
  attributes: v.optional(
    v.pipe(texts, v.maxLength(MAX_ATTRIBUTES, `a stack's outputs have room for ${MAX_ATTRIBUTES}. Read fewer.`)),
    [],
  ),
  stackId: text,
  cloudFormationRoleArn: v.optional(text),
});

/** A stack's outputs give `?` for every character outside ASCII. */
const base64Output = (value: object) => ({ Value: { "Fn::Base64": value } });
const decode = (output = "") => Buffer.from(output, "base64").toString();

function templateOf({ type, serviceToken, properties, attributes }: Properties, changeId: string): Template {
  const Type = `Custom::${type.replace(/^Custom::/, "")}`;
  // Neither a resource's type nor its token can change, so others make another resource.
  const logicalId = `Resource${digest(Type, serviceToken)}`;
  const outputs = attributes.map(
    (name, index) => [`Attribute${index}`, base64Output({ "Fn::GetAtt": [logicalId, name] })] as const,
  );
  return {
    Resources: { [logicalId]: { Type, Properties: { ...properties, ServiceToken: serviceToken } } },
    Outputs: { Key: { Value: changeId }, Id: base64Output({ Ref: logicalId }), ...Object.fromEntries(outputs) },
  };
}

function check(resource: Properties, { secretProperties, region }: CheckContext): void {
  const problem = problemInToken(resource.serviceToken, region);
  if (problem) throw new Error(problem);
  const secret = secretProperties[0]?.join(".");
  if (secret)
    throw new Error(`${secret}: a secret cannot go into a template. Pass the name of a SecureString instead.`);
  // In place of the change's id, text as long as that and the output that each deployment adds.
  if (!fits(templateOf(resource, " ".repeat(82)))) {
    throw new Error(
      `properties: do not fit a template's ${MAX_BYTES} bytes. Put the long ones in S3, and pass the function their place.`,
    );
  }
}

async function deploy(resource: Properties, context: OperationContext) {
  const stack = new Stack(resource.stackId, context, { cloudFormationRoleArn: resource.cloudFormationRoleArn });
  // A stack goes on when its deployment is killed, so this very change may have been made meanwhile.
  if ((await stack.readOutputs()).Key === context.changeId) await stack.warnOfLastCleanup();
  const outputs = await stack.deploy(templateOf(resource, context.changeId));
  const attributes = resource.attributes.map((name, index) => [name, decode(outputs[`Attribute${index}`])] as const);
  return { data: { ref: decode(outputs.Id), attributes: Object.fromEntries(attributes) } };
}

const describeRequest = (request: string) => (input: unknown) =>
  `send ${request} to the function of ${(input as Properties).type}`;

/** Drives a custom-resource function that was not made with this package. Its Delete comes with the stack's. */
export const existingFunction = defineLifecycle({
  type: "ExistingFunction",
  schema,
  check,
  preview: { create: describeRequest("Create"), update: describeRequest("Update"), delete: describeRequest("Delete") },
  create: deploy,
  update: deploy,
});
