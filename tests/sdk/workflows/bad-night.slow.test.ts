import assert from "node:assert/strict";
import { badNight } from "./bad-night";
import { Story } from "./story";
import { failing } from "../../support/local-aws";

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

describe("oncePer after a destroy that has failed", function () {
  this.timeout(300_000);
  const story = new Story(
    `const first = new AwsCustomResource("first", { onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "/first" } } });
    const second = new Plain("second", "2", { dependsOn: first });
    const third = new Plain("third", second.made);
    new ECSRunTask("migrate", { ...task, environment: { THIRD: third.made }, oncePer: [given.tag] });`,
  );
  const up = (tag: string, ...args: string[]) => (story.give({ tag }), story.project.up(...args));

  it("keeps its history if the onDelete has failed, through a run by hand too", async () => {
    await up("1.0");
    await up("1.1");
    story.aws.commands.bind("drop", failing());
    await story.project.fails("destroy", "--yes", "--skip-preview");
    await up("1.1", "--target-replace", "**:ECSRunTask**::migrate");
    await up("1.0");
    assert.deepEqual(story.ran(), ["migrate", "migrate", "drop", "migrate"]);
  });

  it("starts afresh if the onDelete has run, although ECS has forgotten that", async () => {
    story.aws.commands.bind("drop");
    assert.match(await story.project.fails("destroy", "--yes", "--skip-preview"), /ParameterNotFound/);
    const { resources } = await story.project.exportState();
    assert.ok(resources.some(({ urn }) => urn.endsWith("::migrate-nonce")));
    for (const task of story.aws.commands.tasks()) task.forget();
    await up("1.0");
    await up("1.1");
    assert.deepEqual(story.ran(), ["drop", "migrate", "migrate"]);
  });
});
