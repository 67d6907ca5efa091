// Releases a shop's web service. The cluster, the network, the execution role and the log group exist already.
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

const config = new pulumi.Config();
const family = `shop-${pulumi.getStack()}-web`;
const cluster = config.require("cluster");
const networkConfiguration = config.requireObject<{ subnets: string[]; securityGroups?: string[] }>("network");

// CI keeps the current image tags in Parameter Store, as JSON such as {"shop/web": "1.4.2"}.
// ParseDict merges all the parameters that it is given into one dictionary.
const images = new ParseDict("images", { names: config.requireObject<string[]>("imageParameters") });
export const webTag = images.get("shop/web");
export const proxyTag = images.get("proxy");
const image = pulumi.interpolate`shop/web:${webTag}`;

// The parameter is a SecureString, so its value becomes a Pulumi secret.
const password = new GuSSMParameter("password", { parameter: config.require("passwordParameter") });
export const databasePassword = password.value;

// A new tag makes a new revision of the task definition.
const web = new aws.ecs.TaskDefinition("web", {
  family,
  requiresCompatibilities: ["FARGATE"],
  networkMode: "awsvpc",
  cpu: "256",
  memory: "512",
  executionRoleArn: config.require("executionRoleArn"),
  containerDefinitions: pulumi.jsonStringify([
    {
      name: "web",
      image,
      logConfiguration: {
        logDriver: "awslogs",
        options: {
          "awslogs-group": `/ecs/${family}`,
          "awslogs-region": aws.config.region,
          "awslogs-stream-prefix": "ecs",
        },
      },
    },
  ]),
});

// The migration runs in the new image, once for each tag. Going back to an earlier tag runs nothing.
const migrate = new ECSRunTask("migrate", {
  cluster,
  taskDefinition: web.arn,
  command: ["python", "manage.py", "migrate"],
  oncePer: [webTag],
  launchType: "FARGATE",
  networkConfiguration,
});

// Pulumi updates the service only after the migration has succeeded.
const service = new aws.ecs.Service(
  "web",
  { cluster, taskDefinition: web.arn, desiredCount: 1, launchType: "FARGATE", networkConfiguration },
  { dependsOn: migrate },
);

// This output waits for the service, so it keeps the old image when a migration fails.
export const released = service.taskDefinition.apply(() => image);
