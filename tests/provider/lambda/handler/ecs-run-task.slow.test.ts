import assert from "node:assert/strict";
import type { EventResult } from "pulumi-aws-custom-resources/testing";
import { policyOf, shippedFunctions, task } from "./shipped";
import { failing } from "../../../support/local-aws";

describe("Custom::ECSRunTask", function () {
  this.timeout(180_000);
  const start = shippedFunctions();
  const OnDelete = { Command: ["drop"], Environment: [{ Name: "SURE", Value: true }] };

  it("takes the original's properties, and gives its attributes and ids", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const original = {
      ClusterId: "shop",
      TaskDefinition: "shop-web:1",
      ContainerName: "app",
      Command: ["sleep", 1],
      Environment: [{ Name: "VERBOSE", Value: true }],
      LaunchType: "FARGATE",
      NetworkConfiguration: { AwsvpcConfiguration: { AssignPublicIp: "ENABLED", Subnets: ["subnet-1"] } },
    };
    const created = await driver.create({ ...original, Iteration: 1 });
    const [first] = aws.commands.tasks();
    assert.deepEqual([created.physicalId, created.data], [first?.arn, { TaskArn: first?.arn, ExitCode: "0" }]);
    assert.deepEqual(first?.environment, { VERBOSE: "true" });
    assert.equal(first.placement.request.networkConfiguration?.awsvpcConfiguration?.assignPublicIp, "ENABLED");

    const again = await driver.update({ ...original, Iteration: 2 });
    assert.equal(again.physicalId, aws.commands.tasks()[1]?.arn);
    assert.deepEqual([again.events[1]?.event.RequestType, again.events[1]?.status], ["Delete", "SUCCESS"]);
    assert.doesNotMatch(driver.logs, /Unknown property/);

    const untouched = await driver.update({ ...original, Iteration: 2, ServiceTimeout: 600 });
    assert.deepEqual([untouched.physicalId, untouched.data], [again.physicalId, again.data]);
    assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
    assert.deepEqual(commands(), ["sleep 1", "sleep 1"]);
  });

  it("warns of an unknown property, and counts it as a trigger", async () => {
    const { driver, commands } = await start("ECSRunTask");
    await driver.create(task("migrate", { Release: "a" }));
    await driver.update(task("migrate", { Release: "b" }));
    assert.deepEqual(commands(), ["migrate", "migrate"]);
    assert.match(driver.logs, /Unknown property Release has no effect, except that changing it causes an update/);
  });

  it("obeys RunTask's own Overrides, and refuses a Count", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const ContainerOverrides = [
      { Name: "app", Command: ["seed"], Environment: [{ Name: "N", Value: 1 }], Memory: 512 },
    ];
    const Overrides = { ContainerOverrides, Cpu: 1024, EphemeralStorage: { SizeInGiB: 50 } };
    await driver.create(task("", { Command: undefined, Overrides, Count: 1, EnableECSManagedTags: true }));
    assert.deepEqual(aws.commands.tasks()[0]?.overrides, {
      containerOverrides: [{ name: "app", command: ["seed"], environment: [{ name: "N", value: "1" }], memory: 512 }],
      cpu: "1024",
      ephemeralStorage: { sizeInGiB: 50 },
    });
    assert.doesNotMatch(driver.logs, /Unknown property/);
    assert.match((await driver.update(task("twice", { Count: 2 }))).reason!, /^Count: must be 1/);
    assert.deepEqual(commands(), ["seed"]);
  });

  it("refuses a restartPolicy before any task starts", async () => {
    const { aws, driver } = await start("ECSRunTask");
    const containerDefinitions = [{ name: "app", restartPolicy: { enabled: true } }];
    aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc", containerDefinitions });
    assert.match(
      (await driver.create(task("migrate", { TaskDefinition: "shop-web:2" }))).reason!,
      /has a restartPolicy/,
    );
    assert.deepEqual(aws.commands.tasks(), []);
  });

  it("rolls back to, and deletes, a task that was deployed with a restartPolicy", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const deployed = { TaskDefinition: "shop-web:1", OnDelete };
    await driver.create(task("migrate", deployed));
    aws.ecs.definitions.get("shop-web:1").containerDefinitions![0]!.restartPolicy = { enabled: true };
    aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc" });
    aws.commands.bind("broken", failing());
    const { stackStatus } = await driver.update(task("broken", { ...deployed, TaskDefinition: "shop-web:2" }));
    assert.equal(stackStatus, "UPDATE_ROLLBACK_COMPLETE");
    await driver.delete();
    assert.deepEqual(commands(), ["migrate", "broken", "drop"]);
  });

  it("fails at once with a dependency's code and lines", async () => {
    const { aws, driver } = await start("ECSRunTask");
    const dependsOn = [{ containerName: "setup", condition: "SUCCESS" as const }];
    const containerDefinitions = [
      { name: "app", dependsOn },
      { name: "setup", essential: false },
    ];
    aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc", containerDefinitions });
    aws.commands.bind("", { failedDependency: { name: "setup", exitCode: 2, log: ["ERROR: no such bucket"] } });
    const { reason } = await driver.create(task("migrate", { TaskDefinition: "shop-web:2" }));
    assert.match(reason!, /setup, which exited with code 2.*no such bucket/);
    assert.ok(aws.commands.tasks()[0]?.stoppedAt);
  });

  it("runs when a family gives way to a revision, even to its latest", async () => {
    const { aws, driver } = await start("ECSRunTask");
    await driver.create(task("migrate", { TaskDefinition: "shop-web" }));
    await driver.update(task("migrate", { TaskDefinition: "shop-web", Logs: false }));
    aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc" });
    await driver.update(task("migrate", { TaskDefinition: "shop-web:2" }));
    assert.deepEqual(
      aws.commands.tasks().map((it) => it.placement.definition.revision),
      [1, 2],
    );
  });

  it("keeps its id where OnDelete is or was set, so that only a real deletion fires it", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const { physicalId } = await driver.create(task("one"));
    for (const properties of [task("two", { OnDelete }), task("three"), task("four", { OnDelete })]) {
      const { physicalId: id, data } = await driver.update(properties);
      assert.deepEqual([id, data.TaskArn], [physicalId, aws.commands.tasks().at(-1)?.arn]);
    }
    await driver.delete();
    assert.deepEqual(commands(), ["one", "two", "three", "four", "drop"]);
    assert.deepEqual(aws.commands.tasks("drop")[0]?.environment, { SURE: "true" });
  });

  it("runs in another Region, and a move does not fire OnDelete", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const { ecs } = aws.in({ region: "us-east-1" });
    ecs.addCluster("shop");
    ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc" });
    await driver.create(task("one", { OnDelete }));
    await driver.update(task("one", { OnDelete, Region: "eu-west-1" }));
    assert.match((await driver.update(task("one", { OnDelete, Region: "Ohio" }))).reason!, /^Region: must be a region/);
    await driver.update(task("one", { OnDelete, Region: "us-east-1" }));
    await driver.delete();
    assert.deepEqual(commands(), ["one", "one", "drop"]);
    assert.deepEqual(
      aws.commands.started().map(({ arn }) => arn.split(":")[3]),
      ["eu-west-1", "us-east-1", "us-east-1"],
    );
  });

  it("does not fire OnDelete after a failed Create, or for an id that it never gave", async () => {
    const { driver, commands } = await start("ECSRunTask");
    const { reason, stackStatus } = await driver.create(task("fail", { OnDelete }));
    assert.match(reason!, /code 3.*Task: arn:aws:ecs:.*no such column/);
    assert.equal(stackStatus, "ROLLBACK_COMPLETE");
    const ResourceProperties = task("migrate", { OnDelete });
    const { status } = await driver.send({
      RequestType: "Delete",
      PhysicalResourceId: "never-given",
      ResourceProperties,
    });
    assert.deepEqual([status, commands()], ["SUCCESS", ["fail"]]);
  });

  it("fails the deletion while OnDelete fails, and runs it again when asked", async () => {
    const { aws, driver } = await start("ECSRunTask");
    aws.commands.bind("drop", (run) => (run.attempt === 1 ? failing()(run) : {}));
    await driver.create(task("migrate", { OnDelete }));
    assert.equal((await driver.delete()).stackStatus, "DELETE_FAILED");
    assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
  });

  for (const [what, RunOnRollback, next, expected] of [
    ["runs the earlier task again after a failed one", undefined, "fail", ["one", "fail", "one"]],
    ["runs the earlier task again when another resource fails", true, "two", ["one", "two", "one"]],
    ["runs nothing after a failed task, with RunOnRollback off", false, "fail", ["one", "fail"]],
    ["runs nothing when another resource fails, with RunOnRollback off", false, "two", ["one", "two"]],
  ] as const) {
    it(`in a rollback, ${what}`, async () => {
      const { driver, commands } = await start("ECSRunTask");
      await driver.create(task("one", { RunOnRollback }));
      const { stackStatus, events } = await driver.update(task(next, { RunOnRollback }), { rollBack: true });
      assert.deepEqual([stackStatus, commands()], ["UPDATE_ROLLBACK_COMPLETE", expected]);
      assert.deepEqual(events[1]?.data, { TaskArn: events[1]?.physicalId, ExitCode: "0" });
      assert.ok(events.every(({ acceptedPuts }) => acceptedPuts === 1));
    });
  }

  it("lets a rollback complete, with its attributes, when the earlier task fails or the update was malformed", async () => {
    const { aws, driver, commands } = await start("ECSRunTask");
    const { data } = await driver.create(task("one", { OnDelete }));
    aws.commands.bind("one", failing());
    for (const [properties, reason] of [
      [task("fail", { OnDelete }), /code 3/],
      [task("two", { Wait: "soon" }), /^Wait: must be true or false\.$/],
    ] as const) {
      const outcome = await driver.update(properties);
      assert.match(outcome.reason!, reason);
      assert.deepEqual([outcome.stackStatus, outcome.events[1]?.data], ["UPDATE_ROLLBACK_COMPLETE", data]);
    }
    assert.deepEqual(commands(), ["one", "fail", "one"]);
    assert.match(driver.logs, /code 1[^]*Answering SUCCESS all the same/);
  });

  it("starts one task for a duplicate delivery: one reply from one container, the same answer from two", async () => {
    const { driver, commands } = await start("ECSRunTask");
    const { events } = await driver.create(task("one"), { duplicate: "sequential" });
    assert.deepEqual([events[0]?.invocations.length, events[0]?.acceptedPuts], [2, 1]);
    assert.equal((await driver.update(task("two"), { duplicate: "overlapping" })).status, "SUCCESS");
    const failed = await driver.send(
      { RequestType: "Create", ResourceProperties: task("fail") },
      { duplicate: "overlapping" },
    );
    assert.deepEqual([failed.status, commands()], ["FAILED", ["one", "two", "fail"]]);
  });

  it('runs without replying for "Test": true', async () => {
    const { driver, commands } = await start("ECSRunTask");
    const event = { RequestType: "Create", Test: true, ResourceProperties: task("one") } as const;
    await assert.rejects(driver.send(event), /the handler sent none.*Invocations: returned\./s);
    assert.deepEqual(commands(), ["one"]);
  });

  it("follows a task through three invocations, and uses every action that its role grants", async () => {
    const { aws, driver, commands, needs } = await start("ECSRunTask", { timeoutSeconds: 20 });
    aws.commands.bind("long", { untilReleased: true });
    const creating = driver.create(task("long", { Tags: [{ Key: "team", Value: "shop" }] }));
    await aws.until(() => driver.logs.split("goes on in a new invocation").length > 2, 120_000);
    aws.commands.tasks("long")[0]?.release();
    const [{ status, acceptedPuts, invocations }] = (await creating).events as [EventResult];
    assert.deepEqual([status, acceptedPuts, commands()], ["SUCCESS", 1, ["long"]]);
    assert.ok(invocations.length >= 3 && invocations.every(({ ending }) => ending === "returned"));

    aws.commands.bind("endless", { untilReleased: true });
    const { reason } = await driver.update(task("endless", { TimeoutSeconds: 1, RunOnRollback: false }));
    assert.match(reason!, /timeout/i);
    assert.deepEqual(policyOf("ECSRunTask").unused(needs()), []);
  });
});
