import assert from "node:assert/strict";
import { join } from "node:path";
import { shellSetUpFor } from "../../support/demo/shell";
import { BROKEN_TAG, openShop, releaseOf } from "../../support/demo/shop";
import { LocalAws } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";
import { writeProjectFile } from "../../support/project-folder";
import { pageAt, sampleOf, WEB_TS } from "./pages";
import { Terminal } from "./terminal";
import { pageOfCommands, workflowRun } from "./workflow";

describe("the guide", function () {
  this.timeout(600_000);
  let aws: LocalAws;
  let project: PulumiProject;
  beforeEach(async () => {
    aws = await LocalAws.start();
    openShop(aws, { stepMs: 100 });
    project = await PulumiProject.create({ name: "shop", files: { "web.ts": WEB_TS } });
  });
  afterEach(() => Promise.all([project.dispose(), aws.stop()]));

  const terminal = async () => new Terminal({ cwd: project.dir, env: project.env, setUp: await shellSetUpFor(aws) });

  async function follow(guide: string): Promise<void> {
    await (await terminal()).follow(pageAt(join("docs/guides", `${guide}.md`)));
  }

  /** Each command of manage.py that ran, with its image's tag. */
  const ran = () => aws.commands.started().map((task) => `${task.command[2]} ${releaseOf(task)}`);

  it("to a release migrates once for each tag, and tests each version that is deployed", async () => {
    await follow("release-a-service");
    assert.deepEqual(ran(), [
      "migrate 1.5.1",
      "smoke_test 1.5.1",
      "migrate 1.6.0",
      "smoke_test 1.6.0",
      "smoke_test 1.5.1",
    ]);
  });

  it("to the dict command loses no pipeline's key", async () => {
    await follow("../dict-command");
    const tagsIn = (stage: string) => JSON.parse(aws.ssm.find(`/containers/${stage}/app`)!.versions.at(-1)!.value);
    assert.deepEqual(tagsIn("prod"), { "shop/web": "1.5.1", "shop/worker": "2.1.0" });
    assert.deepEqual(tagsIn("stage"), { ...tagsIn("prod"), "blog/web": "7.0.3" });
  });

  it("to adopting the package migrates only for the next release", async () => {
    const program = sampleOf("docs/tutorial.md", "index.ts");
    writeProjectFile(project.dir, "index.ts", program.replace(/^const migrate .*/m, "const migrate: never[] = [];"));
    await (await terminal()).follow(pageOfCommands(["pulumi up --yes"]));
    writeProjectFile(project.dir, "index.ts", program);
    await follow("adopt-the-package");
    assert.deepEqual(ran(), ["migrate 1.5.1"]);
  });

  it("to CI releases a push, takes an answer, and removes a pull request's stack", async () => {
    const shell = await terminal();
    const play = (file: string, context: Record<string, string>) => shell.follow(workflowRun(file, context));
    writeProjectFile(project.dir, "index.ts", sampleOf("docs/tutorial.md", "index.ts"));
    await play("release.yml", { "github.event_name": "push", "github.sha": "3f2a91c" });
    await play("release.yml", { "github.event_name": "workflow_dispatch", "inputs.run": "migrate" });

    writeProjectFile(project.dir, "index.ts", sampleOf("docs/guides/a-stack-for-each-pull-request.md", "index.ts"));
    for (const action of ["opened", "closed"])
      await play("pull-request.yml", {
        "github.event.action": action,
        "github.event.number": "7",
        "github.sha": "b7e",
      });
    assert.deepEqual(ran(), [
      "migrate 3f2a91c",
      "migrate 3f2a91c",
      "create_database b7e",
      "migrate b7e",
      "drop_database b7e",
    ]);
  });

  it("to a release that goes wrong migrates again after the restore, and stops the killed release", async () => {
    // However slow the machine is, the killed deployment's task runs until it is stopped.
    aws.commands.bind("migrate", (task) => {
      const release = releaseOf(task);
      task.log(`Migrating the database to ${release}`);
      if (release !== BROKEN_TAG) return { untilReleased: release === "1.7.0" };
      task.log('IntegrityError: column "currency" of "orders" contains null values');
      return { exitCode: 1 };
    });
    await follow("when-a-release-goes-wrong");
    assert.deepEqual(
      ran(),
      ["1.4.2", "1.5.0", "1.5.1", "1.4.2", "1.5.1", "1.7.0"]
        .map((tag) => `migrate ${tag}`)
        .toSpliced(2, 0, "smoke_test 1.4.2"),
    );
  });

  it("to many tenants migrates two at a time, and repeats only the one that failed", async () => {
    await follow("migrate-many-tenants");
    const tasks = aws.commands.started();
    const tenants = tasks.map(({ environment }) => environment.TENANT);
    assert.deepEqual(
      [tenants.slice(0, 4).sort(), tenants.slice(4)],
      [["acme", "globex", "hooli", "initech"], ["globex"]],
    );
    const runningAt = (time: number) => tasks.filter((it) => it.createdAt <= time && time < it.endedAt!).length;
    assert.ok(tasks.every(({ createdAt }) => runningAt(createdAt) <= 2));
  });

  it("to pull requests creates one database, migrates it for each push, and drops it in the last image", async () => {
    await follow("a-stack-for-each-pull-request");
    assert.deepEqual(ran(), ["create_database 3f2a91c", "migrate 3f2a91c", "migrate b7e04d5", "drop_database b7e04d5"]);
  });

  it("to a task's result reads what the task has written", async () => {
    await follow("use-a-tasks-result");
    assert.deepEqual(ran(), ["build_index 1.5.1"]);
  });
});
