import * as v from "valibot";
import type { Logger } from "../../lifecycle/context";
import { isObject, mapEntries, renameKeys, valueAt, type JsonObject } from "../../lifecycle/json";
import { lowerFirst } from "../../lifecycle/text";
import {
  anyText,
  fields,
  flag,
  list,
  oneOf,
  sortProperties,
  text,
  textMap,
  textOrNumber,
  texts,
  whole,
} from "../../lifecycle/schema";
import { shortName } from "./tasks";

const command = v.pipe(
  v.array(
    anyText,
    'must be a list of strings, as in ["bin/rails", "db:migrate"]. For a shell, use ["sh", "-c", "..."].',
  ),
  v.nonEmpty("must not be empty. Leave it out to run the container's own command."),
);

const entries = fields({
  cluster: text,
  taskDefinition: text,
  containerName: v.optional(text),
  command: v.optional(command),
  environment: v.optional(textMap, {}),
  launchType: v.optional(oneOf("FARGATE", "EC2", "EXTERNAL", "MANAGED_INSTANCES")),
  capacityProviderStrategy: v.optional(
    list(fields({ capacityProvider: text, weight: v.optional(whole(0, 1000)), base: v.optional(whole(0, 100_000)) })),
  ),
  platformVersion: v.optional(text),
  networkConfiguration: v.optional(
    fields({
      subnets: v.pipe(texts, v.nonEmpty("must name at least one subnet.")),
      securityGroups: v.optional(texts),
      assignPublicIp: v.optional(flag, false),
    }),
  ),
  placementConstraints: v.optional(
    list(fields({ type: oneOf("distinctInstance", "memberOf"), expression: v.optional(text) })),
  ),
  placementStrategy: v.optional(list(fields({ type: oneOf("binpack", "random", "spread"), field: v.optional(text) }))),
  cpu: v.optional(v.pipe(textOrNumber, v.transform(String))),
  memory: v.optional(v.pipe(textOrNumber, v.transform(String))),
  taskRoleArn: v.optional(text),
  executionRoleArn: v.optional(text),
  enableExecuteCommand: v.optional(flag),
  propagateTags: v.optional(oneOf("TASK_DEFINITION", "NONE")),
  triggers: v.optional(list(v.unknown()), []),
  tags: v.optional(textMap, {}),
  wait: v.optional(flag, true),
  timeoutSeconds: v.optional(whole(1, 7 * 24 * 3600), 3000),
  logs: v.optional(flag, true),
  onDelete: v.optional(fields({ command, environment: v.optional(textMap, {}) })),
  /** Only a template's resource ever sees a rollback. */
  runOnRollback: v.optional(flag, true),
});

export const schema = v.pipe(
  entries,
  v.forward(
    v.check(
      ({ launchType, capacityProviderStrategy }) => !launchType || !capacityProviderStrategy?.length,
      "cannot be combined with capacityProviderStrategy. Remove one of the two.",
    ),
    ["launchType"],
  ),
);

export type Properties = v.InferOutput<typeof schema>;

/** What runs the task again when it changes. Another way to write the same thing, such as an ARN, is no change. */
export function runOf(properties: Properties, containerName = properties.containerName): object {
  const {
    tags,
    wait,
    timeoutSeconds,
    logs,
    onDelete,
    runOnRollback,
    networkConfiguration: network,
    ...rest
  } = properties;
  const run = {
    ...rest,
    ...network,
    containerName,
    cluster: shortName(rest.cluster),
    taskDefinition: shortName(rest.taskDefinition),
    subnets: network?.subnets.toSorted(),
    securityGroups: network?.securityGroups?.toSorted(),
    propagateTags: rest.propagateTags === "TASK_DEFINITION",
  };
  const isSet = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value));
  return Object.fromEntries(Object.entries(run).filter(([, value]) => isSet(value)));
}

/** CloudFormation writes a map as a list of pairs. Anything else is left for the schema to judge. */
function mapOf(pairs: unknown, nameKey: string): unknown {
  const isPair = (it: unknown): it is JsonObject => isObject(it) && typeof it[nameKey] === "string";
  return Array.isArray(pairs) && pairs.every(isPair)
    ? Object.fromEntries(pairs.map((it) => [String(it[nameKey]), it.Value]))
    : pairs;
}

function fromTemplateValue(key: string, value: unknown): unknown {
  if (key === "environment" || key === "tags") return mapOf(value, key === "tags" ? "Key" : "Name");
  if (key === "assignPublicIp") return { ENABLED: true, DISABLED: false }[String(value)] ?? value;
  if (!isObject(value)) return renameKeys(value, lowerFirst);
  const members = valueAt(value, ["AwsvpcConfiguration"]) ?? value;
  return mapEntries(members as JsonObject, (name, item) => [
    lowerFirst(name),
    fromTemplateValue(lowerFirst(name), item),
  ]);
}

/** Reads both the original resource's properties and our args in PascalCase. */
export function fromTemplate({ ClusterId, Iteration, ...rest }: JsonObject, log: Logger): JsonObject {
  const { known, unknown } = sortProperties(
    ClusterId === undefined ? rest : { Cluster: ClusterId, ...rest },
    entries,
    log,
  );
  return {
    ...mapEntries(known, (key, value) => [key, fromTemplateValue(key, value)]),
    triggers: [known.triggers, Iteration, unknown],
  };
}
