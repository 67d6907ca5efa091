import { isObject, mapEntries, type JsonObject } from "../../../../provider/primitives/json";
import type { Template } from "../../../../provider/lambda/template/template";
import type { Place } from "../../../support/local-aws";

export interface Deployment extends Partial<Place> {
  /** As given to CreateStack: a list is one comma-separated string. */
  parameters?: Record<string, string>;
  /** What `Fn::GetAtt` gives, by `Resource.Attribute`. Any other gives that name itself. */
  attributes?: Record<string, string>;
}

/** A template's resources with their intrinsic functions worked out. It throws on one that it does not know. */
export function resourcesOf(template: Template, deployment: Deployment = {}): JsonObject {
  const { account = "000000000000", region = "eu-west-1", parameters = {}, attributes = {} } = deployment;
  const stray = Object.keys(parameters).find((name) => !template.Parameters?.[name]);
  if (stray) throw new Error(`The template has no parameter ${stray}.`);

  const names: JsonObject = {
    "AWS::AccountId": account,
    "AWS::Region": region,
    "AWS::Partition": "aws",
    "AWS::StackId": `arn:aws:cloudformation:${region}:${account}:stack/shared/1`,
    "AWS::URLSuffix": "amazonaws.com",
    "AWS::NoValue": undefined,
    ...mapEntries(template.Resources, (name) => [name, name]),
    ...mapEntries(template.Parameters ?? {}, (name, declared) => {
      const { Type, Default } = declared as JsonObject;
      const value = parameters[name] ?? Default;
      if (value === undefined) throw new Error(`The parameter ${name} needs a value.`);
      return [name, Type === "CommaDelimitedList" ? String(value).split(/\s*,\s*/) : value];
    }),
  };
  const ref = (name: string) => {
    if (name in names) return names[name];
    throw new Error(`Nothing in the template is named ${name}.`);
  };
  const functions: Record<string, (argument: never) => unknown> = {
    Ref: ref,
    "Fn::GetAtt": (path: string[]) => attributes[path.join(".")] ?? path.join("."),
    "Fn::Sub": (text: string) => text.replace(/\$\{(.+?)\}/g, (_, name: string) => String(ref(name))),
    "Fn::Join": ([separator, parts]: [string, string[]]) => parts.join(separator),
    "Fn::Split": ([separator, text]: [string, string]) => text.split(separator),
    "Fn::Equals": ([a, b]: unknown[]) => a === b,
    "Fn::Not": ([holds]: boolean[]) => !holds,
  };

  function evaluate(value: unknown): unknown {
    if (Array.isArray(value)) return value.map(evaluate).filter((item) => item !== undefined);
    if (!isObject(value)) return value;
    const [name = "", argument] = Object.entries(value)[0] ?? [];
    if (name === "Fn::If") {
      const [condition, yes, no] = argument as [string, unknown, unknown];
      if (!template.Conditions?.[condition]) throw new Error(`The template has no condition ${condition}.`);
      return evaluate(evaluate(template.Conditions[condition]) ? yes : no);
    }
    if (name !== "Ref" && !name.startsWith("Fn::")) return mapEntries(value, (key, item) => [key, evaluate(item)]);
    if (!functions[name]) throw new Error(`Cannot evaluate ${name}.`);
    return functions[name](evaluate(argument) as never);
  }
  const made = Object.entries(template.Resources as Record<string, { Condition?: string }>).filter(
    ([, { Condition }]) => !Condition || evaluate({ "Fn::If": [Condition, true, false] }),
  );
  return evaluate(Object.fromEntries(made)) as JsonObject;
}
