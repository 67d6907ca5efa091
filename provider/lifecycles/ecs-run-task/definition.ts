import { DescribeTaskDefinitionCommand, ECSClient, type TaskDefinition } from "@aws-sdk/client-ecs";
import { NotFoundError } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import type { Properties } from "./properties";

/** What a run needs to know of its task definition. */
export interface Definition {
  arn: string;
  family: string;
  /** The container that counts. */
  container: string;
  essential: string[];
  roles: string[];
  /** Absent unless the container logs to CloudWatch. */
  logs?: { group: string; region: string; prefix?: string };
}

export async function describeDefinition(context: Context, taskDefinition: string): Promise<TaskDefinition> {
  try {
    const reply = await context.client(ECSClient).send(new DescribeTaskDefinitionCommand({ taskDefinition }));
    return reply.taskDefinition ?? {};
  } catch (cause) {
    if (cause instanceof Error && /unable to describe task definition/i.test(cause.message)) {
      throw new NotFoundError(
        `taskDefinition: ${taskDefinition} does not exist in ${context.region}. Check the name, the account and the region.`,
      );
    }
    throw new Error(`Cannot read the task definition ${taskDefinition}`, { cause });
  }
}

/** Reads the definition, and refuses properties that do not fit it. */
export async function definitionOf(properties: Properties, context: Context): Promise<Definition> {
  const found = await describeDefinition(context, properties.taskDefinition);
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
  const container = containers.find((it) => it.name === name);
  if (!container) {
    throw new Error(
      `containerName: ${label} has no container "${name}". It has ${containers.map((it) => it.name).join(", ")}.`,
    );
  }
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

  const { logDriver, options = {} } = container.logConfiguration ?? {};
  const {
    "awslogs-group": group,
    "awslogs-region": region = context.region,
    "awslogs-stream-prefix": prefix,
  } = options;
  const roles = [properties.taskRoleArn ?? found.taskRoleArn, properties.executionRoleArn ?? found.executionRoleArn];
  return {
    arn,
    family,
    container: name,
    essential,
    roles: roles.filter((role) => role !== undefined),
    logs: logDriver === "awslogs" && group ? { group, region, prefix } : undefined,
  };
}
