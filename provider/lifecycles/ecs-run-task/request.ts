import type { RunTaskRequest } from "@aws-sdk/client-ecs";
import type { Definition } from "./definition";
import type { Properties } from "./properties";

const MAX_OVERRIDES = 8192;

/** In key order, since ECS replays a client token only for the very same request. */
const pairs = (map: Record<string, string>) => Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1));

/** What ECS receives, but for the marks that tell whose task it is. */
export function requestOf(properties: Properties, definition: Definition): RunTaskRequest {
  const {
    command,
    environment,
    cpu,
    memory,
    taskRoleArn,
    executionRoleArn,
    networkConfiguration: network,
  } = properties;
  const variables = pairs(environment).map(([name, value]) => ({ name, value }));
  const container = { name: definition.container, command, environment: variables.length ? variables : undefined };
  const overrides = { containerOverrides: [container], cpu, memory, taskRoleArn, executionRoleArn };
  const { length } = JSON.stringify(overrides);
  if (length > MAX_OVERRIDES) {
    throw new Error(
      `command and environment: the overrides come to ${length} characters, and ECS takes 8,192. ` +
        "Move long values into the task definition or the image.",
    );
  }

  const tags = pairs(properties.tags).map(([key, value]) => ({ key, value }));
  return {
    cluster: properties.cluster,
    taskDefinition: definition.arn,
    overrides,
    launchType: properties.launchType,
    capacityProviderStrategy: properties.capacityProviderStrategy,
    platformVersion: properties.platformVersion,
    networkConfiguration: network && {
      awsvpcConfiguration: { ...network, assignPublicIp: network.assignPublicIp ? "ENABLED" : "DISABLED" },
    },
    placementConstraints: properties.placementConstraints,
    placementStrategy: properties.placementStrategy,
    enableExecuteCommand: properties.enableExecuteCommand,
    propagateTags: properties.propagateTags,
    tags: tags.length ? tags : undefined,
  };
}
