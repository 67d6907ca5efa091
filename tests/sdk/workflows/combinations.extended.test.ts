// Combinations of workflows that the explorer has no steps for, or rarely meets.
import assert from "node:assert/strict";
import { Story, urnOf } from "./story";
import { failing } from "../../support/local-aws";

describe("two tasks that may be one", function () {
  this.timeout(300_000);
  const story = new Story(
    `for (const [name, args] of Object.entries(given.tasks)) new ECSRunTask(name, { ...task, ...args });`,
  );

  it("are refused if they have the very same onDelete", async () => {
    story.give({ tasks: { one: {}, two: { command: ["seed"] } } });
    assert.match(await story.project.fails("up", "--yes"), /onDelete: is the same as that of "(one|two)"/);
    assert.deepEqual(story.ran(), []);
  });

  it("keep their database while the successor is left out, and when it is surely the same", async () => {
    story.give({ tasks: { old: {} } });
    await story.project.up();
    story.give({ tasks: { new: {} } });
    const question = await story.project.upFails("--exclude", "**:ECSRunTask$**::new", "--exclude-dependents");
    assert.match(question, /Not known whether to delete this: "new" may take over/);
    assert.match(await story.project.up(), /Skipped the delete: "new" stays in the stack/);
    assert.deepEqual(story.ran(), ["migrate", "migrate"]);
  });

  it("are asked about in each deployment after a rename into a new family, also under --target", async () => {
    story.aws.ecs.addTaskDefinition("web-1a2b");
    story.give({ tasks: { last: { taskDefinition: "web-1a2b" } } });
    assert.match(await story.project.upFails(), /Not known whether to delete this: "last" is newer/);
    const question = await story.project.upFails("--target", urnOf("ECSRunTask", "new"), "--target-dependents");
    await story.project.answering(question, "SKIP", () => story.project.up());
    assert.deepEqual(story.ran(), ["migrate"]);
  });
});

describe("tasks whose names are alike", function () {
  this.timeout(300_000);
  const story = new Story(
    `const args = (name) => ({ ...task, command: [name], onDelete: { command: ["drop", name] }, oncePer: [given.tag] });
    new ECSRunTask("migrate-a", args("a"));
    new ECSRunTask("migrate-a", args("b"), { parent: new pulumi.ComponentResource("test:index:App", "app") });`,
  );
  const up = (tag: number, ...args: string[]) => (story.give({ tag }), story.project.up(...args));

  it("keep their histories when a pattern replaces all that it matches", async () => {
    await up(1);
    await up(2);
    await up(2, "--target-replace", "**::migrate-*");
    await up(1);
    assert.deepEqual(story.ran().sort(), ["a", "a", "a", "b", "b", "b"]);
  });

  it("are forced one at a time only by the form that the refusal of their shared name prints", async () => {
    const refusal = await story.project.withEnv({ CUSTOM_RESOURCES_RUN: "migrate-a" }, () => story.project.upFails());
    const [, urn = ""] = /several components are named "migrate-a".*RUN='(.*)'/.exec(refusal) ?? [];
    await story.project.withEnv({ CUSTOM_RESOURCES_RUN: urn }, () => story.project.up());
    assert.deepEqual(story.ran(), [urn.includes("App") ? "b" : "a"]);
  });
});

