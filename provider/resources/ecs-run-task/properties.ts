import * as v from "valibot";
import { ONCE_PER_TRIGGER } from "../../lifecycle";
import {
  anyText,
  fields,
  flag,
  list,
  oneOf,
  text,
  textMap,
  textOrNumber,
  texts,
  wholeNumber,
} from "../../primitives/validators";
import { shortName } from "./task-state";

export const MAX_TIMEOUT_SECONDS = 7 * 24 * 3600;

const command = v.pipe(
  v.array(
    anyText,
    'must be a list of strings, as in ["bin/rails", "db:migrate"]. For a shell, use ["sh", "-c", "..."].',
  ),
  v.nonEmpty("must not be empty. Leave it out to run the container's own command."),
);

const propagateTags = v.optional(oneOf("TASK_DEFINITION", "NONE"));
const amount = v.optional(wholeNumber(0, 2 ** 31 - 1));

const containerOverride = fields({
  name: text,
  command: v.optional(command),
  environment: v.optional(textMap, {}),
  environmentFiles: v.optional(list(fields({ type: v.optional(oneOf("s3"), "s3"), value: text }))),
  cpu: amount,
  memory: amount,
  memoryReservation: amount,
  resourceRequirements: v.optional(
    list(fields({ type: oneOf("GPU", "InferenceAccelerator", "NeuronDevice"), value: text })),
  ),
});

const managedEBSVolume = fields({
  roleArn: text,
  sizeInGiB: amount,
  snapshotId: v.optional(text),
  volumeInitializationRate: amount,
  volumeType: v.optional(text),
  iops: amount,
  throughput: amount,
  filesystemType: v.optional(oneOf("ext3", "ext4", "xfs", "ntfs")),
  encrypted: v.optional(flag),
  kmsKeyId: v.optional(text),
  terminationPolicy: v.optional(fields({ deleteOnTermination: flag })),
  tagSpecifications: v.optional(
    list(fields({ resourceType: v.optional(oneOf("volume"), "volume"), tags: v.optional(textMap, {}), propagateTags })),
  ),
});

// Do not give a new arg a default here. It would change `runOf`, so tasks that have already run would run again.
const entries = fields({
  cluster: text,
  taskDefinition: text,
  containerName: v.optional(text),
  command: v.optional(command),
  environment: v.optional(textMap, {}),
  containerOverrides: v.optional(
    v.pipe(
      list(containerOverride),
      v.check((all) => new Set(all.map(({ name }) => name)).size === all.length, "must name each container once."),
    ),
  ),
  launchType: v.optional(oneOf("FARGATE", "EC2", "EXTERNAL", "MANAGED_INSTANCES")),
  capacityProviderStrategy: v.optional(
    list(
      fields({
        capacityProvider: text,
        weight: v.optional(wholeNumber(0, 1000)),
        base: v.optional(wholeNumber(0, 100_000)),
      }),
    ),
  ),
  platformVersion: v.optional(text),
  networkConfiguration: v.optional(
    fields({
      subnets: v.pipe(texts, v.nonEmpty("must name at least one subnet.")),
      securityGroups: v.optional(texts),
      assignPublicIp: v.optional(flag, false),
    }),
  ),
  group: v.optional(text),
  placementConstraints: v.optional(
    list(fields({ type: oneOf("distinctInstance", "memberOf"), expression: v.optional(text) })),
  ),
  placementStrategy: v.optional(list(fields({ type: oneOf("binpack", "random", "spread"), field: v.optional(text) }))),
  cpu: v.optional(v.pipe(textOrNumber, v.transform(String))),
  memory: v.optional(v.pipe(textOrNumber, v.transform(String))),
  ephemeralStorage: v.optional(fields({ sizeInGiB: wholeNumber(21, 200) })),
  volumeConfigurations: v.optional(list(fields({ name: text, managedEBSVolume }))),
  taskRoleArn: v.optional(text),
  executionRoleArn: v.optional(text),
  enableExecuteCommand: v.optional(flag),
  enableECSManagedTags: v.optional(flag),
  propagateTags,
  triggers: v.optional(list(v.unknown()), []),
  /** Only the local host uses it. It is removed before create, update or delete is called. */
  oncePer: v.optional(list(v.unknown())),
  lock: v.optional(text),
  tags: v.optional(textMap, {}),
  wait: v.optional(flag, true),
  timeoutSeconds: v.optional(wholeNumber(1, MAX_TIMEOUT_SECONDS), 3000),
  logs: v.optional(flag, true),
  onDelete: v.optional(fields({ command, environment: v.optional(textMap, {}) })),
  /** This applies only in a CloudFormation template, since Pulumi never rolls back. */
  runOnRollback: v.optional(flag, true),
});

export const schema = v.pipe(
  entries,
  v.forward(
    v.check(
      ({ launchType, capacityProviderStrategy }) =>
        !launchType || launchType === "MANAGED_INSTANCES" || !capacityProviderStrategy?.length,
      "cannot be combined with capacityProviderStrategy. Remove one of the two.",
    ),
    ["launchType"],
  ),
);

export type Properties = v.InferOutput<typeof schema>;

/** The properties whose change does not run the task again. */
export const NOT_IN_RUN = [
  "oncePer",
  "lock",
  "tags",
  "enableECSManagedTags",
  "wait",
  "timeoutSeconds",
  "logs",
  "onDelete",
  "runOnRollback",
];

/**
 * The values whose change runs the task again. They are normalised, so that replacing a name by its ARN, say, is no
 * change.
 */
export function runOf(properties: Properties, containerName = properties.containerName): object {
  const { networkConfiguration: network, ...rest } = properties;
  const [trigger] = rest.triggers;
  if (typeof trigger === "string" && trigger.startsWith(ONCE_PER_TRIGGER)) return [trigger];
  const run = {
    ...rest,
    ...network,
    containerName,
    cluster: shortName(rest.cluster),
    taskDefinition: shortName(rest.taskDefinition),
    launchType: rest.capacityProviderStrategy?.length ? undefined : rest.launchType,
    containerOverrides: rest.containerOverrides?.toSorted((a, b) => (a.name < b.name ? -1 : 1)),
    subnets: network?.subnets.toSorted(),
    securityGroups: network?.securityGroups?.toSorted(),
    propagateTags: rest.propagateTags === "TASK_DEFINITION",
  };
  const isSet = (value: unknown) => (Array.isArray(value) ? value.length > 0 : Boolean(value));
  return Object.fromEntries(Object.entries(run).filter(([key, value]) => isSet(value) && !NOT_IN_RUN.includes(key)));
}
