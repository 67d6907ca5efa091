import * as v from "valibot";
import type { CheckContext, Context } from "../../lifecycle/context";
import { digest, isObject, type JsonObject } from "../../lifecycle/json";
import { defineLifecycle } from "../../lifecycle/lifecycle";
import { Stack } from "../../stack/stack";
import { faultInToken } from "../../template/service-token";
import { fields, text, texts } from "../../lifecycle/schema";

const schema = fields({
  type: v.pipe(text, v.regex(/^(Custom::)?[\w@-]{1,52}$/, 'must be a name such as "Custom::DnsRecord".')),
  serviceToken: text,
  properties: v.optional(v.custom<JsonObject>(isObject, "must be an object."), {}),
  attributes: v.optional(texts, []),
  stackId: text,
});

type Properties = v.InferOutput<typeof schema>;

/** The path of the first thing that CloudFormation would evaluate, where it should pass it on. */
function evaluatedIn(value: unknown, path: string): string | undefined {
  if (typeof value === "string") return value.includes("{{resolve:") ? path : undefined;
  if (typeof value !== "object" || value === null) return undefined;
  const members = Object.entries(value);
  if (members.some(([key]) => key.startsWith("Fn::") || (key === "Ref" && members.length === 1))) return path;
  return members.map(([key, item]) => evaluatedIn(item, `${path}.${key}`)).find(Boolean);
}

function check({ properties, serviceToken }: Properties, { secretProperties, region }: CheckContext): void {
  const fault = faultInToken(serviceToken, region);
  if (fault) throw new Error(fault);
  const secret = secretProperties[0]?.join(".");
  if (secret)
    throw new Error(`${secret}: a secret cannot go into a template. Pass the name of a SecureString instead.`);
  const evaluated = evaluatedIn({ ...properties, ServiceToken: serviceToken }, "properties");
  if (evaluated) {
    throw new Error(
      `${evaluated}: CloudFormation would evaluate this, not pass it on. Encode it, as base64 for instance.`,
    );
  }
}

async function deploy({ type, serviceToken, properties, attributes, stackId }: Properties, context: Context) {
  const Type = `Custom::${type.replace(/^Custom::/, "")}`;
  // Neither a resource's type nor its token can change, so others make another resource.
  const logicalId = `Resource${digest(Type, serviceToken)}`;
  const outputs = attributes.map(
    (name, index) => [`Attribute${index}`, { Value: { "Fn::GetAtt": [logicalId, name] } }] as const,
  );
  const results = await new Stack(stackId, context).deploy({
    Resources: { [logicalId]: { Type, Properties: { ...properties, ServiceToken: serviceToken } } },
    Outputs: { Id: { Value: { Ref: logicalId } }, ...Object.fromEntries(outputs) },
  });
  const values = Object.fromEntries(attributes.map((name, index) => [name, results[`Attribute${index}`] ?? ""]));
  return { data: { ref: results.Id ?? "", attributes: values } };
}

/** Drives a custom-resource function that was not made with this package. Its Delete comes with the stack's. */
export const existingFunction = defineLifecycle({
  type: "ExistingFunction",
  schema,
  check,
  create: deploy,
  update: deploy,
});
