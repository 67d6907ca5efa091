import assert from "node:assert/strict";
import { MODES, Story, StoryInBothModes, urnOf, urnsOf } from "./story";

describe("renames and moves in both modes", function () {
  this.timeout(300_000);
  const story = new StoryInBothModes(
    `const { suffix = "" } = given;
    new ParseDict(name("images") + suffix, { names: "/images", serial: 1, mode });
    new ECSRunTask(name("migrate") + suffix, task);
    const parameters = { Name: "/note" };
    const put = { service: "SSM", action: "PutParameter", parameters: { ...parameters, Value: "1", Type: "String", Overwrite: true } };
    const onDelete = { service: "SSM", action: "DeleteParameter", parameters };
    if (given.note !== false && mode === "local") new AwsCustomResource("note", { onCreate: { ...put, physicalResourceId: "note" }, onDelete });`,
  );
  const changesNothing = () => story.project.up("--expect-no-changes");

  it("changes nothing after state rename", async () => {
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate"]);
    for (const mode of MODES) {
      for (const [type, name] of Object.entries({ ECSRunTask: `${mode}-migrate`, ParseDict: `${mode}-images` })) {
        await story.project.succeeds("state", "rename", urnOf(type, name), `${name}2`, "--yes");
      }
    }
    story.give({ suffix: "2" });
    story.push("1.5.0");
    await changesNothing();
  });

  it("does not delete what a replacement has made, right after stack rename", async () => {
    await story.project.succeeds("stack", "rename", "live");
    await story.project.up("--replace", urnOf("AwsCustomResource", "note", "live"));
    assert.equal(story.aws.ssm.find("/note")?.versions.length, 2);
    assert.deepEqual(story.ran(), []);
  });

  it("changes nothing after state move, and is deleted from there", async () => {
    const { project } = story;
    await project.succeeds("stack", "init", "other", "--copy-config-from", "live");
    const urns = [...urnsOf("ECSRunTask", "migrate2", "live"), ...urnsOf("ParseDict", "images2", "live")];
    await project.succeeds("state", "move", "--source", "live", "--dest", "other", "--yes", ...urns);
    story.give({ note: false });
    await changesNothing();
    await project.destroy();
    assert.deepEqual(story.ran(), ["drop"]);
  });
});

describe("a read that holds nothing", function () {
  this.timeout(300_000);
  const story = new Story(
    `exports.tag = new ParseDict(given.name, { names: "/images" }, { protect: true }).get("shop/web");`,
  );

  it("gets through state rename although it is protected, and still cannot be destroyed", async () => {
    story.give({ name: "old" });
    await story.project.up();
    await story.project.succeeds("state", "rename", urnOf("ParseDict", "old"), "new", "--yes");
    story.give({ name: "new" });
    await story.project.up();
    assert.deepEqual(await story.project.outputs(), { tag: "1.4.2" });
    assert.match(await story.project.fails("destroy", "--yes"), /protected/);
  });
});
