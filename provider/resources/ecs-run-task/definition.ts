import {
  DescribeTaskDefinitionCommand,
  ECSClient,
  type ContainerDefinition,
  type TaskDefinition,
} from "@aws-sdk/client-ecs";
import { NotFoundError, perClient } from "../../aws";
import type { Context } from "../../lifecycle";
import type { Properties } from "./properties";
import { dependenciesOf, shortName, type Dependency } from "./task-state";
import type { ContainerRoles } from "./verdict";

/** Where a container's output goes. */
export interface LogSource {
  container: string;
  /** "none" for a container without a `logConfiguration`. */
  logDriver?: string;
  /** Absent unless the container logs to CloudWatch. */
  logs?: { group: string; region: string; prefix?: string };
}

/** What a run needs to know about its task definition, and about the main container, which `containerName` names. */
export interface Definition extends ContainerRoles, LogSource {
  arn: string;
  family: string;
  roles: string[];
  /** The container has a `restartPolicy`. */
  restarts?: boolean;
  dependencyLogs?: LogSource[];
}

/** By ARN, and by `family:revision`. */
const revisionsOf = perClient(() => new Map<string, TaskDefinition>());

/** A revision is read only once, since nothing in it changes but its `status`. A family's latest is read each time. */
export const describeDefinition = async (context: Context, taskDefinition: string): Promise<TaskDefinition> =>
  revisionsOf(context.client(ECSClient)).get(taskDefinition) ?? fetchDefinition(context, taskDefinition);

/** Reads a definition afresh, for a caller that needs its present `status`. */
export async function fetchDefinition(context: Context, taskDefinition: string): Promise<TaskDefinition> {
  const ecs = context.client(ECSClient);
  try {
    const { taskDefinition: found = {} } = await ecs.send(new DescribeTaskDefinitionCommand({ taskDefinition }));
    const { taskDefinitionArn: arn = "" } = found;
    revisionsOf(ecs).set(arn, found).set(shortName(arn), found);
    return found;
  } catch (cause) {
    if (cause instanceof Error && /unable to describe task definition/i.test(cause.message)) {
      throw new NotFoundError(
        `taskDefinition: ${taskDefinition} does not exist in ${context.region}. Check the name, the account and the region.`,
      );
    }
    throw new Error(`Cannot read the task definition ${taskDefinition}`, { cause });
  }
}

/** Reads the definition unless it is given, and refuses properties that do not fit it. */
export async function loadDefinition(
  properties: Properties,
  context: Context,
  given?: TaskDefinition,
): Promise<Definition> {
  const found = given ?? (await describeDefinition(context, properties.taskDefinition));
  const {
    taskDefinitionArn: arn = "",
    family = "",
    containerDefinitions: containers = [],
    networkMode = "bridge",
  } = found;
  const label = `${family}:${found.revision ?? ""}`;
  const essential = containers.filter((it) => it.essential !== false).map(({ name = "" }) => name);

  const name = properties.containerName ?? (essential.length === 1 ? essential[0] : undefined);
  if (name === undefined) {
    throw new Error(
      `containerName: is required, since ${label} has several essential containers: ${essential.join(", ")}.`,
    );
  }
  const containerNamed = (wanted: string, arg: string) => {
    const match = containers.find((it) => it.name === wanted);
    if (match) return match;
    throw new Error(
      `${arg}: ${label} has no container "${wanted}". It has ${containers.map((it) => it.name).join(", ")}.`,
    );
  };
  const container = containerNamed(name, "containerName");
  for (const override of properties.containerOverrides ?? []) containerNamed(override.name, "containerOverrides");
  if (networkMode === "awsvpc" && !properties.networkConfiguration) {
    throw new Error(
      `networkConfiguration: is required, since ${label} uses the awsvpc network mode. Give its subnets.`,
    );
  }
  if (networkMode !== "awsvpc" && properties.networkConfiguration) {
    throw new Error(
      `networkConfiguration: is not allowed, since ${label} uses the ${networkMode} network mode. Remove it.`,
    );
  }

  const dependencies = dependenciesOf(containers, name);
  const awaited = containers.filter((it) => dependencies.some((dependency) => dependency.name === it.name));
  const awaitsEnd = (it: Dependency) => it.name === name && /^(SUCCESS|COMPLETE)$/.test(it.condition ?? "");
  const roles = [properties.taskRoleArn ?? found.taskRoleArn, properties.executionRoleArn ?? found.executionRoleArn];
  return {
    ...logSourceOf(container, context.region),
    arn,
    family,
    essential,
    roles: roles.filter((role) => role !== undefined),
    restarts: container.restartPolicy?.enabled,
    dependencies,
    followers: essential.filter((it) => dependenciesOf(containers, it).some(awaitsEnd)),
    dependencyLogs: awaited.map((it) => logSourceOf(it, context.region)),
  };
}

function logSourceOf({ name = "", logConfiguration }: ContainerDefinition, taskRegion: string): LogSource {
  const { logDriver = "none", options = {} } = logConfiguration ?? {};
  const { "awslogs-group": group, "awslogs-region": region = taskRegion, "awslogs-stream-prefix": prefix } = options;
  return { container: name, logDriver, logs: logDriver === "awslogs" && group ? { group, region, prefix } : undefined };
}
