import assert from "node:assert/strict";
import { ARGS, MINUTE, rule } from "./world";

const ROLE = "arn:aws:iam::000000000000:role/migrate";
const ON_DELETE = { onDelete: { command: ["drop"], environment: { SURE: "yes" } } };

describe("ECSRunTask runs once", () => {
  const changes = {
    triggers: [{ release: 2 }],
    command: ["migrate", "--all"],
    environment: { VERBOSE: "1" },
    launchType: "EC2",
    capacityProviderStrategy: [{ capacityProvider: "spare" }],
    platformVersion: "1.4.0",
    placementConstraints: [{ type: "distinctInstance" }],
    placementStrategy: [{ type: "random" }],
    cpu: 512,
    memory: "1024",
    taskRoleArn: ROLE,
    executionRoleArn: ROLE,
    enableExecuteCommand: true,
    propagateTags: "TASK_DEFINITION",
    ephemeralStorage: { sizeInGiB: 50 },
    containerOverrides: [{ name: "app", memory: 512 }],
    group: "migrations",
    cluster: "other",
    taskDefinition: "other",
  };
  for (const [arg, value] of Object.entries(changes)) {
    rule(`when ${arg} changes`, async (world) => {
      world.aws.ecs.addCluster("other");
      world.aws.ecs.addTaskDefinition("other");
      await world.up();
      assert.equal(await world.up({ [arg]: value }), "update");
      assert.equal(world.runs.length, 2);
      assert.equal(world.resource.data.taskArn, world.runs[1]!.arn);
    });
  }

  rule("when the container or the network changes", async (world) => {
    const containerDefinitions = [{ name: "app" }, { name: "tools", essential: false }];
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions, networkMode: "awsvpc" });
    const networkConfiguration = { subnets: ["subnet-1"] };
    await world.up({ networkConfiguration });
    await world.up({ networkConfiguration, containerName: "tools" });
    await world.up({ networkConfiguration: { subnets: ["subnet-2"] }, containerName: "tools" });
    assert.equal(world.runs.map((run) => run.container.name).join(), "app,tools,tools");
  });

  rule("when a family has a new revision, unless the revision is named", async (world) => {
    await world.up();
    world.aws.ecs.addTaskDefinition("web");
    await world.up();
    world.aws.ecs.addTaskDefinition("web");
    await world.up({ taskDefinition: "web:2" });
    assert.equal(world.runs.map((run) => run.placement.definition.revision).join(), "1,2");
  });

  rule("when an arg goes back to an earlier value", async (world) => {
    for (const release of [1, 2, 1, 2]) await world.up({ triggers: [release] });
    assert.equal(world.runs.length, 4);
  });

  rule("in each new account or region, and never fires onDelete for the move", async (world) => {
    const account = "111111111111";
    for (const place of [{ region: "us-east-1" }, { account }]) {
      world.aws.in(place).ecs.addCluster("shop");
      world.aws.in(place).ecs.addTaskDefinition("web");
    }
    const roleArn = world.aws.sts.addRole("deploy", { account, trusts: [world.aws.account] });
    await world.up(ON_DELETE);
    await world.up(ON_DELETE, { region: "us-east-1" });
    await world.up(ON_DELETE, { account: { assumeRoles: [{ roleArn }] } });
    await world.up(ON_DELETE);
    assert.deepEqual(
      world.runs.map(({ command, placement: { place } }) => `${command} ${place.account[0]} ${place.region}`),
      ["migrate 0 eu-west-1", "migrate 0 us-east-1", "migrate 1 eu-west-1", "migrate 0 eu-west-1"],
    );
  });

  rule("after a destroy", async (world) => {
    await world.up();
    await world.resource.destroy();
    await world.up();
    assert.equal(world.runs.length, 2);
  });

  rule("more, as a new task, for each up after a failure", async (world) => {
    world.script({ exitCode: 1 }, { exitCode: 1 }, {});
    await world.failure();
    await world.failure();
    assert.deepEqual([world.resource.record.data, world.resource.history.runs], [undefined, []]);
    await world.up();
    assert.equal(world.runs.length, 3);
  });

  rule("for each --replace", async (world) => {
    await world.up();
    await world.up({}, { replace: true });
    await world.up({}, { replace: true });
    assert.equal(world.runs.length, 3);
  });
});

