import type { RunTaskRequest, TaskDefinition } from "@aws-sdk/client-ecs";
import { invalid } from "./errors";

/** Throws what RunTask would for a request that it refuses. */
export function checkRunTask(request: RunTaskRequest, definition: TaskDefinition): void {
  const { count = 1, launchType, overrides = {}, tags = [], capacityProviderStrategy: strategy = [] } = request;
  const { containerOverrides = [] } = overrides;
  const network = request.networkConfiguration?.awsvpcConfiguration;
  const awsvpc = definition.networkMode === "awsvpc";
  const fargate = launchType === "FARGATE" || strategy.some((item) => item.capacityProvider?.startsWith("FARGATE"));
  const placed = request.placementConstraints?.length || request.placementStrategy?.length;
  const stranger = containerOverrides.find(
    ({ name }) => !definition.containerDefinitions?.some((it) => it.name === name),
  );
  const variables = containerOverrides.flatMap(({ environment = [] }) => environment);
  const storage = overrides.ephemeralStorage?.sizeInGiB ?? 21;
  const atLaunch = definition.volumes?.filter((it) => it.configuredAtLaunch).map(({ name }) => name) ?? [];
  const configured = request.volumeConfigurations?.map(({ name }) => name) ?? [];
  const isTag = ({ key = "", value = "" }) =>
    /^(?!aws:)[\p{L}\p{Z}\p{N}_.:/=+@-]{1,128}$/iu.test(key) && /^[\p{L}\p{Z}\p{N}_.:/=+@-]{0,256}$/u.test(value);

  const refusals: [broken: unknown, message: string][] = [
    [definition.status !== "ACTIVE", "TaskDefinition is inactive"],
    [count < 1 || count > 10, "count must be between 1 and 10."],
    [!/^[\x21-\x7e]{0,64}$/.test(request.clientToken ?? ""), "clientToken can be up to 64 ASCII characters."],
    [
      !/^[\w/-]{0,128}$/.test(request.startedBy ?? ""),
      "startedBy can be up to 128 letters, numbers, hyphens, forward slashes and underscores.",
    ],
    [launchType && !["EC2", "FARGATE", "EXTERNAL", "MANAGED_INSTANCES"].includes(launchType), "Invalid launch type."],
    [
      launchType && strategy.length,
      "Specifying both a launch type and capacity provider strategy is not supported. Remove one and try again.",
    ],
    [launchType === "MANAGED_INSTANCES", "Managed Instances need a capacity provider strategy, and no launch type."],
    [storage < 21 || storage > 200, "EphemeralStorage size should be between 21 and 200."],
    [String(atLaunch.sort()) !== String(configured.sort()), "Configure just the volumes that are configuredAtLaunch."],
    [fargate && !awsvpc, "Task definition does not support launch_type FARGATE."],
    [fargate && placed, "Placement constraints and strategies are not supported with FARGATE launch type."],
    [
      launchType === "EC2" && request.platformVersion,
      "The platform version must be null when specifying an EC2 launch type.",
    ],
    [awsvpc && !network, "Network Configuration must be provided when networkMode 'awsvpc' is specified."],
    [!awsvpc && network, "Network Configuration is not valid for the given networkMode of this task definition."],
    [network && !network.subnets?.length, "subnets can not be empty."],
    [(network?.subnets?.length ?? 0) > 16, "subnets can have at most 16 items."],
    [(network?.securityGroups?.length ?? 0) > 5, "securityGroups can have at most 5 items."],
    [
      !["ENABLED", "DISABLED"].includes(network?.assignPublicIp ?? "DISABLED"),
      "assignPublicIp must be ENABLED or DISABLED.",
    ],
    [
      launchType === "EC2" && network?.assignPublicIp === "ENABLED",
      "Assign public IP is not supported for this launch type.",
    ],
    [request.propagateTags === "SERVICE", "Propagating tags from a service is not supported when running a task."],
    [tags.length > 50, "A resource can have at most 50 tags."],
    [!tags.every(isTag), "Some tags contain invalid characters, are too long, or use a reserved prefix."],
    [stranger, `Override for container named ${stranger?.name} is not a container in the TaskDefinition.`],
    [variables.some(({ name }) => !name), "Environment variable name cannot be null or blank."],
    [JSON.stringify(overrides).length > 8192, "Container Overrides length must be at most 8192"],
  ];
  const refusal = refusals.find(([broken]) => broken);
  if (refusal) throw invalid(refusal[1]);
}
