import { PARAMETERS, parametersOf, problemInParameter, sharedPolicy } from "../../provider/lambda/template";
import { suggest } from "../../provider/primitives";
import type { BuiltInType } from "../../provider/resources";

/** The prefix of the names of the CloudFormation stacks that components create. */
const DEFAULT_STACK_NAME = "pulumi-";

/** The policy that an existing role needs, as JSON. Each assignment is `Name=value`, with commas between a list's items. */
export function policyText(types: BuiltInType[], assignments: string[]): string {
  const given = new Map(assignments.map((it) => [it.slice(0, it.indexOf("=")), it.slice(it.indexOf("=") + 1)]));
  const names = [...new Set(types.flatMap((type) => [...parametersOf(type).keys()]))];
  const known = [...names, "StackName"];
  const unknownName = [...given.keys()].find((name) => !known.includes(name));
  if (unknownName !== undefined)
    throw new Error(`There is no parameter ${JSON.stringify(unknownName)}.${suggest(unknownName, known)}`);

  const stackName = given.get("StackName") ?? DEFAULT_STACK_NAME;
  if (!/^[A-Za-z][A-Za-z0-9-]*$/.test(stackName))
    throw new Error("StackName: must be the start of a stack's name: a letter, and then letters, digits and hyphens.");
  const lists = names
    .filter((name) => PARAMETERS[name].Type === "CommaDelimitedList")
    .map((name) => {
      const items = given.get(name)?.split(",").filter(Boolean);
      const problem = problemInParameter(name, items)?.replace("Give []", `Give ${name}=`);
      if (problem) throw new Error(`${name}: ${problem}`);
      return [name, items] as const;
    });
  return JSON.stringify(sharedPolicy(types, Object.fromEntries(lists), stackName), undefined, 2);
}
