import * as aws from "@pulumi/aws";
import type * as awsx from "@pulumi/awsx";
import * as pulumi from "@pulumi/pulumi";
import { plainArgs } from "./args";

const assumeRolePolicy = JSON.stringify({
  Version: "2012-10-17",
  Statement: [{ Effect: "Allow", Principal: { Service: "ecs-tasks.amazonaws.com" }, Action: "sts:AssumeRole" }],
});

/** A task definition with its two roles and its log group. It leaves out the execution role's policy. */
export function fargateTaskDefinition(
  name: string,
  args: awsx.ecs.FargateTaskDefinitionArgs,
  parent: pulumi.Resource,
): pulumi.Inputs {
  const { family, cpu, memory } = plainArgs("FargateTaskDefinition", args, ["family", "cpu", "memory", "container"]);
  const container = plainArgs("container", args.container, ["name", "image", "essential"]);
  if (!family || !cpu || !memory) throw new Error("The awsx stand-in has no defaults for family, cpu and memory.");

  const roleArn = (kind: string) => new aws.iam.Role(`${name}-${kind}`, { assumeRolePolicy }, { parent }).arn;
  const logGroup = new aws.cloudwatch.LogGroup(name, {}, { parent });
  const options = {
    "awslogs-group": logGroup.name,
    "awslogs-region": logGroup.region,
    "awslogs-stream-prefix": container.name,
  };
  const taskDefinition = new aws.ecs.TaskDefinition(
    name,
    {
      family: family as pulumi.Input<string>,
      cpu,
      memory,
      networkMode: "awsvpc",
      requiresCompatibilities: ["FARGATE"],
      taskRoleArn: roleArn("task"),
      executionRoleArn: roleArn("execution"),
      containerDefinitions: pulumi.jsonStringify([
        { ...container, logConfiguration: { logDriver: "awslogs", options } },
      ]),
    },
    { parent },
  );
  return { taskDefinition, logGroup };
}

export function fargateService(
  name: string,
  args: awsx.ecs.FargateServiceArgs,
  parent: pulumi.Resource,
): pulumi.Inputs {
  plainArgs("FargateService", args, ["cluster", "taskDefinition", "networkConfiguration", "propagateTags"]);
  if (!args.taskDefinition || !args.networkConfiguration) {
    throw new Error("The awsx stand-in has no defaults for taskDefinition and networkConfiguration.");
  }
  const settings = { ...args, desiredCount: 1, launchType: "FARGATE", waitForSteadyState: true };
  return { service: new aws.ecs.Service(name, settings, { parent }) };
}
