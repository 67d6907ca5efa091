import assert from "node:assert/strict";
import { MINUTE, rule } from "./world";

const ROLE = "arn:aws:iam::000000000000:role/migrate";
const NETWORK = { networkConfiguration: { subnets: ["subnet-1"] } };

describe("ECSRunTask's request", () => {
  rule("carries every arg", async (world) => {
    const taskDefinition = world.aws.ecs.addTaskDefinition("web", { networkMode: "awsvpc" });
    const asGiven = {
      capacityProviderStrategy: [{ capacityProvider: "spare", weight: 2, base: 1 }],
      platformVersion: "1.4.0",
      placementConstraints: [{ type: "memberOf", expression: "attribute:zone == a" }],
      placementStrategy: [{ type: "binpack", field: "memory" }],
      enableExecuteCommand: true,
      propagateTags: "TASK_DEFINITION",
    };
    const network = { subnets: ["subnet-1"], securityGroups: ["sg-1"] };
    const roles = { taskRoleArn: ROLE, executionRoleArn: `${ROLE}-execution` };
    await world.up({
      ...asGiven,
      ...roles,
      command: ["sh", "-c", "echo ${HOME}", ""],
      environment: { EMPTY: "", constructor: "kept" },
      networkConfiguration: { ...network, assignPublicIp: true },
      cpu: 512,
      memory: "2 GB",
      tags: { team: "shop" },
    });
    const { startedBy, clientToken, ...request } = world.runs[0]!.placement.request;
    assert.ok(startedBy && clientToken);
    const environment = [
      { name: "EMPTY", value: "" },
      { name: "constructor", value: "kept" },
    ];
    const containerOverrides = [{ name: "app", command: ["sh", "-c", "echo ${HOME}", ""], environment }];
    assert.deepEqual(
      { ...request, overrides: world.runs[0]!.overrides },
      {
        ...asGiven,
        cluster: "shop",
        taskDefinition,
        overrides: { ...roles, cpu: "512", memory: "2 GB", containerOverrides },
        networkConfiguration: { awsvpcConfiguration: { ...network, assignPublicIp: "ENABLED" } },
        tags: [
          { key: "pulumi:component", value: "it" },
          { key: "pulumi:project", value: "test" },
          { key: "pulumi:stack", value: "dev" },
          { key: "team", value: "shop" },
        ],
      },
    );
  });

  rule("carries storage, volumes, and the overrides of each container", async (world) => {
    const containerDefinitions = [{ name: "proxy", essential: false }, { name: "app" }];
    const volumes = [{ name: "data", configuredAtLaunch: true }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions, volumes });
    const volume = { roleArn: ROLE, sizeInGiB: 100, terminationPolicy: { deleteOnTermination: false } };
    const limits = {
      cpu: 128,
      memory: 256,
      memoryReservation: 64,
      environmentFiles: [{ type: "s3", value: "arn:aws:s3:::shop/proxy.env" }],
      resourceRequirements: [{ type: "GPU", value: "1" }],
    };
    await world.up({
      environment: { A: "own" },
      ephemeralStorage: { sizeInGiB: 50 },
      volumeConfigurations: [
        { name: "data", managedEBSVolume: { ...volume, tagSpecifications: [{ tags: { a: "b" } }] } },
      ],
      containerOverrides: [
        { name: "proxy", command: ["serve"], environment: { PORT: "80" }, ...limits },
        { name: "app", environment: { A: "overridden", B: "kept" }, memory: 512 },
      ],
      group: "migrations",
      enableECSManagedTags: true,
    });
    const { overrides, placement } = world.runs[0]!;
    const { volumeConfigurations, group, enableECSManagedTags } = placement.request;
    const environment = [
      { name: "A", value: "own" },
      { name: "B", value: "kept" },
    ];
    assert.deepEqual(overrides, {
      ephemeralStorage: { sizeInGiB: 50 },
      containerOverrides: [
        { name: "app", command: ["migrate"], environment, memory: 512 },
        { name: "proxy", command: ["serve"], environment: [{ name: "PORT", value: "80" }], ...limits },
      ],
    });
    const tagSpecifications = [{ resourceType: "volume", tags: [{ key: "a", value: "b" }] }];
    assert.deepEqual(volumeConfigurations, [{ name: "data", managedEBSVolume: { ...volume, tagSpecifications } }]);
    assert.deepEqual([group, enableECSManagedTags], ["migrations", true]);
  });

  rule("gives onDelete neither the command nor the variables of the container's override", async (world) => {
    const containerOverrides = [{ name: "app", command: ["seed"], environment: { A: "1" }, memory: 512 }];
    await world.up({ command: undefined, containerOverrides, onDelete: { command: ["drop"] } });
    await world.resource.destroy();
    assert.deepEqual(world.runs[0]!.command, ["seed"]);
    assert.deepEqual(world.runs[1]!.overrides, {
      containerOverrides: [{ name: "app", command: ["drop"], memory: 512 }],
    });
  });

  rule("reaches Managed Instances through their capacity provider alone", async (world) => {
    const capacityProviderStrategy = [{ capacityProvider: "managed" }];
    await assert.rejects(world.preview({ launchType: "MANAGED_INSTANCES" }), /launchType: .*capacityProviderStrategy/);
    world.script({ startupMs: 20 * MINUTE });
    await world.up({ launchType: "MANAGED_INSTANCES", capacityProviderStrategy });
    await world.up({ capacityProviderStrategy });
    assert.deepEqual(
      world.runs.map(({ placement: { request } }) => [request.launchType, request.capacityProviderStrategy]),
      [[undefined, capacityProviderStrategy]],
    );
  });

  rule("is not held back by a restartPolicy that is off, or a sidecar's", async (world) => {
    const containerDefinitions = [
      { name: "app", restartPolicy: { enabled: false } },
      { name: "proxy", essential: false, restartPolicy: { enabled: true } },
    ];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    await world.up();
    assert.deepEqual(world.warnings, []);
  });

  rule("runs the only essential container's own command by default", async (world) => {
    const containerDefinitions = [
      { name: "proxy", essential: false },
      { name: "job", command: ["own"] },
    ];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions });
    await world.up({ command: undefined });
    assert.deepEqual(world.runs[0]!.command, ["own"]);
  });
});

