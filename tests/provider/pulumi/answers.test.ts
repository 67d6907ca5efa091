import assert from "node:assert/strict";
import { Answers } from "../../../provider/pulumi/answers";
import { ARGS, rule, type World } from "../resources/ecs-run-task/world";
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

  rule("is named by a task's failure, after its cause, and by no other error", async (world) => {
    world.script((task) => (task.log("ERROR: locked"), { exitCode: 1 }));
    const component = "urn:pulumi:dev::test::custom-resources:index:ECSRunTask::it's $&";
    const failureOf = (args: object) => world.resource.up({ ...ARGS, ...args }, { component }).then(String, String);
    const message = await failureOf({});
    const advice = `record it as done by deploying with CUSTOM_RESOURCES_SKIP='it'\\''s $&' in the environment.`;
    assert.ok(message.includes(`ERROR: locked\nIf you do its work another way, ${advice}\n`), message);
    assert.match(await failureOf({ containerName: "nobody" }), /^Error: containerName: [^\n]*$/);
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
    await assert.rejects(call.preview(put("1"), SKIP), /cannot skip the creation of this resource/);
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
});

describe("CUSTOM_RESOURCES_RUN", () => {
  const RUN = { run: "it" };

  rule("runs a task in an ordinary up, each time, with no onDelete and nothing left to do", async (world) => {
    const args = { ...DROP, oncePer: [1] };
    await world.up(args);
    assert.deepEqual(await world.preview(args, RUN), [
      "will run `migrate` in shop (000000000000, eu-west-1), because CUSTOM_RESOURCES_RUN names it",
    ]);
    const once = { ...RUN, facts: { deleteBeforeReplace: true } };
    assert.deepEqual(
      [await world.up(args, once), await world.up(args, once), await world.up(args)],
      ["update", "update", "same"],
    );
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "migrate"]);
  });

  rule("runs a change once", async (world) => {
    await world.up();
    await world.up({ triggers: [1] }, RUN);
    assert.equal(world.runs.length, 2);
  });

  rule("makes a call again, and keeps what the call has made", async ({ aws, clock }) => {
    const call = new LocalResource({ type: "AwsCustomResource" }, { clock, requestHandler: aws.requestHandler });
    const parameters = { Name: "/note", Value: "1", Type: "String", Overwrite: true };
    const onDelete = { service: "SSM", action: "DeleteParameter", parameters: { Name: "/note" } };
    const args = { onCreate: { service: "SSM", action: "PutParameter", parameters }, onDelete };
    await call.up(args);
    assert.equal(await call.up(args, RUN), "replace");
    assert.equal(aws.ssm.find("/note")?.versions.length, 2);
  });
});

describe("a name in either variable", () => {
  const urnOf = (name: string, parent = "") =>
    `urn:pulumi:dev::test::${parent}custom-resources:index:ECSRunTask::${name}`;
  const answerTo = (text: string, name: string, more: object = {}) =>
    new Answers({ CUSTOM_RESOURCES_RUN: text }).of({ component: urnOf(name), closed: ["abcdef12"], ...more });

  for (const [text, name, matches] of [
    [" seed,,migrate ", "migrate", true],
    ["migrate", "migrate-a", false],
    ["migrate-*", "migrate-a", true],
    ["migrate-*", "migrate", false],
    ["*", "any thing", true],
    ["a.c", "abc", false],
    ["migrate@abcdef", "migrate", true],
    ["migrate@123456", "migrate", false],
    [urnOf("migrate"), "migrate", true],
    [urnOf("migrate", "app:index:App$"), "migrate", false],
  ] as const) {
    it(`${matches ? "matches" : "does not match"} ${name} as ${JSON.stringify(text)}`, () => {
      assert.equal(answerTo(text, name), matches ? "run" : undefined);
    });
  }

  it("is refused if it is bare and two components share it, with a form that names one", () => {
    const message = `CUSTOM_RESOURCES_RUN: several components are named "it". To name this one, use CUSTOM_RESOURCES_RUN='${urnOf("it")}'`;
    assert.throws(() => answerTo("it", "it", { isNameShared: true }), { message });
    assert.equal(answerTo(urnOf("it"), "it", { isNameShared: true }), "run");
  });

  it("is refused if the other variable names the same component", () => {
    const answers = new Answers({ CUSTOM_RESOURCES_RUN: "it", CUSTOM_RESOURCES_SKIP: "i*" });
    assert.throws(() => answers.of({ component: urnOf("it") }), /both name this component/);
  });

  it("costs a warning if it matches no job, but not in a process that has served none", () => {
    const answers = new Answers({ CUSTOM_RESOURCES_SKIP: "migrate,images", CUSTOM_RESOURCES_RUN: "seeed" });
    assert.deepEqual(answers.warnings(), []);
    for (const name of ["migrate", "seed"]) answers.of({ component: urnOf(name) });
    const [typo = "", read = "", ...more] = answers.warnings();
    assert.match(read, /^CUSTOM_RESOURCES_SKIP names "images", but this deployment found no component of that name/);
    assert.match(typo, /^CUSTOM_RESOURCES_RUN names "seeed".*Did you mean "seed"/);
    assert.deepEqual(more, []);
  });
});
