// Combinations of workflows that the explorer has no steps for, or rarely meets.
import assert from "node:assert/strict";
import { Story, urnOf } from "./story";
import { failing } from "../../support/local-aws";

describe("two tasks with the same onDelete", function () {
  this.timeout(300_000);
  const story = new Story(`for (const name of given.names) new ECSRunTask(name, task);`);

  it("keep their database when --target deletes one and leaves the other out", async () => {
    story.give({ names: ["old", "new", "last"] });
    await story.project.up();
    story.give({ names: ["new", "last"] });
    const shown = await story.project.up("--target", urnOf("ECSRunTask", "old"), "--target-dependents");
    assert.match(shown, /Skipped the delete: "(new|last)" stays in the stack/);
    assert.deepEqual(story.ran(), ["migrate", "migrate", "migrate"]);
  });

  it("each run it in a destroy that runs the program, where the second may find nothing to drop", async () => {
    story.aws.commands.bind("drop", (task) => (task.attempt > 1 ? failing()(task) : {}));
    assert.match(await story.project.destroy("--run-program"), /warning: The same delete has just succeeded/);
    assert.deepEqual(story.ran(), ["drop", "drop"]);
    assert.ok(!story.aws.commands.overlapped("drop"));
  });
});

describe("a task that is renamed, targeted and replaced", function () {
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
    const migrate = () => void new ECSRunTask(given.name ?? "migrate", { ...task, ...given.args }, { dependsOn: source });
    given.broken ? new Broken().made.apply(migrate) : migrate();`,
  );
  const rename = (from: string, to: string) => {
    story.give({ name: to });
    return story.project.succeeds("state", "rename", urnOf("ECSRunTask", from), to, "--yes");
  };

  it("runs once for each --target-replace, with no onDelete and nothing left to do", async () => {
    await story.project.up();
    for (let turn = 0; turn < 2; turn++) await story.project.up("--target-replace", "**:ECSRunTask**::migrate");
    await story.project.up("--expect-no-changes");
    assert.deepEqual(story.ran(), ["migrate", "migrate", "migrate"]);
  });

  it("runs nothing after state rename, though --target leaves its job out at first", async () => {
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
});

describe("the flags in a preview", function () {
  this.timeout(300_000);
  const story = new Story(
    `const parent = new pulumi.ComponentResource("test:index:App", "app");
    const outer = new ECSRunTask("migrate", { ...task, command: ["outer"] });
    new ECSRunTask("migrate", { ...task, command: ["inner"] }, { parent, dependsOn: outer });`,
    "lambda",
  );

  it("reach a new component with its stack, and not another of the same name", async () => {
    const [, flags] = /will run `outer`.*\n.*\n.*To run it alone: (.*)/.exec(await story.project.preview()) ?? [];
    assert.ok(flags);
    await story.project.up(...flags.replaceAll("'", "").trim().split(" "));
    assert.deepEqual(story.ran(), ["outer"]);
  });
});

describe("a task in Lambda mode", function () {
  this.timeout(300_000);
  const story = new Story(
    `const triggers = [new pulumi.asset.StringAsset("schema")];
    new ECSRunTask("migrate", { ...task, triggers, ...given.args }, given.options);`,
    "lambda",
  );

  /** Kills a command once it has started a task, which then ends. */
  async function killDuring(command: string, ...args: string[]): Promise<void> {
    const { aws, project } = story;
    aws.commands.bind(command, { untilReleased: true });
    const running = project.start(...args, "--yes", "--skip-preview");
    const task = await aws.until(() => aws.commands.started(command).find((it) => !it.endedAt));
    await project.kill(running);
    task.release();
    aws.commands.bind(command);
  }

  it("is not run again by a retry after a kill, although a tag has changed", async () => {
    await killDuring("migrate", "up");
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
    await killDuring("drop", "destroy");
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
    for (const mode of ["local", "lambda"]) new ECSRunTask(mode, { ...task, mode });`,
    "lambda",
    { "custom-resources:mode": "local" },
  );

  it("reaches neither state, output nor a stack, from the config or from a transformation", async () => {
    const { aws, project, world } = story;
    aws.ssm.put("/dev/hidden-stack/test/url", "https://shop");
    project.env.TAG = "hidden-tag";
    const secrets = {
      "custom-resources:stack": "hidden-stack",
      "aws:defaultTags": { tags: { key: "hidden-default" } },
    };
    await project.config(secrets, { secret: true });
    assert.match(await project.succeeds("up", "--yes", "--diff"), /warning: defaultTags is a secret/);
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
    new ECSRunTask("older", args("older"), { transformations: [giving({ ignoreChanges: ["triggers"], hideDiffs: ["command"] })] });
    new ECSRunTask("newer", args("newer"), { transforms: [giving({ ignoreChanges: ["triggers"] })] });
    new ECSRunTask("first", args("first"), { transformations: [giving({ replaceOnChanges: ["triggers"], deleteBeforeReplace: true })] });`,
  );

  it("takes effect, or costs a warning, as an engine that skips checkpoints does", async () => {
    story.give({ release: 1 });
    story.project.env.PULUMI_SKIP_CHECKPOINTS = "true";
    const shown = await story.project.up();
    assert.match(shown, /warning: hideDiffs: does not reach the child resource that does the work/);
    assert.match(shown, /warning: PULUMI_SKIP_CHECKPOINTS is set/);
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

  it("keeps its history if the onDelete has failed, through a run by hand too", async () => {
    await up("1.0");
    await up("1.1");
    story.aws.commands.bind("drop", failing());
    await story.project.fails("destroy", "--yes", "--skip-preview");
    await up("1.1", "--target-replace", "**:ECSRunTask**::migrate");
    await up("1.0");
    assert.deepEqual(story.ran(), ["migrate", "migrate", "drop", "migrate"]);
  });

  it("starts afresh if the onDelete has run, although ECS has forgotten that", async () => {
    story.aws.commands.bind("drop");
    assert.match(await story.project.fails("destroy", "--yes", "--skip-preview"), /ParameterNotFound/);
    const { resources } = await story.project.exportState();
    assert.ok(resources.some(({ urn }) => urn.endsWith("::migrate-nonce")));
    for (const task of story.aws.commands.tasks()) task.forget();
    await up("1.0");
    await up("1.1");
    assert.deepEqual(story.ran(), ["drop", "migrate", "migrate"]);
  });
});
