import type { RunTaskRequest, TaskOverride } from "@aws-sdk/client-ecs";
import type { Definition } from "./definition";
import type { Properties } from "./properties";

const MAX_OVERRIDES = 8192;

/** In key order, since ECS replays a client token only for the very same request. */
const pairs = (map: Record<string, string>) => Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1));
const unlessEmpty = <Item>(list?: Item[]) => (list?.length ? list : undefined);

function overridesOf(properties: Properties, container: string): TaskOverride {
  const { command, cpu, memory, taskRoleArn, executionRoleArn } = properties;
  const environment = unlessEmpty(pairs(properties.environment).map(([name, value]) => ({ name, value })));
  return {
    containerOverrides: [{ name: container, command, environment }],
    cpu,
    memory,
    taskRoleArn,
    executionRoleArn,
  };
}

/** Refuses overrides that are too long. An onDelete that could never run is refused now, not when it is needed. */
export function checkOverrides(properties: Properties, container = properties.containerName ?? ""): void {
  const runs = { "command and environment": properties, onDelete: { ...properties, ...properties.onDelete } };
  for (const [args, run] of Object.entries(runs)) {
    const { length } = JSON.stringify(overridesOf(run, container));
    if (length <= MAX_OVERRIDES) continue;
    throw new Error(
      `${args}: the overrides come to ${length.toLocaleString("en")} characters, and ECS takes 8,192. ` +
        "Move long values into the task definition or the image.",
    );
  }
}

/** What ECS receives, but for the marks that tell whose task it is. */
export function requestOf(properties: Properties, definition: Definition): RunTaskRequest {
  const { networkConfiguration: network } = properties;
  const tags = pairs(properties.tags).map(([key, value]) => ({ key, value }));
  return {
    cluster: properties.cluster,
    taskDefinition: definition.arn,
    overrides: overridesOf(properties, definition.container),
    launchType: properties.launchType,
    capacityProviderStrategy: unlessEmpty(properties.capacityProviderStrategy),
    platformVersion: properties.platformVersion,
    networkConfiguration: network && {
      awsvpcConfiguration: { ...network, assignPublicIp: network.assignPublicIp ? "ENABLED" : "DISABLED" },
    },
    placementConstraints: unlessEmpty(properties.placementConstraints),
    placementStrategy: unlessEmpty(properties.placementStrategy),
    enableExecuteCommand: properties.enableExecuteCommand,
    propagateTags: properties.propagateTags,
    tags: unlessEmpty(tags),
  };
}
