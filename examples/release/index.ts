import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, ParseDict } from "pulumi-aws-custom-resources";

const config = new pulumi.Config();
const family = `shop-${pulumi.getStack()}-web`;
const networkConfiguration = {
  subnets: config.requireObject<string[]>("subnets"),
  securityGroups: config.requireObject<string[]>("securityGroups"),
};

// CI writes a new tag to Parameter Store, and the next `pulumi up` releases it.
const images = new ParseDict("images", { names: [config.require("imageParameter")] });
export const image = pulumi.interpolate`${config.require("registry")}/shop/web:${images.get("shop/web")}`;

const cluster = new aws.ecs.Cluster("shop");

const web = new aws.ecs.TaskDefinition("web", {
  family,
  cpu: "256",
  memory: "512",
  networkMode: "awsvpc",
  requiresCompatibilities: ["FARGATE"],
  executionRoleArn: config.require("executionRoleArn"),
  containerDefinitions: pulumi.jsonStringify([
    {
      name: "webapp",
      image,
      // Not in ECSRunTask's `environment`, which anyone who may describe the task can read.
      secrets: [{ name: "DATABASE_URL", valueFrom: config.require("databaseUrlParameter") }],
      logConfiguration: {
        logDriver: "awslogs",
        options: {
          "awslogs-group": `/ecs/${family}`,
          "awslogs-create-group": "true",
          "awslogs-region": cluster.region,
          "awslogs-stream-prefix": "ecs",
        },
      },
    },
  ]),
});

// A new image is a new revision of the definition, and so one run of the migration.
const migrate = new ECSRunTask("migrate", {
  cluster: cluster.arn,
  taskDefinition: web.arn,
  command: ["python", "manage.py", "migrate"],
  launchType: "FARGATE",
  networkConfiguration,
});
export const migration = migrate.taskArn;

// If the migration fails, the service stays on the revision that it has.
new aws.ecs.Service(
  "web",
  { cluster: cluster.arn, taskDefinition: web.arn, desiredCount: 2, launchType: "FARGATE", networkConfiguration },
  { dependsOn: migrate },
);
