// What a shared function's role would allow, for those who must make that role themselves.
import { isObject, mapChildren, type JsonObject } from "../../primitives";
import type { BuiltInType } from "../../resources";
import { parameterText, type ParameterName } from "./parameters";
import { existingRolePolicy, withVpc, type PolicyDocument } from "./role";
import { sharedRole, sharedTemplate } from "./shared";

type Lists = Partial<Record<ParameterName, string[]>>;

/** Works out the intrinsic functions that our statements use. The partition, region and account become wildcards. */
function evaluate(value: unknown, lists: Lists, conditions: JsonObject): unknown {
  const inner = (it: unknown) => evaluate(it, lists, conditions);
  if (Array.isArray(value)) return value.map(inner).filter((it) => it !== undefined);
  if (!isObject(value)) return value;
  const functions: Partial<Record<string, (argument: never) => unknown>> = {
    Ref: (name: ParameterName | "AWS::NoValue") =>
      name === "AWS::NoValue" ? undefined : parameterText(name, lists[name]).split(","),
    "Fn::If": ([condition, yes, no]: [string, unknown, unknown]) => inner(inner(conditions[condition]) ? yes : no),
    "Fn::Sub": (text: string) => text.replace(/\$\{.+?\}/g, "*"),
    "Fn::Join": ([separator, parts]: [string, unknown]) => (inner(parts) as string[]).join(separator),
    "Fn::Split": ([separator, text]: [string, unknown]) => String(inner(text)).split(separator),
    "Fn::Equals": ([a, b]: unknown[]) => inner(a) === inner(b),
    "Fn::Not": ([condition]: unknown[]) => !inner(condition),
  };
  const [name = "", argument] = Object.entries(value)[0] ?? [];
  const apply = functions[name];
  return apply ? apply(argument as never) : mapChildren(value, inner);
}

/** The policy for a `functionRoleArn` that serves these types, in the stacks whose names begin with `stackPrefix`. */
export function sharedPolicy(types: BuiltInType[], lists: Lists, stackPrefix: string): PolicyDocument {
  const all = types.flatMap(
    (type) => evaluate(sharedRole(type).statements, lists, sharedTemplate(type).Conditions ?? {}) as unknown[],
  );
  const statements = [...new Map(all.map((it) => [JSON.stringify(it), it])).values()];
  const handsOver = types.some((type) => sharedRole(type).handsOver);
  return existingRolePolicy(withVpc({ statements, handsOver }, !!lists.SubnetIds?.length), stackPrefix);
}
