import assert from "node:assert/strict";
import { parseHistory } from "../../../provider/pulumi/protocol";
import { rule, type World } from "../resources/ecs-run-task/world";
import { LocalResource } from "./local-resource";

const DROP = { onDelete: { command: ["drop"] } };
const SKIP = { skip: "other, it" };
const commandsOf = ({ runs }: World) => runs.map(({ command }) => command.join(" "));

describe("CUSTOM_RESOURCES_SKIP", () => {
  rule("records a change as done, keeps the outputs, and leaves the next change to run", async (world) => {
    await world.up();
    const { data } = world.resource;
    assert.deepEqual(await world.preview({ triggers: [1] }, SKIP), [
      "will be skipped and recorded as done, because CUSTOM_RESOURCES_SKIP names it. It would run `migrate` in shop (000000000000, eu-west-1)",
    ]);
    await world.up({ triggers: [1] }, SKIP);
    assert.deepEqual([world.runs.length, world.resource.data], [1, data]);
    assert.deepEqual(world.resource.history.runs[1], {
      time: new Date(world.clock.now()).toISOString(),
      outcome: "skipped",
      taskDefinition: "web:1",
    });
    assert.equal(await world.up({ triggers: [1] }), "same");
    await world.up({ triggers: [2] });
    assert.equal(world.runs.length, 2);
  });

  rule("records nothing where nothing would run", async (world) => {
    await world.up();
    await world.up({ logs: false }, SKIP);
    assert.equal(world.resource.history.runs.length, 1);
  });

  rule("skips a first run, whose onDelete still runs later", async (world) => {
    await world.up(DROP, SKIP);
    assert.deepEqual(world.resource.data, { taskArn: "" });
    assert.equal(await world.up(DROP), "same");
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["drop"]);
  });

  rule("counts skipped values as done for oncePer", async (world) => {
    await world.up({ oncePer: [1] }, SKIP);
    await world.up({ oncePer: [2] });
    assert.match((await world.preview({ oncePer: [1] }))[0]!, /^will not run: oncePer \[1\] was skipped at 2030-/);
  });

  rule("skips an onDelete, with no credentials", async (world) => {
    await world.up(DROP);
    world.aws.sts.expireKey("test");
    await world.resource.destroy(SKIP);
    assert.deepEqual([commandsOf(world), world.resource.state], [["migrate"], undefined]);
    assert.match(world.lines.at(-1)!, /Skipped the delete, because CUSTOM_RESOURCES_SKIP names it/);
  });

  rule("skips both halves of a replacement, and the preview says so", async (world) => {
    await world.up(DROP);
    const args = { onDelete: { command: ["drop", "b"] } };
    const once = { ...SKIP, facts: { replaceOnChanges: ["onDelete"] } };
    assert.equal((await world.preview(args, once))[1], "The onDelete of the old one will be skipped too.");
    assert.equal(await world.up(args, once), "replace");
    assert.deepEqual(commandsOf(world), ["migrate"]);
  });

  rule("leaves nothing to do after it has skipped the run that a killed destroy made due", async (world) => {
    await world.up(DROP);
    await world.killed(
      () => world.runs.length > 1,
      (process) => world.resource.destroy(process),
    );
    await world.up(DROP, SKIP);
    assert.equal(await world.up(DROP), "same");
  });

  rule("is named by a task's failure, before the last lines, and by no other error", async (world) => {
    world.script((task) => (task.log("ERROR: locked"), { exitCode: 1 }));
    const component = "urn:pulumi:dev::test::custom-resources:index:ECSRunTask::it's $&";
    const message = await world.failure({}, { component });
    assert.ok(message.includes(`with CUSTOM_RESOURCES_SKIP='it'\\''s $&' in its environment.\nLast lines of`), message);
    assert.doesNotMatch(await world.failure({ containerName: "nobody" }), /SKIP/);
  });

  rule("skips a call's update and delete, and refuses to skip its create", async ({ aws, clock }) => {
    const call = new LocalResource({ type: "AwsCustomResource" }, { clock, requestHandler: aws.requestHandler });
    const put = (Value: string) => ({
      onUpdate: {
        ...{ service: "SSM", action: "PutParameter", physicalResourceId: "note" },
        parameters: { Name: "/note", Value, Type: "String", Overwrite: true },
      },
      onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "/note" } },
    });
    await assert.rejects(call.preview(put("1"), SKIP), /cannot skip the creation of this resource.*--exclude/);
    await call.up(put("1"));
    await assert.rejects(call.up(put("2"), { ...SKIP, facts: { replaceOnChanges: ["onUpdate"] } }), /cannot skip/);
    await call.up(put("2"), SKIP);
    assert.equal(await call.up(put("2")), "same");
    await call.destroy(SKIP);
    assert.deepEqual(
      aws.ssm.find("/note")?.versions.map(({ value }) => value),
      ["1"],
    );
  });

  it("warns of each name that matches no job, but not in a process that has served nothing", () => {
    const list = new SkipList(" migrate,,images ,seeed");
    assert.deepEqual(list.warnings(), []);
    const asked = [list.skips("migrate", true), list.skips("seed", true), list.skips("images", false)];
    assert.deepEqual(asked, [true, false, false]);
    const [read = "", typo = "", ...more] = list.warnings();
    assert.match(read, /^CUSTOM_RESOURCES_SKIP names "images", but this deployment found no component of that name/);
    assert.match(typo, /names "seeed".*Did you mean "seed"/);
    assert.deepEqual(more, []);
  });
});