describe("a task that is renamed and targeted", function () {
  this.timeout(300_000);
  const story = new Story(
    `const source = new Plain("source", given.source ?? 1);
    class Broken extends pulumi.CustomResource {
      constructor() {
        const __provider = 'exports.handler = () => ({ create: async () => { throw new Error("broken"); } });';
        super("pulumi-nodejs:dynamic:Resource", "broken", { __provider, made: undefined });
      }
    }
    if (given.withoutOnDelete) delete task.onDelete;
    const migrate = () => void new ECSRunTask(given.name ?? "migrate", { ...task, ...given.args }, { dependsOn: source, ...given.options });
    given.broken ? new Broken().made.apply(migrate) : migrate();`,
  );
  const rename = (from: string, to: string) => {
    story.give({ name: to });
    return story.project.succeeds("state", "rename", urnOf("ECSRunTask", from), to, "--yes");
  };

  it("runs nothing after state rename, though --target leaves its job out at first", async () => {
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate"]);
    await rename("migrate", "schema");
    await story.project.up("--target", urnOf("ECSRunTask", "schema"));
    await story.project.up();
    assert.deepEqual(story.ran(), []);
  });

  it("is not deleted when another provider's failure keeps the program from making it", async () => {
    story.give({ broken: true });
    assert.match(await story.project.upFails("--continue-on-error"), /Not deleted: something failed earlier/);
    assert.deepEqual(story.ran(), []);
    story.give({ broken: false });
    await story.project.up();
  });

  it("may run, says the preview, when something that it waits for is updated", async () => {
    story.give({ source: 2, args: { tags: { build: "2" } } });
    assert.match(await story.project.preview(), /may run `migrate` .* because taskDefinition is not known yet/);
  });

  it("announces no onDelete when only that arg is removed, nor afterwards", async () => {
    story.give({ source: 1, args: {}, withoutOnDelete: true });
    const shown = await story.project.succeeds("up", "--yes");
    assert.match(shown, /will not run: only onDelete changed/);
    assert.doesNotMatch(shown, /when deleted +delete/);
    await story.project.up("--expect-no-changes");
    assert.doesNotMatch(await story.project.succeeds("destroy", "--yes"), /runs its onDelete/);
    assert.deepEqual(story.ran(), []);
  });

  it("announces the onDelete after a first run that has failed with --continue-on-error", async () => {
    story.give({ withoutOnDelete: false });
    story.aws.commands.bind("migrate", failing());
    await story.project.upFails("--continue-on-error");
    assert.match(await story.project.succeeds("destroy", "--preview-only"), /runs its onDelete when deleted +delete/);
  });

  it("announces an onDelete whose removal ignoreChanges holds back", async () => {
    story.aws.commands.bind("migrate");
    await story.project.up();
    story.give({ withoutOnDelete: true, options: { ignoreChanges: ["onDelete"] } });
    await story.project.up();
    assert.match(await story.project.succeeds("destroy", "--yes"), /runs its onDelete when deleted +delete/);
    assert.deepEqual(story.ran(), ["migrate", "migrate", "drop"]);
  });
});

describe("a task in Lambda mode", function () {
  this.timeout(300_000);
  const story = new Story(
    `const triggers = [new pulumi.asset.StringAsset("schema")];
    new ECSRunTask("migrate", { ...task, triggers, ...given.args }, given.options);`,
    "lambda",
  );

  it("is not run again by a retry after a kill, although a tag has changed", async () => {
    (await story.killDuring("migrate", "up")).release();
    story.give({ args: { tags: { build: "2" } } });
    assert.match(
      await story.project.up(),
      /Not run again: the component's CloudFormation stack has already finished this change/,
    );
    story.give({ args: { tags: { build: "3" } } });
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate"]);
  });

  it("runs again after a destroy that was killed during its onDelete", async () => {
    (await story.killDuring("drop", "destroy")).release();
    story.give({ options: { protect: true } });
    await story.project.up();
    assert.deepEqual(story.ran(), ["drop", "migrate"]);
  });

  it("goes back to local mode while it is protected", async () => {
    story.give({ args: { mode: "local" } });
    await story.project.up();
    assert.deepEqual([story.ran(), await story.world!.stacks()], [[], []]);
  });
});

describe("a secret that is no arg", function () {
  this.timeout(300_000);
  const story = new Story(
    `pulumi.runtime.registerStackTransformation(({ props, opts }) => ({ props: { ...props, tags: { key: pulumi.secret(process.env.TAG) } }, opts }));
    const { GuSSMIdentityParameter } = require("pulumi-aws-custom-resources");
    exports.name = new GuSSMIdentityParameter("url", { parameter: "url" }).parameterName;
    for (const mode of process.env.MODES.split(",")) new ECSRunTask(mode, { ...task, mode, onDelete: { command: [mode] } });`,
    "lambda",
    { "custom-resources:mode": "local" },
  );

  it("reaches neither state, output nor a stack, from the config or from a transformation", async () => {
    const { aws, project, world } = story;
    aws.ssm.put("/dev/hidden-stack/test/url", "https://shop");
    Object.assign(project.env, { TAG: "hidden-tag", MODES: "local,lambda" });
    const secrets = {
      "custom-resources:stack": "hidden-stack",
      "aws:defaultTags": { tags: { key: "hidden-default" } },
    };
    await project.config(secrets, { secret: true });
    assert.match(await project.fails("up", "--yes", "--diff"), /defaultTags: are a secret, and a CloudFormation stack/);
    project.env.MODES = "local";
    await project.succeeds("up", "--yes", "--diff");
    await project.succeeds("config", "rm", "aws:defaultTags");
    project.env.MODES = "local,lambda";
    await project.succeeds("up", "--yes", "--diff");
    await project.refresh();
    assert.doesNotMatch(project.transcript + project.stateText() + (await world!.stackText()), /hidden-/);
    assert.deepEqual(await project.outputs(), { name: "/dev/hidden-stack/test/url" });
  });
});

