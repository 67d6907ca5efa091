import assert from "node:assert/strict";
import { join } from "node:path";
import { urnOf } from "../workflows/story";
import { CHECKOUT } from "../../support/checkout";
import { addPlugin } from "../../support/project-environment";
import { resource, TASK, YamlStack } from "./yaml-stack";
import { failing } from "../../support/local-aws";

describe("the plugin, where workflows cross", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  const PLUGIN = `node "${join(CHECKOUT, "dist/sdk/plugin/main.js")}"`;

  it("changes no dependent of a task that has failed, with --continue-on-error", async () => {
    addPlugin(stack.project, "resource-custom-resources", PLUGIN, "0.1.0");
    stack.aws.commands.bind("broken", failing());
    const service = { name: "/service", type: "String", value: "new" };
    stack.write({
      migrate: resource("ECSRunTask", { ...TASK, command: ["broken"] }, { version: "0.1.0" }),
      service: resource("aws:ssm:Parameter", service, { dependsOn: ["${migrate}"] }),
    });
    assert.match(
      await stack.project.upFails("--continue-on-error"),
      /migrate did not succeed, so the deployment stops/,
    );
    assert.deepEqual([stack.ran(), stack.aws.ssm.find("/service")], [["broken"], undefined]);
  });

  it("never leaves a delete to version 0.1.0 in the up that upgrades it", async () => {
    stack.write({ migrate: resource("ECSRunTask", TASK, { version: "0.1.0" }) });
    await stack.project.up();
    addPlugin(stack.project, "resource-custom-resources", "false", "0.1.0");
    addPlugin(stack.project, "resource-custom-resources", PLUGIN, "8.0.0");
    stack.write({ schema: resource("ECSRunTask", TASK, { version: "8.0.0" }) });
    assert.match(await stack.project.succeeds("up", "--yes"), /Skipped the delete: "schema" stays/);
    await stack.project.up("--expect-no-changes");
    assert.deepEqual(stack.ran(), ["migrate", "migrate"]);
  });

  it("tells a later version's process which jobs stay", async () => {
    addPlugin(stack.project, "resource-custom-resources", PLUGIN, "9.0.0");
    stack.write({ schema: resource("ECSRunTask", TASK, { version: "9.0.0" }) });
    await stack.project.up("--replace", urnOf("ECSRunTask", "schema"));
    assert.deepEqual(stack.ran(), ["migrate"]);
    await stack.project.destroy();
    assert.deepEqual(stack.ran(), ["drop"]);
  });
});

describe("the plugin, with many tasks", function () {
  this.timeout(300_000);
  const stack = new YamlStack();

  it("keeps one list of the jobs that stay for all of them", async () => {
    const names = Array.from({ length: 20 }, (_, at) => `task${at}`);
    const taskOf = (name: string) => resource("ECSRunTask", { ...TASK, command: [name], onDelete: undefined });
    stack.write(Object.fromEntries(names.map((name) => [name, taskOf(name)])));
    await stack.project.up();
    assert.deepEqual(stack.ran().sort(), names.sort());
  });
});