describe("ECSRunTask does not run", () => {
  const changes = {
    "nothing changes": {},
    "tags change": { tags: { team: "shop" } },
    "enableECSManagedTags changes": { enableECSManagedTags: true },
    "empty lists are written out": { containerOverrides: [], volumeConfigurations: [] },
    "wait changes": { wait: false },
    "timeoutSeconds changes": { timeoutSeconds: 5 },
    "logs changes": { logs: false },
    "onDelete changes": ON_DELETE,
    "the cluster is given by its ARN": { cluster: "arn:aws:ecs:eu-west-1:000000000000:cluster/shop" },
    "the definition is given by its ARN": { taskDefinition: "arn:aws:ecs:eu-west-1:000000000000:task-definition/web" },
    "the container that counted is named": { containerName: "app" },
    "defaults are written out": { enableExecuteCommand: false, propagateTags: "NONE", placementStrategy: [] },
  };
  for (const [change, args] of Object.entries(changes)) {
    rule(`when ${change}`, async (world) => {
      await world.up();
      const { data } = world.resource;
      await world.up(args);
      await world.up();
      assert.equal(world.aws.callsTo("ecs:RunTask").length, 1);
      assert.deepEqual(world.resource.data, data);
    });
  }

  rule("when subnets or variables come in another order", async (world) => {
    world.aws.ecs.addTaskDefinition("web", { networkMode: "awsvpc" });
    await world.up({ networkConfiguration: { subnets: ["a", "b"] }, environment: { A: "1", B: "2" } });
    await world.up({ networkConfiguration: { subnets: ["b", "a"] }, environment: { B: "2", A: "1" } });
    assert.equal(world.runs.length, 1);
  });

  rule("in a preview or a refresh, or for new credentials", async (world) => {
    await world.resource.preview(ARGS);
    await world.up();
    assert.equal((await world.resource.preview({ ...ARGS, triggers: [2] })).change, "update");
    await world.clock.sleep(120 * MINUTE);
    await world.resource.refresh();
    await world.up({}, { account: { secretKey: "rotated" } });
    assert.equal(world.aws.callsTo("ecs:RunTask").length, 1);
    assert.equal(world.resource.data.taskArn, world.runs[0]!.arn);
  });
});

describe("ECSRunTask's onDelete", () => {
  rule("runs at the delete alone, with its latest command and its own environment", async (world) => {
    await world.up({ onDelete: { command: ["old"] } });
    await world.up({ ...ON_DELETE, environment: { RELEASE: "2" } });
    await world.resource.destroy();
    assert.equal(world.runs.map((run) => run.command).join(), "migrate,migrate,drop");
    assert.deepEqual(world.runs[2]!.environment, { SURE: "yes" });
  });

  rule("is waited for even with wait: false, and keeps the resource when it fails", async (world) => {
    world.script({ durationMs: 5000 }, { exitCode: 4 }, {});
    await world.up({ ...ON_DELETE, wait: false });
    await assert.rejects(world.resource.destroy(), /exited with code 4/);
    await world.resource.destroy();
    assert.equal(world.runs.length, 3);
    assert.ok(!world.aws.commands.overlapped());
  });

  rule("runs once across a killed destroy", async (world) => {
    await world.up(ON_DELETE);
    const isPlaced = () => world.aws.commands.tasks("drop").length > 0;
    assert.equal(await world.killed(isPlaced, (process) => world.resource.destroy(process)), "killed");
    await world.resource.destroy();
    assert.equal(world.aws.commands.started("drop").length, 1);
  });

  rule("costs no call when it is not set", async (world) => {
    await world.up();
    world.aws.calls.length = 0;
    await world.resource.destroy();
    assert.deepEqual(world.aws.calls, []);
  });
});