describe("an option that a transformation or a transform gives a component", function () {
  this.timeout(300_000);
  const story = new Story(
    `const giving = (more) => ({ type, props, opts }) => type.includes(":index:") ? { props, opts: { ...opts, ...more } } : undefined;
    const args = (name) => ({ ...task, command: [name], onDelete: { command: ["drop", name] }, triggers: [given.release] });
    new ECSRunTask("older", args("older"), { transformations: [giving({ ignoreChanges: ["triggers"] })] });
    new ECSRunTask("newer", args("newer"), { transforms: [giving({ ignoreChanges: ["triggers"] })] });
    new ECSRunTask("first", args("first"), { transformations: [giving({ replaceOnChanges: ["triggers"], deleteBeforeReplace: true })] });`,
  );

  it("takes effect, under an engine that does not skip checkpoints", async () => {
    story.give({ release: 1 });
    story.project.env.PULUMI_SKIP_CHECKPOINTS = "true";
    assert.match(await story.project.upFails(), /PULUMI_SKIP_CHECKPOINTS is set, .* Unset it\./);
    delete story.project.env.PULUMI_SKIP_CHECKPOINTS;
    await story.project.up();
    assert.equal(story.ran().length, 3);
    story.give({ release: 2 });
    await story.project.up();
    assert.deepEqual(story.ran(), ["drop first", "first"]);
  });
});

describe("oncePer after a destroy that has failed", function () {
  this.timeout(300_000);
  const story = new Story(
    `const first = new AwsCustomResource("first", { onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "/first" } } });
    const second = new Plain("second", "2", { dependsOn: first });
    const third = new Plain("third", second.made);
    new ECSRunTask("migrate", { ...task, environment: { THIRD: third.made }, oncePer: [given.tag] });`,
  );
  const up = (tag: string, ...args: string[]) => (story.give({ tag }), story.project.up(...args));

  it("no longer counts a release as done if the onDelete has failed, since that may have dropped a part", async () => {
    await up("1.0");
    await up("1.1");
    story.aws.commands.bind("drop", failing());
    await story.project.fails("destroy", "--yes", "--skip-preview");
    await up("1.0");
    await up("1.1");
    assert.deepEqual(story.ran(), ["migrate", "migrate", "drop", "migrate", "migrate"]);
  });

  it("starts afresh if the onDelete has run, although ECS has forgotten that", async () => {
    story.aws.commands.bind("drop");
    assert.match(await story.project.fails("destroy", "--yes", "--skip-preview"), /ParameterNotFound/);
    for (const task of story.aws.commands.tasks()) task.forget();
    await story.project.withEnv({ CUSTOM_RESOURCES_SKIP: "first" }, () => up("1.0"));
    await up("1.1");
    assert.deepEqual(story.ran(), ["drop", "migrate", "migrate"]);
  });
});

describe("a changed replacementTrigger, and a replaced resource in replaceWith", function () {
  this.timeout(300_000);
  const story = new Story(
    `const database = new Plain("database", given.database);
    const first = new ECSRunTask("first", { ...task, command: [given.first], onDelete: undefined }, { dependsOn: database });
    const environment = { AFTER: first.taskArn.apply(() => "first") };
    new ECSRunTask("migrate", { ...task, environment, oncePer: ["1"] }, { replacementTrigger: given.database });
    const seed = { ...task, command: ["seed"], onDelete: undefined, environment, oncePer: ["1"] };
    new ECSRunTask("seed", seed, { replaceWith: [database] });`,
  );

  it("still runs the task after a deployment that failed before the task's turn", async () => {
    story.aws.commands.bind("broken", failing());
    story.aws.commands.bind("mended");
    story.aws.commands.bind("seed");
    story.give({ first: "mended", database: "a" });
    await story.project.up();
    story.give({ first: "broken", database: "b" });
    await story.project.upFails();
    story.ran();
    story.give({ first: "mended", database: "b" });
    await story.project.up();
    assert.deepEqual(story.ran().sort(), ["migrate", "seed"]);
    await story.project.up("--expect-no-changes");
  });
});
