const pulumi = require("@pulumi/pulumi");
const { ECSRunTask, GuSSMParameter, ParseDict } = require("pulumi-aws-custom-resources");

const webTag = new ParseDict("images", { names: ["/containers/dev/shop/app"] }).get("shop/web");
const migrate = new ECSRunTask("migrate", {
  cluster: "shop-dev",
  taskDefinition: "shop-dev-web",
  command: ["python", "manage.py", "migrate"],
  environment: { RELEASE: webTag },
  networkConfiguration: { subnets: ["subnet-0123456789abcdef0"] },
});

exports.databasePassword = new GuSSMParameter("password", { parameter: "/shop/dev/database-password" }).value;
exports.released = pulumi.all([webTag, migrate.taskArn]).apply(([tag]) => `shop/web:${tag}`);
