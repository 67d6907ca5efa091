import assert from "node:assert/strict";
import { assertInBothModes, MODES, Story, StoryInBothModes } from "./story";

const PLAN = ["--save-plan", "plan.json"];
const count = (text: string, pattern: RegExp) => text.split(pattern).length - 1;

describe("previews and saved plans in both modes", function () {
  this.timeout(300_000);
  const story = new StoryInBothModes(
    `const source = new Plain(name("source"), given.source ?? "/images");
    const images = new ParseDict(name("images"), { names: [source.made, "/" + mode], mode }, { hideDiffs: [] });
    if (!given.removed) {
      const environment = { RELEASE: images.get("shop/web"), SCHEMA: images.get("schema") };
      const migrate = new ECSRunTask(name("migrate"), { ...task, environment, ...given.args });
      const onDelete = { service: "STS", action: "getCallerIdentity" };
      if (mode === "local") new AwsCustomResource("call", { onDelete });
      if (given.guarded) new Plain(name("database"), migrate.taskArn, { protect: true });
    }`,
  );
  const putSchema = (mode: string, schema: string) => story.aws.ssm.put(`/${mode}`, JSON.stringify({ schema }));
  before(() => MODES.forEach((mode) => putSchema(mode, "1")));

  it("holds to a plan that was made while inputs were unknown", async () => {
    const shown = await story.project.preview(...PLAN);
    assertInBothModes(shown, "images", /will be read during the update/);
    assertInBothModes(shown, "migrate", /will run `migrate` in shop \(000000000000, eu-west-1\)/);
    await story.project.up("--plan", "plan.json");
    assert.deepEqual(story.ran(), ["migrate"]);
  });

  it("says what changed and what will run, and shows the args before any bookkeeping", async () => {
    story.push("1.5.0");
    const shown = await story.project.preview("--diff");
    assert.equal(count(shown, /shop\/web: 1\.4\.2 => 1\.5\.0/), 2);
    assert.equal(
      count(shown, /will run `migrate` in shop \(000000000000, eu-west-1\), because environment.RELEASE changed/),
      2,
    );
    assert.equal(count(shown, /~ environment *: \{\s+~ RELEASE: "1.4.2" => "1.5.0"/), 2);
    assert.doesNotMatch(shown, /nonce *:|lifecycle *:|component *:|format *:/);
  });

  it("refuses a value that has changed in AWS since the plan", async () => {
    story.push("1.4.2");
    // The first violation ends the deployment, so each mode gets a turn.
    for (const mode of MODES) {
      await story.project.preview(...PLAN);
      putSchema(mode, "2");
      assert.match(await story.project.upFails("--plan", "plan.json"), RegExp(`::${mode}-images violates plan`));
      putSchema(mode, "1");
    }
    assert.deepEqual(story.ran(), []);
  });

  it("keeps outputs known through a change that runs nothing, so that a protected dependent does not block it", async () => {
    story.give({ guarded: true });
    await story.project.up();
    story.give({ args: { logs: false, timeoutSeconds: 60 } });
    const shown = await story.project.succeeds("up", "--yes", "--strict");
    assertInBothModes(shown, "migrate", /will not run: only logs and timeoutSeconds changed/);
    assert.match(shown, /~ 4 to update/);
    assert.deepEqual(story.ran(), []);
  });

  it("says may run where an input is not known yet, and names an onDelete that is about to fire", async () => {
    story.give({ source: " /images", guarded: false });
    await story.project.succeeds("state", "unprotect", "--all", "--yes");
    const unsure = await story.project.preview();
    assertInBothModes(unsure, "migrate", /may run `migrate` .* because environment.RELEASE.* not known yet/);
    assert.doesNotMatch(unsure, /runs its onDelete when deleted +delete/);
    story.give({ removed: true });
    const shown = await story.project.preview();
    assert.equal(shown.match(/- .*-migrate runs its onDelete when deleted +delete/g)?.length, 2);
    assert.match(shown, /- .* call runs its onDelete when deleted +delete/);
  });
});

describe("a deployment of many tasks", function () {
  this.timeout(300_000);
  const story = new Story(
    `const tag = new ParseDict("images", { names: "/images", keys: ["shop/web"] }).get("shop/web");
    const tasks = Array.from({ length: 20 }, (_, at) =>
      new ECSRunTask("migrate" + at, { ...task, onDelete: undefined, oncePer: [tag], ...(at ? {} : given.args) }));
    exports.runs = tasks[0].runs;`,
  );

  it("is not approved with a container that the definition lacks, although its tag is read first", async () => {
    story.give({ args: { containerName: "nobody" } });
    assert.match(await story.project.fails("up", "--yes"), /error: .*containerName: web:1 has no container "nobody"/);
    assert.deepEqual(story.ran(), []);
  });

  it("gives advice once, and leaves one line for each task", async () => {
    story.give({ args: {} });
    const [, ofPreview = ""] = (await story.project.preview(...PLAN)).split("Diagnostics:");
    const [progress = "", summary = ""] = (await story.project.up("--plan", "plan.json")).split("Diagnostics:");
    assert.deepEqual([count(ofPreview, /will run/), count(ofPreview, /--exclude/)], [20, 0]);
    assert.equal(count(progress, /After one Ctrl-C/), 1);
    const lines = summary.split("Outputs:")[0]!.match(/^ {4}.*/gm);
    assert.deepEqual(
      lines?.map((line) => /exited with code 0 after \d+ s\. Its log is in/.test(line)),
      Array(20).fill(true),
    );
  });

  it("sees no change in another team's key", async () => {
    story.aws.ssm.put("/images", JSON.stringify({ "shop/web": "1.4.2", "shop/worker": "3" }));
    await story.project.succeeds("up", "--yes", "--refresh", "--expect-no-changes");
  });

  it("is not approved with a cluster that is not there, once the task would run", async () => {
    story.give({ args: { cluster: "nowhere" } });
    assert.match(await story.project.preview(), /With oncePer, a change of cluster does not run it/);
    story.push("1.5.0");
    const output = await story.project.fails("preview");
    assert.doesNotMatch(output, /see the resource's error/);
    assert.match(output, /error: .*cluster: nowhere does not exist/);
  });
});
