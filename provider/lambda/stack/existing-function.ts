import * as v from "valibot";
import { defineLifecycle, type CheckContext, type OperationContext } from "../../lifecycle";
import { digest, isObject, type JsonObject, type Problem } from "../../primitives";
import { fields, text, texts } from "../../primitives/validators";
import { fits, MAX_BYTES, problemInToken, type Template } from "../template";
import { Stack } from "./stack";

/** A stack has at most 200 outputs, and three are ours. */
const MAX_ATTRIBUTES = 197;

const WOULD_BE_EVALUATED =
  "CloudFormation would evaluate this as an intrinsic function or a dynamic reference, and not pass it to the function. Encode it, as base64 for instance.";
const CANNOT_BE_NULL =
  'a template cannot hold null. Leave it out, or give text that the function understands, such as "".';

const isDynamicReference = (value: string) => value.includes("{{resolve:");

function problemIn(value: unknown): string | undefined {
  // JSON writes NaN and Infinity as null.
  if (value === null || (typeof value === "number" && !Number.isFinite(value))) return CANNOT_BE_NULL;
  if (typeof value === "string") return isDynamicReference(value) ? WOULD_BE_EVALUATED : undefined;
  const keys = isObject(value) ? Object.keys(value) : [];
  const isFunction = keys.some((key) => key.startsWith("Fn::")) || keys.join() === "Ref";
  return isFunction || keys.some(isDynamicReference) ? WOULD_BE_EVALUATED : undefined;
}

/** Finds each value that a template cannot pass to the function unchanged. */
function problemsIn(value: unknown, path: string[] = []): Problem[] {
  const message = problemIn(value);
  if (message) return [{ path, message }];
  return typeof value === "object"
    ? Object.entries(value ?? {}).flatMap(([key, item]) => problemsIn(item, [...path, key]))
    : [];
}

/**
 * This is part of the schema and gives each problem's path,
 * so that a preview reports it while other values are unknown.
 */
const checkTemplateValues = v.rawCheck<JsonObject>(({ dataset: { value }, addIssue }) => {
  // The template adds ServiceToken, so a top-level property named Ref is never taken for the intrinsic function.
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
    v.pipe(
      texts,
      v.maxLength(
        MAX_ATTRIBUTES,
        `a CloudFormation stack's outputs have room for ${MAX_ATTRIBUTES} attributes. List fewer.`,
      ),
    ),
    [],
  ),
  stackId: text,
  cloudFormationRoleArn: v.optional(text),
});

/** A stack's outputs turn every character outside ASCII into `?`, so values go through them as base64. */
const base64Output = (value: object) => ({ Value: { "Fn::Base64": value } });
const decode = (output = "") => Buffer.from(output, "base64").toString();

function templateOf({ type, serviceToken, properties, attributes }: Properties, changeId: string): Template {
  const Type = `Custom::${type.replace(/^Custom::/, "")}`;
  // CloudFormation cannot change a resource's type or service token, so a change of either gives a new logical id.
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
    throw new Error(
      `${secret}: a secret cannot go into a CloudFormation template. Pass the name of a SecureString instead.`,
    );
  // The padding is as long as the change's id and the output that each deployment adds.
  if (!fits(templateOf(resource, " ".repeat(82)))) {
    throw new Error(
      `properties: do not fit a template's ${MAX_BYTES} bytes. Put the long ones in S3, and pass their location to the function.`,
    );
  }
}

async function deploy(resource: Properties, context: OperationContext) {
  const stack = new Stack(resource.stackId, context, { cloudFormationRoleArn: resource.cloudFormationRoleArn });
  // CloudFormation carries on when Pulumi is killed, so the stack may already have made this change.
  if ((await stack.readOutputs()).Key === context.changeId) await stack.warnOfLastCleanup();
  const outputs = await stack.deploy(templateOf(resource, context.changeId));
  const attributes = resource.attributes.map((name, index) => [name, decode(outputs[`Attribute${index}`])] as const);
  // CloudFormation takes an update for a success even if it could not delete the resource that it has replaced.
  const failure = stack.leftovers.length
    ? `The resource is deployed, but ${stack.leftovers.join(", ")} could not be deleted. Delete that by hand, and run \`pulumi up\` again.`
    : undefined;
  return { data: { ref: decode(outputs.Id), attributes: Object.fromEntries(attributes) }, failure };
}

const describeRequest = (request: string) => (input: unknown) =>
  `send ${request} to the function of ${(input as Properties).type}`;

/**
 * Calls a custom-resource function that was not made with this package. It gets its Delete when the stack is deleted.
 */
export const existingFunction = defineLifecycle({
  type: "ExistingFunction",
  schema,
  check,
  preview: { create: describeRequest("Create"), update: describeRequest("Update"), delete: describeRequest("Delete") },
  create: deploy,
  update: deploy,
});