describe("ECSRunTask refuses, before any task starts,", () => {
  const long = { A: "x".repeat(8192) };
  // prettier-ignore
  const cases: [string, object, RegExp][] = [
    ["an unknown container", { taskDefinition: "pair", containerName: "ap" }, /^containerName: pair:1 has no container "ap". It has app, proxy\.$/],
    ["to choose among essential containers", { taskDefinition: "pair" }, /^containerName: is required.*app, proxy/],
    ["a command in one string", { command: "rails db:migrate" }, /^command: must be a list.*\["sh", "-c"/],
    ["an empty command", { command: [] }, /^command: must not be empty/],
    ["a launch type with a strategy", { launchType: "EC2", capacityProviderStrategy: [{ capacityProvider: "a" }] }, /^launchType: cannot be combined with capacityProviderStrategy. Remove/],
    ["a missing network", { taskDefinition: "vpc" }, /^networkConfiguration: is required.*Give its subnets/],
    ["a network that is not allowed", NETWORK, /^networkConfiguration: is not allowed.*Remove it/],
    ["no subnets", { networkConfiguration: { subnets: [] } }, /^networkConfiguration.subnets: must name/],
    ["ECS's word for a public IP", { networkConfiguration: { subnets: ["a"], assignPublicIp: "ENABLED" } }, /assignPublicIp: must be true or false/],
    ["overrides that are too long", { environment: long }, /^command and environment: .*8,192. Move long values/],
    ["an onDelete that is too long", { onDelete: { command: ["drop"], environment: long } }, /^onDelete: .*8,192/],
    ["an override for an unknown container", { containerOverrides: [{ name: "ap" }] }, /^containerOverrides: web:1 has no container "ap". It has app\.$/],
    ["two overrides for one container", { containerOverrides: [{ name: "app" }, { name: "app" }] }, /^containerOverrides: must name each container once/],
    ["two commands for one container", { containerOverrides: [{ name: "app", command: ["seed"] }] }, /^command: .*containerOverrides.*Remove one/],
    ["too little storage", { ephemeralStorage: { sizeInGiB: 20 } }, /^ephemeralStorage.sizeInGiB: must be a whole number from 21 to 200/],
    ["a volume without a role", { volumeConfigurations: [{ name: "data", managedEBSVolume: { sizeInGiB: 1 } }] }, /managedEBSVolume.roleArn: is required/],
    ["a variable that is no string", { environment: { PORT: 80 } }, /^environment: the value of PORT must be a string/],
    ["a service's tags", { propagateTags: "SERVICE" }, /^propagateTags: must be one of/],
    ["a timeout of nothing", { timeoutSeconds: 0 }, /^timeoutSeconds: must be a whole number/],
    ["a misspelt arg", { comand: ["a"] }, /^comand: is not an argument.*command/],
    ["an unknown cluster", { cluster: "shoop" }, /^cluster: shoop does not exist in eu-west-1/],
    ["an unknown family", { taskDefinition: "wbe" }, /^taskDefinition: wbe does not exist in eu-west-1/],
    ["an unknown revision", { taskDefinition: "web:9" }, /^taskDefinition: web:9 does not exist/],
  ];
  for (const [what, args, message] of cases) {
    rule(what, async (world) => {
      world.aws.ecs.addTaskDefinition("pair", { containerDefinitions: [{ name: "app" }, { name: "proxy" }] });
      world.aws.ecs.addTaskDefinition("vpc", { networkMode: "awsvpc" });
      assert.match(await world.failure(args), message);
      assert.deepEqual(world.aws.callsTo("ecs:RunTask"), []);
    });
  }
});

describe("ECSRunTask names a missing permission at once:", () => {
  const actions = ["DescribeTaskDefinition", "ListTasks", "RunTask", "TagResource", "DescribeTasks"];
  for (const action of [...actions.map((name) => `ecs:${name}`), "iam:PassRole"]) {
    rule(action, async (world) => {
      world.aws.faults.deny(action);
      const began = world.clock.now();
      assert.match(await world.failure({ taskRoleArn: ROLE, tags: { a: "b" } }), new RegExp(`Allow ${action}\\.`));
      assert.ok(world.clock.now() - began < 1000);
    });
  }
});
