import assert from "node:assert/strict";
import { LocalAws, type TaskRun } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";
import { JAVASCRIPT } from "../../support/project-folder";

const PATIENCE_MS = 300_000;
const RUN =
  "urn:pulumi:dev::test::custom-resources:index:ECSRunTask$pulumi-nodejs:dynamic/custom-resources:ECSRunTask::migrate";

const program = (args: string) => ({
  "index.js": `
    const pulumi = require("@pulumi/pulumi");
    const { ECSRunTask } = require("pulumi-aws-custom-resources");
    const { NAME = "migrate", ALIAS } = process.env;
    const opts = { aliases: ALIAS ? [{ name: ALIAS }] : [] };
    const migrate = new ECSRunTask(NAME, { cluster: "shop", taskDefinition: "web", ${args} }, opts);
    const { taskArn, exitCode, startedAt, finishedAt, logStream } = migrate;
    module.exports = { taskArn, exitCode, startedAt, finishedAt, logStream };`,
  ...JAVASCRIPT,
});

describe("ECSRunTask on the real engine", function () {
  this.timeout(2 * PATIENCE_MS);
  let aws: LocalAws;
  let project: PulumiProject;

  function story(name: string, args: string, steps: () => void): void {
    describe(name, () => {
      before(async () => {
        aws = await LocalAws.start();
        aws.ecs.addCluster("shop");
        aws.ecs.addTaskDefinition("web");
        project = await PulumiProject.create({ files: program(args), env: aws.environment });
      });
      after(async () => {
        await project?.dispose();
        await aws?.stop();
      });
      steps();
    });
  }

  story("killed with SIGKILL", `command: ["migrate", process.env.RELEASE]`, () => {
    /** Kills the CLI and its providers once they have shown a line of the running task. */
    async function killDuring(release: string): Promise<TaskRun> {
      aws.commands.bind(release, (task) => (task.log(`Migrating to ${release}`), { untilReleased: true }));
      project.env.RELEASE = release;
      const up = project.startUp();
      await up.waitFor(`Migrating to ${release}`);
      await project.kill(up);
      return aws.commands.started(release)[0]!;
    }

    it("picks up the task that runs on after a killed create", async () => {
      const task = await killDuring("create");
      const up = project.startUp();
      await up.waitFor(`Picked up ${task.arn}`);
      task.release();
      assert.equal((await up.result).code, 0, up.output);
      assert.deepEqual(aws.commands.tasks("create"), [task]);
    });

    it("takes the result of a task that has finished since a killed update", async () => {
      const task = await killDuring("finished");
      task.release();
      await aws.until(() => task.stoppedAt, PATIENCE_MS);
      await project.up();
      assert.deepEqual(aws.commands.tasks("finished"), [task]);
      assert.deepEqual(await project.outputs(), {
        taskArn: task.arn,
        exitCode: 0,
        startedAt: new Date(task.startedAt!).toISOString(),
        finishedAt: new Date(task.endedAt!).toISOString(),
        logStream: `ecs/app/${task.placement.id}`,
      });
    });
  });

  const triggers = `triggers: ["a", ...(process.env.TYPO ? [undefined] : [])]`;
  story("whose program is refused", `command: ["migrate"], onDelete: { command: ["drop"] }, ${triggers}`, () => {
    it("says why in one line, runs nothing once it is mended, and can be refreshed and destroyed meanwhile", async () => {
      aws.commands.bind("");
      await project.up();
      project.env.TYPO = "yes";
      const shown = await project.fails("up", "--yes", "--skip-preview", "--continue-on-error");
      assert.equal(shown.match(/^ +error: triggers\.1: is null/gm)?.length, 1, shown);
      assert.doesNotMatch(shown, /\.js:\d|error serializing/);
      project.env.TYPO = undefined;
      await project.up("--expect-no-changes");
      project.env.TYPO = "yes";
      await project.refresh();
      await project.destroy();
      assert.deepEqual(
        aws.commands.started().map(({ command }) => command),
        [["migrate"], ["drop"]],
      );
    });
  });

  const upstream = `new ECSRunTask("first", { cluster: "shop", taskDefinition: "web" }).taskArn`;
  story("with a value from a resource that --target leaves out", `oncePer: [${upstream}]`, () => {
    it("does not take that value for a null", async () => {
      await project.up("--target", "**::nothing");
      assert.deepEqual(aws.commands.tasks(), []);
    });
  });

  const secret = `triggers: [pulumi.secret(process.env.TOKEN)]`;
  story("with a secret and onDelete", `command: ["migrate"], onDelete: { command: ["drop"] }, ${secret}`, () => {
    const TOKEN = "hunter2-correct-horse";
    const LINES = {
      "\u001b[2J\u001b]0;title\u0007\u001b[31mred\u001b[0m text": "red text",
      "<{%fg 1%}>directive<{%reset%}>": "<{ %fg 1%}>directive<{ %reset%}>",
      "100%s %d %% done": "100%s %d %% done",
      [`token ${TOKEN}`]: "token [secret]",
    };
    const commands = () => aws.commands.started().map(({ command }) => command.join(" "));

    it("prints the task's lines as mere text, live and in the failure", async () => {
      project.env.TOKEN = TOKEN;
      aws.commands.bind("", (task) => (task.log(...Object.keys(LINES)), { untilReleased: true }));
      const up = project.startUp();
      await up.waitFor("token [secret]");
      aws.commands.started()[0]!.log("ERROR: it is broken");
      aws.commands.started()[0]!.release({ exitCode: 1 });
      const { code, output } = await up.result;
      assert.notEqual(code, 0);
      const [live = "", diagnostics = ""] = output.split("Diagnostics:");
      for (const line of Object.values(LINES)) {
        assert.ok(
          live.split("\n").some((it) => it.includes("custom-resources:index:ECSRunTask migrate") && it.includes(line)),
          line,
        );
        assert.ok(diagnostics.includes(line), line);
      }
      assert.ok(!output.includes("\u001b"));
    });

    it("keeps only the last five of a successful task's lines in the final diagnostics", async () => {
      aws.commands.bind("", (task) => task.log("chatter", "1", "2", "3", "4", "5"));
      const [, diagnostics = ""] = (await project.up()).split("Diagnostics:");
      assert.match(diagnostics, /Last lines:\n( +\d\n){5} +The task arn:\S+ exited with code 0/);
      assert.doesNotMatch(diagnostics, /chatter/);
    });

    it("runs once for --replace of the job alone, and says that it skips onDelete", async () => {
      assert.match(await project.up("--replace", RUN), /Skipped the delete: "migrate" stays .* the same onDelete/);
      assert.deepEqual(commands(), ["migrate", "migrate", "migrate"]);
    });

    it("runs once for --replace of the component, and no onDelete", async () => {
      await project.up("--replace", "urn:pulumi:dev::test::custom-resources:index:ECSRunTask::migrate");
      assert.deepEqual(commands().slice(3), ["migrate"]);
    });

    it("runs nothing for a rename with an alias", async () => {
      const before = commands();
      Object.assign(project.env, { NAME: "schema", ALIAS: "migrate" });
      await project.up();
      assert.deepEqual(commands(), before);
    });

    it("takes a rename without one for a new resource, runs onDelete only at the end, and has never shown or stored the secret", async () => {
      const { length } = commands();
      Object.assign(project.env, { NAME: "database", ALIAS: undefined });
      assert.match(await project.up(), /Skipped the delete: "database" stays/);
      assert.match(await project.destroy(), /Started arn:\S+ for onDelete/);
      assert.deepEqual(commands().slice(length), ["migrate", "drop"]);
      assert.ok(!(project.stateText() + project.transcript).includes(TOKEN));
    });
  });
});
