import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ECSClient, RunTaskCommand } from "@aws-sdk/client-ecs";
import { LocalAws } from "../../support/local-aws";
import { openShop, PASSWORD } from "../../support/demo/shop";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import type { PulumiProject } from "../../support/project";
import { fixtureOf, FORMATS, killedFixtureOf, openKilledProgram, openProgram } from "./fixtures";

const NOT_COMPARED = /^pulumi:|:(Attempt|History|Marker|OnDelete)$/;

for (const format of FORMATS) {
  describe(`a stack that was stored in format ${format}`, function () {
    this.timeout(300_000);
    let world: LambdaWorld;
    let project: PulumiProject;
    before(async () => {
      world = await LambdaWorld.start();
      openShop(world.aws);
      project = await openProgram(world.aws);
    });
    beforeEach(() => project.succeeds("stack", "import", "--file", fixtureOf(format)));
    after(() => Promise.all([project?.dispose(), world?.stop()]));

    /** Without the default providers, which are named for their versions, and the children that format 4 adds. */
    async function identities() {
      const { resources } = await project.exportState();
      return resources.flatMap(({ urn, type, id }) => (NOT_COMPARED.test(type) ? [] : `${urn} ${id}`)).sort();
    }

    it("keeps its resources and outputs through an up, which runs no task and writes nothing", async () => {
      const stored = await Promise.all([identities(), project.outputs()]);
      assert.ok(JSON.stringify(stored).includes(PASSWORD));
      await project.up();
      assert.deepEqual(await Promise.all([identities(), project.outputs()]), stored);
      assert.deepEqual(
        world.aws.calls.map(({ action }) => action).filter((action) => !/:(Get|Describe|List)/.test(action)),
        [],
      );
    });

    it("takes oncePer in that same up with no run, and lists the run that it had", async () => {
      const program = readFileSync(join(__dirname, "program.ts"), "utf8");
      const edited = program.replace("const task = {", '$& oncePer: [images.get("shop/web")],');
      project.write("stored-state/program.ts", `${edited}\nexport const runs = [migrate.runs, remote.runs];`);
      await project.up().finally(() => project.write("stored-state/program.ts", program));
      const { outputs, runs } = await project.outputs<{
        outputs: { tasks: string[] };
        runs: { taskArn: string }[][];
      }>();
      assert.deepEqual(
        runs.flat().map(({ taskArn }) => taskArn),
        outputs.tasks,
      );
      assert.match(project.transcript, /oncePer was added/);
      assert.deepEqual(world.aws.commands.tasks(), []);
    });

    it("is refreshed as it is, with its program", async () => {
      const stored = await identities();
      await project.refresh("--run-program", "--exclude", "**:Stack::shared-*");
      assert.deepEqual(await identities(), stored);
    });

    it("is destroyed as it is, with each of its deletes run once", async () => {
      const { ssm, commands } = world.aws;
      const notes = ["/notes/call", "/notes/own"];
      for (const name of notes) ssm.put(name, "Hello");
      commands.bind("drop-database");
      await project.destroy();
      assert.deepEqual(await identities(), []);
      assert.deepEqual(
        commands.tasks().map(({ command }) => command),
        [["drop-database"]],
      );
      assert.deepEqual(
        notes.filter((name) => ssm.find(name)),
        [],
      );
    });
  });

  describe(`a stack that was killed in mid-task in format ${format}`, function () {
    this.timeout(300_000);
    let aws: LocalAws;
    let project: PulumiProject;
    after(() => Promise.all([project?.dispose(), aws?.stop()]));

    it("takes that task's result, and runs no other", async () => {
      aws = await LocalAws.start();
      project = await openKilledProgram(aws);
      const { runTask } = JSON.parse(readFileSync(killedFixtureOf(format), "utf8"));
      const { tasks = [] } = await new ECSClient(aws.clientConfig()).send(new RunTaskCommand(runTask));
      await project.succeeds("stack", "import", "--file", killedFixtureOf(format));
      const up = project.startUp();
      await up.waitFor("Migrating");
      aws.commands.started()[0]!.release();
      assert.equal((await up.result).code, 0, up.output);
      assert.deepEqual(await project.outputs(), { taskArn: tasks[0]?.taskArn });
      assert.equal(aws.commands.tasks().length, 1);
    });
  });
}
