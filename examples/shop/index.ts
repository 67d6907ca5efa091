import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

const config = new pulumi.Config();

// CI keeps the current image tags in Parameter Store, as JSON such as {"shop/web": "1.4.2"}.
const images = new ParseDict("images", { names: config.requireObject<string[]>("imageParameters") });
export const webTag = images.get("shop/web");
export const proxyTag = images.get("proxy");

// A SecureString is a secret without being told.
const password = new GuSSMParameter("password", { parameter: config.require("passwordParameter") });
export const databasePassword = password.value;

// The migration runs once for each new web tag.
const migrate = new ECSRunTask("migrate", {
  cluster: config.require("cluster"),
  taskDefinition: config.require("taskDefinition"),
  command: ["python", "manage.py", "migrate"],
  environment: { RELEASE: webTag },
  launchType: "FARGATE",
  networkConfiguration: config.requireObject<{ subnets: string[]; securityGroups?: string[] }>("network"),
});

// This stands for the service: it changes only after the migration has succeeded.
export const released = pulumi.all([webTag, migrate.taskArn]).apply(([tag]) => `shop/web:${tag}`);
