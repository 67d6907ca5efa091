import { badNight } from "../workflows/bad-night";
import { resource, TASK, YamlStack } from "./yaml-stack";

describe("a bad night through the plugin", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  before(() => {
    const tag = '${images.plainValues["shop/web"]}';
    const options = { "awslogs-group": "/ecs/web", "awslogs-stream-prefix": "ecs" };
    const app = { name: "app", image: `shop/web:${tag}`, logConfiguration: { logDriver: "awslogs", options } };
    const resources = {
      images: resource("ParseDict", { names: "/images" }),
      web: resource("aws:ecs:TaskDefinition", { family: "web", containerDefinitions: { "fn::toJSON": [app] } }),
      migrate: resource("ECSRunTask", { ...TASK, taskDefinition: "${web.arn}", oncePer: [tag, "${tenant}"] }),
      service: resource(
        "aws:ssm:Parameter",
        { name: "/service", type: "String", value: tag },
        { dependsOn: ["${migrate}"] },
      ),
    };
    stack.write(resources, { runs: "${migrate.runs}" }, { config: { tenant: { type: "string", secret: true } } });
  });
  badNight(stack);
});
