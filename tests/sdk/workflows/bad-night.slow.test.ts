import { badNight } from "./bad-night";
import { Story } from "./story";

for (const mode of ["local", "lambda"] as const) {
  describe(`a bad night in mode ${mode}`, function () {
    this.timeout(300_000);
    const program = `
      const aws = require("@pulumi/aws");
      const tag = new ParseDict("images", { names: "/images", mode: "local" }).get("shop/web");
      const logConfiguration = { logDriver: "awslogs", options: { "awslogs-group": "/ecs/web", "awslogs-stream-prefix": "ecs" } };
      const containerDefinitions = pulumi.jsonStringify([{ name: "app", image: pulumi.interpolate\`shop/web:\${tag}\`, logConfiguration }]);
      const web = new aws.ecs.TaskDefinition("web", { family: "web", containerDefinitions });
      const oncePer = [tag, new pulumi.Config().requireSecret("tenant")];
      const migrate = new ECSRunTask("migrate", { ...task, taskDefinition: web.arn, oncePer });
      new aws.ssm.Parameter("service", { name: "/service", type: "String", value: tag }, { dependsOn: migrate });
      exports.runs = migrate.runs;`;
    badNight(new Story(program, mode));
  });
}
