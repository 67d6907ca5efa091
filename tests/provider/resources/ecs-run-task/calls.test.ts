import assert from "node:assert/strict";
import * as v from "valibot";
import { Answers } from "../../../../provider/pulumi/answers";
import { callOf } from "../../../../provider/pulumi/calls";
import { createProvider } from "../../../../provider/pulumi/provider";
import { newDeployment } from "../../../../provider/pulumi/deployment";
import { runInScope } from "../../../../provider/pulumi/scope";
import { checkComponent } from "../../../../provider/resources/ecs-run-task/check-component";
import { schema } from "../../../../provider/resources/ecs-run-task/properties";
import { LocalResource } from "../../pulumi/local-resource";
import { BareHost } from "./bare-host";
import { ARGS, MINUTE, rule, type World } from "./world";

const SHORT = { startupMs: 50, durationMs: 50, cleanUpMs: 50 };
const PINNED = { taskDefinition: "web:1" };

/** Fills the cluster with running and stopped tasks of the same family. */
function addOthers({ aws }: World, count: number): void {
  const caller = { account: aws.account, region: aws.region, principal: "", needs() {} };
  aws.commands.bind("serve", (task) => ({ untilReleased: task.attempt % 2 === 0 }));
  const overrides = { containerOverrides: [{ name: "app", command: ["serve"] }] };
  for (let at = 0; at < count; at += 10)
    aws.ecs.runTask({ cluster: "shop", taskDefinition: "web", overrides, count: 10 }, caller);
}

async function callsOf({ aws }: World, work: () => Promise<unknown>): Promise<string[]> {
  const before = aws.calls.length;
  await work();
  return aws.calls.slice(before).map(({ action }) => action);
}

const ofEcs = (calls: string[]) => calls.filter((action) => action.startsWith("ecs:"));

/** One deployment of so many tasks. */
function upOfMany({ clock, aws }: World, name: string, count: number): Promise<unknown> {
  const idle = { print: async () => undefined, answers: new Answers({}), stayingLists: async () => [] };
  const provider = createProvider({ clock, requestHandler: aws.requestHandler, ...idle });
  const ups = Array.from({ length: count }, (_, at) => {
    const component = `urn:pulumi:dev::test::custom-resources:index:ECSRunTask::${name}-${at}`;
    return new LocalResource({ type: "ECSRunTask" }, { component }).up({ ...ARGS, ...PINNED }, { provider });
  });
  return Promise.all(ups);
}

describe("ECSRunTask's calls", () => {
  rule("grow no faster than the number of tasks", async (world) => {
    world.aws.commands.defaults = SHORT;
    const few = await callsOf(world, () => upOfMany(world, "few", 30));
    await world.clock.sleep(MINUTE);
    const many = await callsOf(world, () => upOfMany(world, "many", 300));
    assert.ok(many.length <= 10 * few.length, `${few.length} and ${many.length}`);
  });

  rule("do not depend on what else the cluster holds", async (world) => {
    world.aws.commands.defaults = SHORT;
    addOthers(world, 3000);
    await world.clock.sleep(MINUTE);
    const first = await callsOf(world, () => world.up(PINNED));
    assert.ok(ofEcs(first).length <= 5 && first.length <= 8, String(first));
    for (const args of [{ triggers: [2] }, { triggers: [3], lock: "shop-db" }, { triggers: [4], lock: "shop-db" }]) {
      const calls = ofEcs(await callsOf(world, () => world.up({ ...PINNED, ...args })));
      assert.ok(calls.length <= 8, String(calls));
    }
  });

  rule("stay few when a killed deployment's task is picked up", async (world) => {
    addOthers(world, 500);
    await world.upKilled(PINNED);
    await world.clock.sleep(MINUTE);
    const calls = ofEcs(await callsOf(world, () => world.up(PINNED)));
    assert.ok(calls.length <= 5, String(calls));
    assert.equal(world.aws.callsTo("ecs:RunTask").length, 1);
  });

  rule("read a revision once for all tasks, and a family's latest each time", async (world) => {
    const { context } = new BareHost(world.aws);
    const check = (taskDefinition: string) =>
      checkComponent(v.parse(schema, { ...ARGS, taskDefinition }), { ...context, secretProperties: [] });
    for (let count = 0; count < 50; count++)
      await check(count % 2 ? "web:1" : world.aws.ecs.definitions.arnOf("web:1"));
    assert.equal(world.aws.calls.length, 1);
    assert.deepEqual(await check("web"), { taskDefinition: "web:1" });
    world.aws.ecs.addTaskDefinition("web");
    assert.deepEqual(await check("web"), { taskDefinition: "web:2" });
  });

  rule("get by if ECS refuses to list by startedBy and status together", async (world) => {
    const refusal = { code: "InvalidParameterException", message: "cannot specify startedBy with other arguments" };
    world.aws.faults.fail("ecs:ListTasks", refusal, { when: ({ input }) => Boolean(input.startedBy) });
    world.script({ durationMs: MINUTE });
    await world.up({ wait: false });
    await world.up({ triggers: [2] });
    assert.ok(world.runs.length === 2 && !world.aws.commands.overlapped());
  });
});

describe("a task that is not listed under its component", () => {
  // Such a task has its identity in `startedBy`, as the tasks of earlier releases have.
  const FULL = { environment: { LONG: "x".repeat(8000) } };

  rule("is waited for by the next run", async (world) => {
    world.script({ durationMs: MINUTE });
    await world.up({ ...FULL, wait: false });
    assert.match(world.aws.commands.tasks()[0]!.placement.request.startedBy!, /^custom-resources\/([\da-f]{20}\/){4}0/);
    await world.up({ lock: "shop-db" });
    assert.ok(world.runs.length === 2 && !world.aws.commands.overlapped());
  });

  rule("is looked for if a shared function may have started it, which may be an earlier release's", async (world) => {
    await world.up();
    const { record } = world.resource;
    const deployment = newDeployment({ clock: world.clock, print: async () => undefined });
    const listsFor = (serviceToken?: string) =>
      runInScope(deployment, record, async (scope) => {
        const inputs = { ...record, lambda: { stackId: "it", serviceToken } };
        scope.memory.attempts = [{ id: "1", time: "", inputs }];
        return callOf(scope, "update", record, record).earlierRuns;
      });
    assert.deepEqual(await listsFor(), [world.resource.data.startedBy]);
    assert.equal(await listsFor("arn:aws:lambda:eu-west-1:000000000000:function:shared"), undefined);
  });

  rule("is picked up after a killed deployment, also by one that adds a lock", async (world) => {
    const task = await world.upKilled({ ...FULL, oncePer: [1] });
    await world.clock.sleep(MINUTE);
    await world.up({ oncePer: [1], lock: "shop-db" });
    assert.deepEqual(world.runs, [task]);
  });
});
