import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

/** The whole program is a function, so that each test can run it with other mocks. */
export function createShop() {
  const stack = pulumi.getStack();
  const images = new ParseDict("images", { names: [`/containers/${stack}/shop/app`] });
  const database = new ParseDict("database", { names: [`/shop/${stack}/database`] });
  const password = new GuSSMParameter("password", { parameter: `/shop/${stack}/database-password` });
  const image = pulumi.interpolate`shop/web:${images.get("shop/web")}`;

  const cluster = new aws.ecs.Cluster("shop");
  const web = new aws.ecs.TaskDefinition("web", {
    family: `shop-${stack}-web`,
    containerDefinitions: pulumi.jsonStringify([{ name: "webapp", image, memory: 512 }]),
  });

  // The migration runs in the new image, once for each image. Going back to an earlier release runs nothing.
  const migrate = new ECSRunTask("migrate", {
    cluster: cluster.arn,
    taskDefinition: web.arn,
    command: ["python", "manage.py", "migrate"],
    oncePer: [image],
  });
  new aws.ecs.Service("web", { cluster: cluster.arn, taskDefinition: web.arn }, { dependsOn: migrate });

  const databaseUrl = pulumi.interpolate`postgres://shop:${password.value}@${database.get("hosts", 0)}/shop`;
  return { image, databaseUrl };
}
