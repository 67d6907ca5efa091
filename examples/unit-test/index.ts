import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

const images = new ParseDict("images", { names: ["/containers/prod/shop/app"] });
const database = new ParseDict("database", { names: ["/shop/prod/database"] });
const password = new GuSSMParameter("password", { parameter: "/shop/prod/database-password" });
const migrate = new ECSRunTask("migrate", { cluster: "shop", taskDefinition: "shop-web", command: ["migrate"] });

export const migration = migrate.taskArn;
export const image = pulumi.interpolate`shop/web:${images.get("shop/web")}`;
export const databaseUrl = pulumi.interpolate`postgres://shop:${password.value}@${database.get("hosts", 0)}/shop`;
