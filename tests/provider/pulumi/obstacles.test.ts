import assert from "node:assert/strict";
import { UNKNOWN } from "../../../provider/pulumi/protocol";
import { rule, type World } from "../resources/ecs-run-task/world";

const NETWORK = { networkConfiguration: { subnets: ["subnet-1"] } };
const isApproved = async (world: World, ...args: Parameters<World["preview"]>) =>
  assert.deepEqual(
    (await world.preview(...args)).filter((line) => line.startsWith("warn")),
    [],
  );

describe("the preview of a task that cannot start", () => {
  const cases: [string, object, RegExp][] = [
    ["a container that the definition lacks", { containerName: "nobody" }, /containerName: web:1 has no container/],
    ["an override for one", { containerOverrides: [{ name: "nobody" }] }, /containerOverrides: web:1 has no/],
    ["a network that is not allowed", NETWORK, /networkConfiguration: is not allowed/],
    ["a network that is missing", { taskDefinition: "fargate:1" }, /networkConfiguration: is required/],
    ["a cluster that is not there", { cluster: "nowhere" }, /cluster: nowhere does not exist in eu-west-1/],
    ["a revision that is not there", { taskDefinition: "web:7" }, /taskDefinition: web:7 does not exist/],
  ];
  for (const [what, args, message] of cases) {
    rule(`fails for ${what}, in a new task and a changed one, beside values that are not known`, async (world) => {
      world.aws.ecs.addTaskDefinition("fargate", { networkMode: "awsvpc" });
      await assert.rejects(world.preview(args), message);
      await assert.rejects(world.preview({ ...args, environment: { TAG: UNKNOWN } }), message);
      await world.up();
      await assert.rejects(world.preview(args), message);
    });
  }

  rule("names all that is wrong at once", async (world) => {
    await assert.rejects(world.preview({ cluster: "nowhere", ...NETWORK }), /cluster: .*\nnetworkConfiguration: /);
  });

  rule("takes what is not known yet to fit", async (world) => {
    world.aws.ecs.addTaskDefinition("web", {
      networkMode: "awsvpc",
      containerDefinitions: [{ name: "a" }, { name: "b" }],
    });
    const unknown = { cluster: UNKNOWN, containerName: UNKNOWN, networkConfiguration: UNKNOWN };
    for (const containerOverrides of [UNKNOWN, [UNKNOWN, { name: UNKNOWN }]]) {
      await isApproved(world, { ...unknown, containerOverrides });
    }
    await isApproved(world, { taskDefinition: UNKNOWN, containerName: "nobody" });
  });

  rule("leaves it to a deployment that changes something first, unless the revision is fixed", async (world) => {
    const once = { facts: { upstream: { changing: true } } };
    await isApproved(world, { cluster: "new", containerName: "new" }, once);
    await assert.rejects(world.preview({ taskDefinition: "web:1", containerName: "new" }, once), /has no container/);
    await assert.rejects(world.preview({ cluster: "new" }, { facts: { upstream: { changing: false } } }), /cluster: /);
  });

  rule("only warns where the deployment may mend it, or the task may not run", async (world) => {
    const [warning] = await world.preview(
      { cluster: "new" },
      { facts: { upstream: { changing: false, hasParent: true } } },
    );
    assert.match(warning!, /^warn: This deployment will fail unless it first fixes this problem: cluster: new/);
    await world.up({ oncePer: [1] });
    const [later] = await world.preview({ oncePer: [2], cluster: "new" }, { facts: { upstream: { changing: true } } });
    assert.equal(later, warning);
    assert.match((await world.preview({ oncePer: [UNKNOWN], cluster: "new" }))[0]!, /^warn: If it runs, it will fail/);
  });

  rule("says nothing to a deployer who may not look", async (world) => {
    for (const action of ["ecs:ListTasks", "ecs:DescribeTaskDefinition"]) world.aws.faults.deny(action);
    await isApproved(world, { cluster: "nowhere", taskDefinition: "web:1", containerName: "nobody" });
  });

  rule("says nothing of a task that will not run", async (world) => {
    const wrong = { cluster: "nowhere", containerName: "nobody" };
    await isApproved(world, wrong, { skip: "it" });
    await world.up(wrong, { skip: "it" });
    await isApproved(world, wrong);
    await isApproved(world, { ...wrong, logs: false });
    await world.up({ ...wrong, oncePer: [1] });
    await isApproved(world, { ...wrong, oncePer: [1], command: ["other"] });
  });
});
