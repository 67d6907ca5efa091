import * as aws from "@pulumi/aws";
import * as awsx from "@pulumi/awsx";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, LifecycleResource, ParseDict } from "pulumi-aws-custom-resources";
import { taskFamily } from "./task-family";

const name = `${pulumi.getProject()}-${pulumi.getStack()}`;

// Each task gets a public address to pull its image, which costs less than a NAT gateway.
// The security group lets no connection in.
const vpc = new awsx.ec2.Vpc("network", {
  numberOfAvailabilityZones: 2,
  subnetStrategy: "Auto",
  subnetSpecs: [{ type: "Public", cidrMask: 24 }],
  natGateways: { strategy: "None" },
});
const securityGroup = new aws.ec2.SecurityGroup("tasks", {
  vpcId: vpc.vpcId,
  egress: [{ protocol: "tcp", fromPort: 443, toPort: 443, cidrBlocks: ["0.0.0.0/0"] }],
});
const networkConfiguration = { subnets: vpc.publicSubnetIds, securityGroups: [securityGroup.id], assignPublicIp: true };
const cluster = new aws.ecs.Cluster("cluster");

// `dict set` owns this parameter, and the program only reads it.
// An `aws.ssm.Parameter` for it would write an old tag back whenever you edited that resource.
export const parameterName = `/${name}/images`;
const tag = new ParseDict("images", { names: [parameterName] }).get("web");
export const image = pulumi.interpolate`public.ecr.aws/docker/library/nginx:${tag}`;

// A new tag makes a new revision of the task definition. awsx adds the roles and the log group.
// `family` is there only so that `pulumi destroy` also deletes the old revisions.
const family = new LifecycleResource("family", { lifecycle: taskFamily, properties: { name }, mode: "local" });
const web = new awsx.ecs.FargateTaskDefinition("web", {
  family: family.get("name"),
  cpu: "256",
  memory: "512",
  container: { name: "web", image, essential: true },
});
const { taskDefinition } = web;

// The migration runs in the new image, once for each tag. Going back to an earlier tag runs nothing.
// It needs the VPC's routes and the execution role's policy. List any that you add in `dependsOn` too.
const migrate = new ECSRunTask(
  "migrate",
  {
    cluster: cluster.arn,
    taskDefinition: taskDefinition.arn,
    command: ["sh", "-c", new pulumi.Config().require("migration")],
    oncePer: [tag],
    launchType: "FARGATE",
    networkConfiguration,
  },
  { dependsOn: [vpc, web] },
);

// Pulumi updates the service only after the migration has succeeded.
const { service } = new awsx.ecs.FargateService(
  "web",
  { cluster: cluster.arn, taskDefinition: taskDefinition.arn, networkConfiguration, propagateTags: "SERVICE" },
  { dependsOn: migrate },
);

export const clusterName = cluster.name;
export const serviceName = service.name;
export const migrationTask = migrate.taskArn;
