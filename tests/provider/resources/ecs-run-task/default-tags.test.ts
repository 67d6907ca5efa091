import assert from "node:assert/strict";
import { BareHost } from "./bare-host";
import { ARGS, rule, type World } from "./world";

const tagsOf = ({ runs }: World) =>
  runs.map(({ placement }) => Object.fromEntries(placement.request.tags?.map((it) => [it.key, it.value]) ?? []));
const warningsOf = ({ lines }: BareHost) => lines.filter((line) => line.includes("defaultTags"));

describe("the provider's defaultTags", () => {
  rule("go on the task, under its own tags", async (world) => {
    const host = new BareHost(world.aws, { team: "platform", stage: "prod" });
    await host.run({ ...ARGS, tags: { team: "shop" } });
    assert.deepEqual([tagsOf(world), warningsOf(host)], [[{ stage: "prod", team: "shop" }], []]);
  });

  for (const lagMs of [0, 10_000]) {
    rule(`start no second task when they change after a kill, and ECS lags by ${lagMs} ms`, async (world) => {
      world.aws.ecs.missingForMs = lagMs;
      const killed = new BareHost(world.aws, { commit: "a" });
      await world.killed(
        () => world.aws.commands.tasks().length > 0,
        ({ requestHandler }) => Object.assign(killed, { requestHandler }).run(ARGS),
      );
      await new BareHost(world.aws, { commit: "b" }).run(ARGS);
      assert.deepEqual(tagsOf(world), [{ commit: "a" }]);
    });
  }

  rule("cost one warning where the deployer may not tag, through retries and lost replies", async (world) => {
    world.aws.faults.deny("ecs:TagResource");
    world.aws.ecs.failPlacement({ times: 2 });
    world.aws.faults.dropReply("ecs:RunTask", { after: 3, times: 4 });
    const host = new BareHost(world.aws, { team: "shop" });
    await host.run(ARGS);
    assert.deepEqual(tagsOf(world), [{}]);
    assert.equal(warningsOf(host).length, 1);
    assert.match(warningsOf(host)[0]!, /provider's defaultTags are left off the task.*Allow ecs:TagResource/);
  });

  for (const [action, tags] of [
    ["ecs:RunTask", {}],
    ["ecs:TagResource", { own: "tag" }],
  ] as const) {
    rule(`are not blamed when ${action} is denied without them too`, async (world) => {
      world.aws.faults.deny(action);
      const host = new BareHost(world.aws, { team: "shop" });
      await assert.rejects(host.run({ ...ARGS, tags }), new RegExp(`Allow ${action}`));
      assert.deepEqual(warningsOf(host), []);
    });
  }

  rule("are left out, by name, where ECS would refuse them", async (world) => {
    const refused = { "aws:team": "a", owners: "a, b", long: "x".repeat(257) };
    const host = new BareHost(world.aws, { ...refused, café: "é", fits: "", surplus: "1" });
    const tags = Object.fromEntries(Array.from({ length: 48 }, (_, index) => [`own${index}`, ""]));
    await host.run({ ...ARGS, tags });
    assert.deepEqual(tagsOf(world), [{ ...tags, café: "é", fits: "" }]);
    assert.match(warningsOf(host).join(), /aws:team, long, owners, surplus/);
  });
});

describe("the tags that say where a task comes from", () => {
  const ORIGIN = { "pulumi:project": "test", "pulumi:stack": "dev", "pulumi:component": "it" };
  const account = { defaultTags: { tags: { team: "shop" } } };

  rule("give way to the user's own, and hold only what ECS takes", async (world) => {
    const component = `urn:pulumi:dev::test::custom-resources:index:ECSRunTask::café [a,b] ${"x".repeat(300)}`;
    await world.up({ tags: { "pulumi:stack": "mine" } }, { component });
    const name = "café _a_b_ ".padEnd(256, "x");
    assert.deepEqual(tagsOf(world), [{ ...ORIGIN, "pulumi:stack": "mine", "pulumi:component": name }]);
  });

  rule("are left off in silence where the deployer may not tag", async (world) => {
    world.aws.faults.deny("ecs:TagResource");
    await world.up();
    assert.deepEqual([tagsOf(world), world.warnings], [[{}], []]);
  });

  rule("are left off alone where a policy allows only the provider's", async (world) => {
    world.aws.faults.deny("ecs:RunTask", { when: ({ input }) => JSON.stringify(input.tags).includes("pulumi:") });
    await world.up({}, { account });
    assert.deepEqual([tagsOf(world), world.warnings], [[{ team: "shop" }], []]);
  });

  rule("are left off in an account whose tasks cannot have tags", async (world) => {
    const refusal = { code: "InvalidParameterException", message: "Long arn format must be enabled for tagging." };
    world.aws.faults.fail("ecs:RunTask", refusal, { when: ({ input }) => input.tags !== undefined });
    await world.up();
    assert.deepEqual(tagsOf(world), [{}]);
  });

  rule("take no room from the others", async (world) => {
    const tags = Object.fromEntries(Array.from({ length: 49 }, (_, index) => [`own${index}`, ""]));
    await world.up({ tags }, { account });
    assert.deepEqual([tagsOf(world), world.warnings], [[{ ...tags, team: "shop" }], []]);
  });
});
