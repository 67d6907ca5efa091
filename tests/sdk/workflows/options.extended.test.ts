import assert from "node:assert/strict";
import { assertInBothModes, flagFor, MODES, Story, StoryInBothModes, urnOf, urnsOf } from "./story";
import { failing } from "../../support/local-aws";

const MIGRATE = urnsOf("ECSRunTask", "migrate");

/** The flags that a message gives, as a shell would pass them. */
const flagsIn = (text: string, option: string) =>
  [...text.matchAll(new RegExp(`(--${option}) '(.*?)'`, "g"))].flatMap(([, flag = "", value = ""]) => [flag, value]);

describe("resource options and targets in both modes", function () {
  this.timeout(300_000);
  const story = new StoryInBothModes(
    `const images = new ParseDict(name("images"), { names: "/images", mode, ...given.read }, given.readOptions);
    const say = (moment) => ({ newInputs, newOutputs }) =>
      console.log(mode, moment, "hook:", newInputs.command.join(), newOutputs?.result.exitCode);
    const hooks = { beforeCreate: [say("before")], afterCreate: [say("after")] };
    const environment = { RELEASE: images.get("shop/web") };
    new ECSRunTask(name("migrate"), { ...task, environment, ...given.args }, { hooks, ...given.options });`,
  );

  it("fires the component's hooks once, around the job, whose progress shows on the component's row", async () => {
    const shown = await story.project.up();
    const [live = "", summary = ""] = shown.split("Diagnostics:");
    for (const mode of MODES)
      assert.match(live, RegExp(`${mode} before hook: migrate undefined[^]*${mode} after hook: migrate 0`));
    assert.equal(live.match(/hook:/g)?.length, 4);
    for (const mode of MODES)
      assert.match(live, RegExp(`custom-resources:index:ECSRunTask ${mode}-migrate .*(Started|Deploying)`));
    assert.doesNotMatch(summary, /Ctrl-C|will run/);
    assert.deepEqual(story.ran(), ["migrate"]);
  });

  it("puts the job off with --exclude, and runs it alone only with a flag that also stores its intent", async () => {
    story.give({ args: { triggers: [1] } });
    await story.project.up("--exclude", "**:ECSRunTask$**::*-migrate", "--exclude-dependents");
    const job = MIGRATE[0]!.replace("ECSRunTask", "$&$$pulumi-nodejs:dynamic/custom-resources:$&");
    const [, pattern = ""] = /Use: --target '(.*)'/.exec(await story.project.upFails("--target", job)) ?? [];
    assert.deepEqual(story.ran(), []);
    await story.project.up(
      ...flagFor(
        "--target",
        MODES.map((mode) => pattern.replace("local", mode)),
      ),
    );
    assert.deepEqual(story.ran(), ["migrate"]);
  });

  it("ignores changes under the names of the args", async () => {
    story.push("1.5.0");
    story.give({ options: { ignoreChanges: ["environment.RELEASE", "triggers"] }, args: {} });
    story.give({ read: { keys: ["absent"] }, readOptions: { ignoreChanges: ["keys"] } });
    await story.project.up();
    assert.deepEqual(story.ran(), []);
  });

  it("runs onDelete first with deleteBeforeReplace, and says so", async () => {
    story.give({ options: { deleteBeforeReplace: true } });
    await story.project.up(...flagFor("--replace", MIGRATE));
    assert.deepEqual(story.ran(), ["drop", "migrate"]);

    story.give({ options: { deleteBeforeReplace: true, replaceOnChanges: ["tags"] }, args: { tags: { a: "b" } } });
    assertInBothModes(
      await story.project.succeeds("up", "--yes"),
      "migrate",
      /Before that, deleting the old one will run `drop`/,
    );
    assert.deepEqual(story.ran(), ["drop", "migrate"]);
  });

  it("stops the task at customTimeouts", async () => {
    story.aws.commands.bind("slow", (task) => (task.log("ERROR: slow"), { untilReleased: true }));
    story.give({ options: { customTimeouts: { update: "1s" } }, args: { command: ["slow"] } });
    assertInBothModes(await story.project.upFails("--continue-on-error"), "migrate", /timed out/);
    assert.deepEqual(story.ran(), ["slow"]);
  });
});

describe("resource options on a read", function () {
  this.timeout(300_000);
  const story = new Story(
    `const say = (moment) => () => console.log(moment, "hook");
    const hooks = { afterCreate: [say("create")], beforeUpdate: [say("update")] };
    exports.tag = new ParseDict("images", { names: "/images" }, { hooks, ...given.options }).get("shop/web");`,
  );
  const hooksIn = (shown: string) => shown.split("Diagnostics:")[0]?.match(/\w+(?= hook)/g) ?? [];

  it("refuses import, and fires its create hook without it", async () => {
    story.give({ options: { import: "/images" } });
    assert.match(await story.project.upFails(), /import: a component cannot be imported/);
    story.give({ options: {} });
    assert.deepEqual(hooksIn(await story.project.up()), ["create"]);
  });

  it("fires its hooks when a value has changed, and only then", async () => {
    story.give({ options: {} });
    assert.deepEqual(hooksIn(await story.project.up()), []);
    story.push("1.5.0");
    assert.deepEqual(hooksIn(await story.project.up()), ["update"]);
  });

  it("reads as ever with deleteBeforeReplace and customTimeouts", async () => {
    story.push("1.6.0");
    story.give({ options: { deleteBeforeReplace: true, customTimeouts: { create: "1m", update: "1m" } } });
    await story.project.up("--replace", urnOf("ParseDict", "images"));
    assert.deepEqual(await story.project.outputs(), { tag: "1.6.0" });
  });
});

describe("a stack with static keys", function () {
  this.timeout(300_000);
  const story = new Story(
    `new Plain("other", 1);
    if (given.gone) return;
    new ParseDict("images", { names: "/images" });
    const first = new ECSRunTask("first", { ...task, command: [given.first ?? "first"], onDelete: undefined });
    const migrate = () => void new ECSRunTask("migrate", task);
    given.direct ? migrate() : first.taskArn.apply(migrate);`,
    "local",
    { "aws:accessKey": "test", "aws:secretKey": "test" },
  );

  it("fires no onDelete for a component inside apply whose input fails, with --continue-on-error", async () => {
    await story.project.up();
    story.aws.commands.bind("broken", failing());
    story.give({ first: "broken" });
    assert.match(await story.project.upFails("--continue-on-error"), /Not deleted: something failed earlier/);
    assert.deepEqual(story.ran(), ["first", "migrate", "broken"]);
    story.give({ first: undefined, direct: true });
  });

  it("is refreshed and destroyed after a rotation, by following the advice", async () => {
    const { aws, project } = story;
    aws.sts.addKey("second", { account: aws.account });
    aws.sts.expireKey("test");
    await project.config({ "aws:accessKey": "second" });
    const advice = await project.fails("refresh", "--yes", "--skip-preview");
    await project.up("--refresh=false", ...flagsIn(advice, "target"));
    await project.refresh();
    // That `up` has left the task out, and has stored the new config for the provider.
    await project.destroy();
    assert.deepEqual(story.ran(), ["drop"]);
  });

  it("runs onDelete with the new keys when the up that rotates them removes every component", async () => {
    const { aws, project } = story;
    await project.up();
    aws.sts.addKey("third", { account: aws.account });
    aws.sts.expireKey("second");
    await project.config({ "aws:accessKey": "third" });
    story.give({ gone: true });
    await project.up();
    assert.deepEqual(story.ran().sort(), ["drop", "first", "migrate"]);
  });
});
