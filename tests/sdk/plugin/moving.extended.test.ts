import assert from "node:assert/strict";
import { urnOf } from "../workflows/story";
import { addLanguage } from "../../support/languages";
import { JAVASCRIPT } from "../../support/project-folder";
import { resource, TASK, YamlStack } from "./yaml-stack";
import { failing } from "../../support/local-aws";

const CALLS = {
  onCreate: {
    service: "SSM",
    action: "PutParameter",
    parameters: { Name: "/note", Value: "kept", Type: "String" },
    physicalResourceId: { responsePath: "Version" },
  },
  onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "/note" } },
};

const NODE = `
  const { AwsCustomResource, ECSRunTask, ParseDict } = require("pulumi-aws-custom-resources");
  const images = new ParseDict("images", { names: ["/images"], serial: 1 });
  const migrate = new ECSRunTask("migrate", { ...${JSON.stringify(TASK)}, environment: { RELEASE: images.get("shop/web") } });
  const note = new AwsCustomResource("note", ${JSON.stringify(CALLS)});
  Object.assign(exports, { tag: images.get("shop/web"), task: migrate.taskArn, version: note.getResponseField("Version") });`;

const PYTHON = `
import pulumi
from pulumi_custom_resources import AwsCustomResource, ECSRunTask, ParseDict
images = ParseDict("images", names=["/images"], serial=1)
migrate = ECSRunTask("migrate", cluster="shop", task_definition="web", command=["migrate"],
    on_delete={"command": ["drop"]}, environment={"RELEASE": images.get(key="shop/web")})
note = AwsCustomResource("note", on_delete=${JSON.stringify(CALLS.onDelete)}, on_create={"service": "SSM", "action": "PutParameter",
    "parameters": ${JSON.stringify(CALLS.onCreate.parameters)}, "physical_resource_id": {"response_path": "Version"}})
pulumi.export("tag", images.get(key="shop/web"))
pulumi.export("task", migrate.task_arn)
pulumi.export("version", note.get_response_field(path="Version"))
`;

for (const mode of ["local", "lambda"] as const) {
  describe(`a stack in mode ${mode} that is rewritten in another language`, function () {
    this.timeout(600_000);
    const stack = new YamlStack(mode);
    let outputs: unknown;

    const inNode = () => {
      stack.project.write("Pulumi.yaml", JAVASCRIPT["Pulumi.yaml"]);
      stack.project.write("index.js", NODE);
    };

    async function runsNothing(): Promise<void> {
      stack.aws.calls.length = 0;
      await stack.project.up();
      assert.deepEqual(await stack.project.outputs(), outputs);
      assert.deepEqual(
        stack.aws.calls.filter(({ action }) => /Put|Delete|Run|Update|Create/.test(action)),
        [],
      );
    }

    it("is first deployed from Node, with a read that holds its value", async () => {
      inNode();
      await stack.project.up();
      outputs = await stack.project.outputs();
      assert.deepEqual(stack.ran(), ["migrate"]);
      stack.aws.ssm.put("/images", '{"shop/web": "2.0.0"}');
    });

    it("runs nothing in YAML", async () => {
      const tag = '${images.values["shop/web"]}';
      stack.write(
        {
          images: resource("ParseDict", { names: ["/images"], serial: 1 }),
          migrate: resource("ECSRunTask", { ...TASK, environment: { RELEASE: tag } }),
          note: resource("AwsCustomResource", CALLS),
        },
        { tag, task: "${migrate.taskArn}", version: "${note.responseFields.Version}" },
      );
      assert.doesNotMatch(await stack.project.preview(), /(will|may) (run|call)|to (create|delete|replace)/);
      await runsNothing();
    });

    if (mode === "local") {
      it("runs nothing in Python, whose absent key is one clear error", async () => {
        await addLanguage(stack.project, "python");
        stack.project.write("Pulumi.yaml", "{ name: test, runtime: python }");
        stack.project.write("__main__.py", PYTHON);
        await runsNothing();

        stack.project.write("__main__.py", `${PYTHON}pulumi.export("typo", images.get(key="shop/wev"))`);
        const shown = await stack.project.fails("preview");
        assert.match(shown, /The dictionary has no "shop\/wev"\. Did you mean "shop\/web"\?/);
        assert.doesNotMatch(shown, /\.js:\d|prematurely/);
      });
    }

    it("runs nothing on the way back, and can then be destroyed", async () => {
      inNode();
      await runsNothing();
      await stack.project.destroy();
      assert.deepEqual(stack.ran(), ["drop"]);
      assert.equal(stack.aws.ssm.find("/note"), undefined);
    });
  });
}

describe("a stack whose replacement fails as it moves to Node", function () {
  this.timeout(300_000);
  const stack = new YamlStack();

  it("can be refreshed while the plugin's children wait for their delete", async () => {
    const { project } = stack;
    stack.write({ migrate: resource("ECSRunTask", TASK) });
    await project.up();
    stack.aws.commands.bind("migrate", failing());
    project.write("Pulumi.yaml", JAVASCRIPT["Pulumi.yaml"]);
    project.write(
      "index.js",
      `new (require("pulumi-aws-custom-resources").ECSRunTask)("migrate", ${JSON.stringify(TASK)});`,
    );
    assert.match(await project.upFails("--replace", urnOf("ECSRunTask", "migrate")), /exited with code 1/);
    assert.match(await project.succeeds("refresh", "--yes", "--skip-preview"), /unchanged/);
  });
});
