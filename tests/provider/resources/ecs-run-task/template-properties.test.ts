import assert from "node:assert/strict";
import * as v from "valibot";
import { schema } from "../../../../provider/resources/ecs-run-task/properties";
import { fromTemplate } from "../../../../provider/resources/ecs-run-task/template-properties";
import type { RunTaskRequest, TaskOverride } from "@aws-sdk/client-ecs";

function read(template: object) {
  const warnings: string[] = [];
  const warn = (message: string) => void warnings.push(message);
  const input = fromTemplate(
    { Cluster: "shop", TaskDefinition: "web", ...template },
    { warn, info: warn, progress: warn },
  );
  return { input, warnings };
}

/** How a template's property is treated, whatever its value. */
function treatmentOf(template: object): string {
  try {
    return read(template).warnings.length ? "trigger" : "obeyed";
  } catch {
    return "refused";
  }
}

describe("a task's properties in a template", () => {
  it("have no OncePer, which needs the history in Pulumi's state", () => {
    assert.equal(treatmentOf({ OncePer: ["1.0"] }), "refused");
  });

  // The types make the compiler ask for a row when RunTask gains a member.
  const REQUEST: Record<Exclude<keyof RunTaskRequest, "cluster" | "taskDefinition">, string> = {
    capacityProviderStrategy: "obeyed",
    enableECSManagedTags: "obeyed",
    enableExecuteCommand: "obeyed",
    group: "obeyed",
    launchType: "obeyed",
    networkConfiguration: "obeyed",
    overrides: "obeyed",
    placementConstraints: "obeyed",
    placementStrategy: "obeyed",
    platformVersion: "obeyed",
    propagateTags: "obeyed",
    tags: "obeyed",
    volumeConfigurations: "obeyed",
    count: "refused",
    // These say who asked, and not what runs.
    clientToken: "trigger",
    referenceId: "trigger",
    startedBy: "trigger",
  };
  const OVERRIDES: Record<keyof TaskOverride, string> = {
    containerOverrides: "obeyed",
    cpu: "obeyed",
    ephemeralStorage: "obeyed",
    executionRoleArn: "obeyed",
    memory: "obeyed",
    taskRoleArn: "obeyed",
    inferenceAcceleratorOverrides: "refused",
  };
  const spellings = (name: string) => [name, name[0]!.toUpperCase() + name.slice(1)];

  it("take no member of RunTask's request that changes what runs for a trigger, in either spelling", () => {
    for (const [member, treatment] of Object.entries(REQUEST)) {
      for (const name of spellings(member)) assert.equal(treatmentOf({ [name]: {} }), treatment, name);
    }
    for (const [member, treatment] of Object.entries(OVERRIDES)) {
      for (const name of spellings(member)) assert.equal(treatmentOf({ Overrides: { [name]: {} } }), treatment, name);
    }
  });

  it("read RunTask's shapes at every depth, and leave users' own keys alone", () => {
    const TagSpecifications = [{ ResourceType: "volume", Tags: [{ Key: "Team", Value: "shop" }] }];
    const { input } = read({
      overrides: { containerOverrides: [{ name: "app", environment: [{ name: "Mode", value: "all" }] }] },
      VolumeConfigurations: [{ Name: "data", ManagedEBSVolume: { RoleArn: "role", SizeInGiB: 1, TagSpecifications } }],
      networkConfiguration: { awsvpcConfiguration: { subnets: ["a"], assignPublicIp: "ENABLED" } },
    });
    const { containerOverrides, volumeConfigurations, networkConfiguration } = v.parse(schema, input);
    assert.deepEqual(containerOverrides, [{ name: "app", environment: { Mode: "all" } }]);
    assert.deepEqual(volumeConfigurations?.[0]?.managedEBSVolume.tagSpecifications?.[0]?.tags, { Team: "shop" });
    assert.deepEqual(networkConfiguration, { subnets: ["a"], assignPublicIp: true });
  });

  const refusals: [object, RegExp][] = [
    [{ Overrides: '{"containerOverrides":[]}' }, /^Overrides: must be an object/],
    [{ Overrides: { Command: ["seed"] } }, /^Overrides.Command: is not supported.*ContainerOverrides/],
    [{ Cpu: "256", Overrides: { Cpu: "512" } }, /^Cpu: is given twice/],
    [{ EntryPoint: ["sh"] }, /^EntryPoint: .*task definition/],
    [{ EnvironmentFiles: [] }, /^EnvironmentFiles: .*ContainerOverrides/],
    [{ SecurityGroups: [] }, /^SecurityGroups: .*NetworkConfiguration/],
  ];
  for (const [template, message] of refusals) {
    it(`refuse ${JSON.stringify(template)}`, () => assert.throws(() => read(template), { message }));
  }
});
