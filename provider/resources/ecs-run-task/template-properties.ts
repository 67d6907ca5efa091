// Converts a template's properties to our args. It accepts the names of the original custom resource, those of the
// RunTask API, and our args in PascalCase.
import type { Logger } from "../../lifecycle";
import { isObject, lowerFirst, mapEntries, upperFirst, type JsonObject } from "../../primitives";
import { refuseProperty, splitKnownProperties, type TemplateLog } from "../../primitives/validators";
import { schema } from "./properties";

/** The members of RunTask's `Overrides`, which are all args. */
const OVERRIDES = ["ContainerOverrides", "Cpu", "Memory", "EphemeralStorage", "TaskRoleArn", "ExecutionRoleArn"];

/**
 * Settings that are in the wrong place here. If they were ignored like other unknown properties, the task would not
 * run as the template says.
 */
const MISPLACED_PROPERTIES = new Map([
  ...["EnvironmentFiles", "MemoryReservation", "ResourceRequirements"].map(
    (name) => [name, "belongs in an item of ContainerOverrides."] as const,
  ),
  ...["EntryPoint", "WorkingDirectory", "Secrets", "InferenceAcceleratorOverrides"].map(
    (name) => [name, "cannot be overridden. Set it in the task definition."] as const,
  ),
  ...["AwsvpcConfiguration", "Subnets", "SecurityGroups", "AssignPublicIp"].map(
    (name) => [name, "belongs in NetworkConfiguration."] as const,
  ),
  ["PlacementStrategies", "is called PlacementStrategy in RunTask. Rename it."],
  ["OncePer", "needs the history in Pulumi's state, so here it would not stop a run. Remove it, or use the component."],
]);

/** `oncePer` needs a history, which only Pulumi's state has. */
const { oncePer, ...entries } = schema.entries;

const COUNT_PROPERTIES = ["Count", "TaskCount"];

/**
 * Finds a known property's PascalCase name in any letter case, since users often paste RunTask's request in camelCase.
 */
function canonicalNameOf(key: string): string {
  const names = [
    ...Object.keys(entries).map(upperFirst),
    "Overrides",
    ...COUNT_PROPERTIES,
    ...MISPLACED_PROPERTIES.keys(),
  ];
  return names.find((name) => name.toLowerCase() === key.toLowerCase()) ?? key;
}

/** All properties on one level, those of `Overrides` too, and each by its PascalCase name. */
function flatten(template: JsonObject, log: TemplateLog): JsonObject {
  const all = Object.entries(template).flatMap(([key, value]): [string, unknown][] => {
    if (canonicalNameOf(key) !== "Overrides") return [[canonicalNameOf(key), value]];
    if (!isObject(value)) throw new Error(`Overrides: must be an object with ${OVERRIDES.join(", ")}.`);
    return Object.entries(value).map(([member, item]) => {
      if (OVERRIDES.includes(canonicalNameOf(member))) return [canonicalNameOf(member), item];
      throw new Error(`Overrides.${member}: is not supported. Overrides takes ${OVERRIDES.join(", ")}.`);
    });
  });
  const problemOf = (name: string, value: unknown, at: number) => {
    if (COUNT_PROPERTIES.includes(name) && String(value) !== "1") {
      return "must be 1, since a resource runs one task. To force a run, change Triggers.";
    }
    const isRepeated = all.findIndex(([other]) => other === name) < at;
    return MISPLACED_PROPERTIES.get(name) ?? (isRepeated ? "is given twice. Remove one." : undefined);
  };
  const obeyed = all.filter(([name, value], at) => {
    const problem = problemOf(name, value, at);
    if (problem) refuseProperty(log, name, problem);
    return !problem && !COUNT_PROPERTIES.includes(name);
  });
  return Object.fromEntries(obeyed);
}

/** ECS writes a map as a list of pairs. Anything else is left for the schema to judge. */
function pairsToMap(value: unknown, nameKey: string): unknown {
  const pairs = Array.isArray(value) ? value.map((pair) => argOf("", pair)) : undefined;
  const isPair = (it: unknown): it is JsonObject => isObject(it) && typeof it[nameKey] === "string";
  return pairs?.every(isPair) ? Object.fromEntries(pairs.map((it) => [String(it[nameKey]), it.value])) : value;
}

function argOf(key: string, value: unknown): unknown {
  if (key === "environment" || key === "tags") return pairsToMap(value, key === "tags" ? "key" : "name");
  if (key === "assignPublicIp") return { ENABLED: true, DISABLED: false }[String(value)] ?? value;
  if (Array.isArray(value)) return value.map((item) => argOf("", item));
  if (!isObject(value)) return value;
  const members = mapEntries(value, (name, item) => [lowerFirst(name), argOf(lowerFirst(name), item)]);
  return members.awsvpcConfiguration ?? members;
}

export function fromTemplate({ ClusterId, Iteration, ...rest }: JsonObject, log: Logger): JsonObject {
  const template = flatten(rest, log);
  const { known, unknown } = splitKnownProperties(
    ClusterId === undefined ? template : { Cluster: ClusterId, ...template },
    { entries },
    log,
    ["ClusterId", "Iteration", "Overrides"],
  );
  return {
    ...mapEntries(known, (key, value) => [key, argOf(key, value)]),
    triggers: [known.triggers, Iteration, unknown],
  };
}
