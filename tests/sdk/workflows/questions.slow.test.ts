// What only the engine can show of attempts and markers: that they are stored first, and deleted in the right order.
import assert from "node:assert/strict";
import { failing } from "../../support/local-aws";
import { Story } from "./story";

describe("a stack whose deployments are killed", function () {
  this.timeout(300_000);
  const story = new Story(
    `const migrate = new ECSRunTask("migrate", { ...task, oncePer: [given.tag] });
    new Plain("service", given.tag, { dependsOn: migrate });`,
  );
  const forget = () => story.aws.commands.tasks().forEach((task) => task.forget());

  it("asks whether to run onDelete after a first run that has failed", async () => {
    story.give({ tag: 1 });
    story.aws.commands.bind("migrate", failing());
    await story.project.upFails();
    const question = await story.project.fails("destroy", "--yes", "--skip-preview");
    assert.match(question, /error: Not known whether to delete this: a run failed/);
    await story.project.answering(question, "RUN", () => story.project.destroy());
    assert.deepEqual(story.ran(), ["migrate", "drop"]);
  });

  it("waits in a rollback for the killed release's task, before the service goes back", async () => {
    story.aws.commands.bind("migrate");
    await story.project.up();
    story.give({ tag: 2 });
    const task = await story.killDuring("migrate", "up");
    story.give({ tag: 1 });
    const rollback = story.project.startUp();
    await rollback.waitFor("pulumi-aws-custom-resources task stop migrate --stack dev");
    task.release();
    assert.equal((await rollback.result).code, 0, rollback.output);
    story.give({ tag: 2 });
    await story.project.up();
    assert.deepEqual(story.ran(), ["migrate", "migrate"]);
  });

  it("does not succeed after a killed destroy that ECS has forgotten", async () => {
    (await story.killDuring("drop", "destroy")).release();
    await story.aws.until(() => story.aws.commands.tasks().every((task) => task.stoppedAt));
    forget();
    const question = await story.project.fails("up", "--yes");
    assert.match(question, /error: Not known whether this still exists/);
    await story.project.answering(question, "RUN", () => story.project.up());
    await story.project.up("--expect-no-changes");
    assert.deepEqual(story.ran(), ["drop", "migrate"]);
  });
});

describe("a deployment of more jobs than the engine has workers", function () {
  this.timeout(300_000);
  const story = new Story(
    `for (let at = 0; at < 6; at++) {
      const parameters = { Name: "/note-" + at, Value: given.value, Type: "String", Overwrite: true };
      new AwsCustomResource("note" + at, { onUpdate: { service: "SSM", action: "PutParameter", parameters } });
    }
    new ECSRunTask("migrate", { ...task, ...given.args });`,
  );

  it("meets no question after one has failed at once, or has been refused", async () => {
    story.give({ value: "1" });
    const denial = story.aws.faults.deny("ssm:PutParameter", { times: 1 });
    assert.match(await story.project.upFails("--parallel", "3"), /access denied/);
    denial.remove();
    await story.project.up("--parallel", "1");
    story.give({ value: "2", args: { timeoutSeconds: -1 } });
    assert.match(await story.project.upFails(), /timeoutSeconds: /);
    story.give({ args: {} });
    await story.project.up();
    assert.equal(story.aws.callsTo("ssm:PutParameter").filter(({ outcome }) => outcome === "ok").length, 12);
  });
});
