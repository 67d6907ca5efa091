import assert from "node:assert/strict";
import { join } from "node:path";
import { Story, StoryInBothModes, urnsOf } from "./story";

const [MIGRATE, IMAGES] = [urnsOf("ECSRunTask", "migrate"), urnsOf("ParseDict", "images")];

describe("the options and commands that replace, keep or forget, in both modes", function () {
  this.timeout(300_000);
  const story = new StoryInBothModes(
    `const database = given.gone === "all" ? undefined : new Plain(name("database"), given.database ?? 1);
    const { replaceWith, deletedWith, ...rest } = given.options ?? {};
    const options = { ...rest, replaceWith: replaceWith && [database], deletedWith: deletedWith && database };
    if (!given.gone) {
      exports[mode] = new ParseDict(name("images"), { names: "/images", serial: 1, mode }, options).get("shop/web");
      new ECSRunTask(name("migrate"), task, options);
    }`,
  );
  const state = (...args: string[]) => story.project.succeeds("state", ...args, "--yes");

  /** Deploys a change, and returns the commands that it has run. */
  async function up(given: object = {}): Promise<string[]> {
    story.give(given);
    await story.project.up();
    return story.ran();
  }

  it("refuses the options that a component cannot obey", async () => {
    story.give({ options: { additionalSecretOutputs: ["taskArn"] } });
    assert.match(await story.project.upFails(), /additionalSecretOutputs: hides nothing of a component/);
    story.give({ options: { ignoreChanges: ["region"] } });
    assert.match(await story.project.fails("preview"), /ignoreChanges: cannot apply to region/);
    assert.deepEqual(story.ran(), []);
    assert.deepEqual(await up({ options: { replacementTrigger: 1, hideDiffs: ["command"] } }), ["migrate"]);
  });

  it("replaces the task at replacementTrigger and replaceWith, and leaves a held read held", async () => {
    story.push("1.5.0");
    assert.deepEqual(await up({ options: { replacementTrigger: 2 } }), ["migrate"]);
    assert.deepEqual(await up({ options: { replacementTrigger: 2, replaceWith: true }, database: 2 }), ["migrate"]);
    assert.deepEqual(await story.project.outputs(), { local: "1.4.2", lambda: "1.4.2" });
  });

  it("replaces it after state taint", async () => {
    await state("taint", ...MIGRATE, ...IMAGES);
    assert.deepEqual(await up(), ["migrate"]);
  });

  it("changes nothing after an export, an import and a repair", async () => {
    const file = join(story.project.dir, "state.json");
    await story.project.succeeds("stack", "export", "--file", file);
    await story.project.succeeds("stack", "import", "--file", file);
    await state("repair");
    await story.project.up("--expect-no-changes");
  });

  it("runs no onDelete while it is protected", async () => {
    await state("protect", ...MIGRATE, ...IMAGES);
    assert.match(await story.project.fails("destroy", "--yes"), /protected/);
    assert.deepEqual(await up({ options: { protect: true } }), []);
    assert.match(await story.project.fails("destroy", "--yes", "--skip-preview"), /protected/);
    await state("unprotect", "--all");
    assert.deepEqual(story.ran(), []);
  });

  it("runs no onDelete with retainOnDelete, with deletedWith, or after state delete", async () => {
    assert.deepEqual(await up({ options: { retainOnDelete: true } }), []);
    assert.deepEqual(await up({ gone: true }), []);
    assert.deepEqual(await up({ gone: false, options: { deletedWith: true } }), ["migrate"]);
    assert.deepEqual(await up({ gone: "all" }), []);
    assert.deepEqual(await up({ gone: false, options: {} }), ["migrate"]);
    for (const urn of MIGRATE) await state("delete", urn, "--target-dependents");
    assert.deepEqual(await up({ gone: true }), []);
  });
});

describe("Ctrl-C during a task", function () {
  this.timeout(300_000);
  const story = new Story(`new ECSRunTask("migrate", { ...task, triggers: [given.release] });`);

  async function interrupted(release: number) {
    story.aws.commands.bind("migrate", (task) => {
      task.log("Halfway");
      return { untilReleased: true };
    });
    story.give({ release });
    const command = story.project.startUp();
    await command.waitFor("Halfway");
    void command.interrupt();
    await command.waitFor("^C received; cancelling");
    return command;
  }

  it("once: Pulumi waits for the task, and stores its result", async () => {
    const command = await interrupted(1);
    story.aws.commands.tasks().at(-1)!.release();
    assert.match((await command.result).output, /exited with code 0/);
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate"]);
  });

  it("twice: the task runs on, and the next up picks it up", async () => {
    await (await interrupted(2)).interrupt();
    const task = story.aws.commands.tasks().at(-1)!;
    assert.equal(task.endedAt, undefined);
    task.release();
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate"]);
  });
});
