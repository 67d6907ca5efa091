import { createHash } from "node:crypto";
import * as aws from "@pulumi/aws";
import type * as awsx from "@pulumi/awsx";
import * as pulumi from "@pulumi/pulumi";
import { plainArgs } from "./args";

const assumeRolePolicy = JSON.stringify({
  Version: "2012-10-17",
  Statement: [{ Effect: "Allow", Principal: { Service: "ecs-tasks.amazonaws.com" }, Action: "sts:AssumeRole" }],
});

const policyArn = "arn:aws:iam::aws:policy/service-role/AmazonECSTaskExecutionRolePolicy";

const shortHash = (text: string) => createHash("sha1").update(text).digest("hex").slice(0, 8);

/** A task definition with its two roles and its log group. Nothing depends on the execution role's policy. */
export function fargateTaskDefinition(
  name: string,
  args: awsx.ecs.FargateTaskDefinitionArgs,
  parent: pulumi.Resource,
): pulumi.Inputs {
  const { family, cpu, memory } = plainArgs("FargateTaskDefinition", args, ["family", "cpu", "memory", "container"]);
  const container = plainArgs("container", args.container, ["name", "image", "essential"]);
  if (!cpu || !memory) throw new Error("The awsx stand-in has no defaults for cpu and memory.");

  const roleOf = (kind: string) => new aws.iam.Role(`${name}-${kind}`, { assumeRolePolicy }, { parent });
  const [taskRole, executionRole] = [roleOf("task"), roleOf("execution")];
  const attachment = { role: executionRole.name, policyArn };
  new aws.iam.RolePolicyAttachment(`${name}-execution-${shortHash(policyArn)}`, attachment, { parent });
  const logGroup = new aws.cloudwatch.LogGroup(name, {}, { parent });
  const options = {
    "awslogs-group": logGroup.name,
    "awslogs-region": logGroup.region,
    "awslogs-stream-prefix": container.name,
  };
  const containerDefinitions = pulumi.jsonStringify([
    { ...container, logConfiguration: { logDriver: "awslogs", options } },
  ]);
  const familyOfImage = containerDefinitions.apply((text) => `${name}-${shortHash(pulumi.getStack() + text)}`);
  const taskDefinition = new aws.ecs.TaskDefinition(
    name,
    {
      family: (family as pulumi.Input<string> | undefined) ?? familyOfImage,
      cpu,
      memory,
      networkMode: "awsvpc",
      requiresCompatibilities: ["FARGATE"],
      taskRoleArn: taskRole.arn,
      executionRoleArn: executionRole.arn,
      containerDefinitions,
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
