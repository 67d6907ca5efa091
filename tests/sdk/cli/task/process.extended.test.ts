import assert from "node:assert/strict";
import { packageFile } from "../../../../provider/primitives";
import { LocalAws } from "../../../support/local-aws";
import { Subprocess } from "../../../support/processes/subprocess";
import { PulumiProject } from "../../../support/project";

const PROGRAM = `
  const { ECSRunTask } = require("pulumi-aws-custom-resources");
  new ECSRunTask("migrate", { cluster: "shop", taskDefinition: "web", command: ["migrate"] });`;

describe("the task command, as a process,", function () {
  this.timeout(300_000);
  let aws: LocalAws;
  let project: PulumiProject;
  after(() => Promise.all([project?.dispose(), aws?.stop()]));

  it("follows a deployment that is under way, stops its own task on Ctrl-C, and changes no state", async () => {
    aws = await LocalAws.start();
    aws.ecs.addCluster("shop");
    aws.ecs.addTaskDefinition("web");
    aws.commands.bind("", (task) => (task.log(`Begun: ${task.command}`), { untilReleased: true }));
    project = await PulumiProject.create({ files: { "index.js": PROGRAM }, env: aws.environment, passphrase: true });
    const task = (line: string, env = {}) =>
      new Subprocess(process.execPath, [packageFile("dist/sdk/cli/index.js"), "task", ...line.split(" ")], {
        cwd: project.dir,
        env: { ...project.env, ...env },
      });

    const up = project.startUp();
    await up.waitFor("Begun: migrate");
    const logs = task("logs migrate --follow --stack dev");
    await logs.waitFor("Begun: migrate");
    aws.commands.tasks()[0]!.log("Done");
    aws.commands.tasks()[0]!.release();
    const [followed, deployed] = await Promise.all([logs.result, up.result]);
    assert.deepEqual([followed.code, followed.stdout, deployed.code], [0, "Begun: migrate\nDone\n", 0]);

    const state = await project.exportState();
    // With this variable, the local host listens for SIGINT too.
    const run = task("run migrate -- shell", { CUSTOM_RESOURCES_RUN: "migrate" });
    await run.waitFor("Begun: shell");
    assert.equal((await run.interrupt()).code, 130, run.output);
    assert.ok(aws.commands.tasks()[1]!.endedAt);
    assert.deepEqual(await project.exportState(), state);

    const { code, output } = await task("list --stack other").result;
    assert.equal(code, 1);
    assert.match(output, /^Cannot read the stack's state: no stack named 'other' found/);
  });
});
