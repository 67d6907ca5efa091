import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

const webTag = new ParseDict("images", { names: ["/containers/dev/shop/app"] }).get("shop/web");
const migrate = new ECSRunTask("migrate", {
  cluster: "shop-dev",
  taskDefinition: "shop-dev-web",
  command: ["python", "manage.py", "migrate"],
  environment: { RELEASE: webTag },
  networkConfiguration: { subnets: ["subnet-0123456789abcdef0"] },
});

export const databasePassword = new GuSSMParameter("password", { parameter: "/shop/dev/database-password" }).value;
export const released = pulumi.all([webTag, migrate.taskArn]).apply(([tag]) => `shop/web:${tag}`);
