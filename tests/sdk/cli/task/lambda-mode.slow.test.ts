import assert from "node:assert/strict";
import { systemClock } from "../../../../provider/primitives";
import { LambdaWorld } from "../../../provider/lambda/lambda-world";
import { LocalResource } from "../../../provider/pulumi/local-resource";
import { ARGS } from "../../../provider/resources/ecs-run-task/world";
import { childrenOf, Operator, stateWith, urnOf } from "./operator";

describe("the task command in Lambda mode", function () {
  this.timeout(120_000);
  let world: LambdaWorld;
  before(async () => (world = await LambdaWorld.start()));
  after(() => world.stop());

  it("shows each failed or killed run once, also after ECS has forgotten it", async () => {
    const { ecs, commands, requestHandler } = world.aws;
    ecs.addCluster("shop");
    ecs.addTaskDefinition("web");
    commands.bind(
      "",
      (task) => (task.log(`ERROR: ${task.attempt}`), { exitCode: [1, 3].includes(task.attempt) ? 1 : 0 }),
    );
    const options = { requestHandler, lambda: { stackId: "it" }, component: urnOf("migrate") };
    const task = new LocalResource({ type: "ECSRunTask" }, options);
    const operator = new Operator({ clock: systemClock, requestHandler }, () => stateWith(childrenOf(task)));
    const up = (tag: string, once = {}) => task.up({ ...ARGS, oncePer: [tag] }, once);

    await assert.rejects(up("a"), /task logs migrate --stack dev$/);
    assert.deepEqual(await operator.summary(), ["1 a failed"]);
    await up("a");
    await assert.rejects(up("b"), /The task failed/);
    // The stack has the result of this one, and Pulumi's state has not.
    const { state } = task;
    await up("c", { failsElsewhere: true });
    task.state = state;
    for (const it of commands.tasks()) it.forget();
    const all = ["1 a failed", "2 a succeeded", "3 b failed", "4 c succeeded"];
    assert.deepEqual(await operator.summary(), all);
    await up("a");
    assert.deepEqual(await operator.summary(), all);
    assert.equal((await operator.task("logs migrate --run 3")).stdout, "ERROR: 3\n");
  });
});
