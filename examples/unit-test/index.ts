import * as pulumi from "@pulumi/pulumi";
import { GuSSMParameter, ParseDict } from "pulumi-aws-custom-resources";

const images = new ParseDict("images", { names: ["/containers/prod/shop/app"] });
const database = new ParseDict("database", { names: ["/shop/prod/database"] });
const password = new GuSSMParameter("password", { parameter: "/shop/prod/database-password" });

export const image = pulumi.interpolate`shop/web:${images.get("shop/web")}`;
export const databaseUrl = pulumi.interpolate`postgres://shop:${password.value}@${database.get("hosts", 0)}/shop`;
