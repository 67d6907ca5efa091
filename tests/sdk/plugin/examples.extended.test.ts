import assert from "node:assert/strict";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "yaml";
import { version } from "../../../package.json";
import { migratedImages, servedImages } from "../../examples/images";
import { BROKEN_TAG, openShop, PASSWORD, pushTag } from "../../support/demo/shop";
import { LocalAws } from "../../support/local-aws";
import { CHECKOUT } from "../../support/checkout";
import { pulumiPython, PYTHON_AWS_VERSION } from "../../support/install/python-tools";
import { addAwsPlugin, pythonSdk } from "../../support/languages";
import { run } from "../../support/processes/subprocess";
import type { PulumiProject } from "../../support/project";
import { scratchFolder } from "../../support/scratch-folder";
import { pinnedPlugin } from "./pinned-plugin";
import { useProgramOf010 } from "./program-of-0.1.0";
import { pinFromRelease, pinPlugin, Team } from "./team";

/** What the Python example left in state with the plugin 0.1.0, on Pulumi's own Python host. Never rewrite it. */
const STACK_OF_0_1_0 = join(__dirname, "stack-of-0.1.0.json");

const UNIT_TESTS: Record<string, { file: string; run(project: PulumiProject): Promise<unknown> }> = {
  python: {
    file: "test_program.py",
    async run({ dir: cwd }) {
      // The stand-in host puts only the generated SDK into that folder.
      const own = join(cwd, "venv/bin/python");
      const python = existsSync(own) ? own : await pulumiPython();
      return run(python, ["-B", "-m", "unittest"], { cwd, env: { PYTHONPATH: join(cwd, "venv") } });
    },
  },
  go: {
    file: "main_test.go",
    run: ({ dir: cwd, env }) => run("go", ["test", "-vet=off", "-ldflags=-s -w"], { cwd, env }),
  },
};

for (const language of ["yaml", "python", "go"] as const) {
  describe(`the example in ${language}`, function () {
    this.timeout(600_000);
    let aws: LocalAws;
    let project: PulumiProject;
    const imagesOf = (...tags: string[]) => tags.map((tag) => `shop/web:${tag}`);

    const team = new Team(language);
    const textIn = (folder: string) => readFileSync(join(folder, "Pulumi.yaml"), "utf8");

    before(async () => {
      aws = await LocalAws.start();
      openShop(aws);
      aws.ssm.put("/containers/dev/generic/proxy", `{"token": "${PASSWORD}"}`, { type: "SecureString" });
    });
    after(() => Promise.all([team.dispose(), aws?.stop()]));

    it("gets its own plugin from pin-plugin, in place of the version that Pulumi.yaml named", async () => {
      const author = await team.copyExample();
      const example = textIn(author.dir);
      author.write("Pulumi.yaml", example.replace("./plugins/custom-resources", "custom-resources@0.1.0"));
      author.write(".gitignore", "*.tgz\nvenv/\n");
      if (language === "python") {
        // Pulumi's own host installs what this file names, and the stand-in serves one version of the AWS plugin.
        const requirements = readFileSync(join(author.dir, "requirements.txt"), "utf8");
        author.write("requirements.txt", `${requirements}pulumi-aws==${PYTHON_AWS_VERSION}\n`);
      }
      await addAwsPlugin(author, language);
      const pin = language === "yaml" ? pinFromRelease : pinPlugin;
      assert.match(await pin(author), new RegExp(`now uses the plugin custom-resources ${version}`));
      assert.deepEqual(parse(textIn(author.dir)).packages, parse(example).packages);
      project = await team.clone(author, aws.environment);
      await addAwsPlugin(project, language);
      // The plugin installs itself in the same way for every language, which takes long.
      const modules = "plugins/custom-resources/node_modules";
      if (language !== "yaml") renameSync(join(author.dir, modules), join(project.dir, modules));
    });

    it("is installed after a clone, with no error and nothing from Pulumi's servers", async () => {
      assert.doesNotMatch(await project.succeeds("install"), /error:/);
      assert.deepEqual(team.downloads, []);
    });

    const unitTest = UNIT_TESTS[language];
    if (unitTest) {
      it("passes its own unit test, which fails for another tag", async () => {
        await unitTest.run(project);
        const text = readFileSync(join(project.dir, unitTest.file), "utf8");
        project.write(unitTest.file, text.replace("1.4.2", "9.9.9"));
        await assert.rejects(unitTest.run(project), /9\.9\.9/);
      });
    }

    // Go names the plugin's version as Python does, and the plugin sees no other difference.
    if (language !== "go") {
      it("refreshes, upgrades and destroys a stack of 0.1.0, and runs nothing", async () => {
        const stored = async () => {
          const { resources } = await project.exportState();
          // The upgrade adds the children that record a task.
          const own = resources.filter(({ type }) => !/^pulumi:|:(Attempt|History)$/.test(type));
          return [own.map(({ urn, id }) => `${urn} ${id}`).sort(), await project.outputs()];
        };
        const restoreExample = useProgramOf010(project, language);
        try {
          await project.succeeds("stack", "import", "--file", STACK_OF_0_1_0);
          await project.destroy();
          await project.succeeds("stack", "import", "--file", STACK_OF_0_1_0);
          const before = await stored();
          await project.refresh();
          await project.succeeds("up", "--yes");
          assert.deepEqual(await stored(), before);
          await project.up("--expect-no-changes");
          await project.destroy();
        } finally {
          restoreExample();
        }
        assert.deepEqual(aws.commands.tasks(), []);
      });
    }

    it("runs the migration once in the released image, with its log, and keeps the tag readable beside a secret", async () => {
      const output = await project.succeeds("up", "--yes");
      assert.match(output, /will run `python manage.py migrate` in shop-dev[^]*Migrating the database to 1\.4\.2/);
      assert.match(output, /databasePassword *: \[secret\][^]*webTag *: "1\.4\.2"/);
      assert.doesNotMatch(output, /warning|error/);
      assert.equal((await project.outputs()).databasePassword, PASSWORD);
      await project.up("--expect-no-changes");
      assert.deepEqual([migratedImages(aws), servedImages(aws)], [imagesOf("1.4.2"), imagesOf("1.4.2")]);
      const job = (await project.exportState()).resources.find(({ type }) => type.endsWith(":jobs:ECSRunTask"));
      assert.match(job!.provider!, new RegExp(`::default_${version.replaceAll(".", "_")}::`));
    });

    it("previews a new tag, and fails with the migration's own words and no stack trace of ours", async () => {
      pushTag(aws, BROKEN_TAG);
      const output = await project.fails("up", "--yes");
      assert.match(output, /shop\/web: 1\.4\.2 => 1\.5\.0[^]*because oncePer changed/);
      assert.match(output, /exited with code 1[^]*IntegrityError/);
      assert.doesNotMatch(output, /node_modules|\.js:\d/);
      assert.deepEqual([migratedImages(aws), servedImages(aws)], [imagesOf("1.4.2", BROKEN_TAG), imagesOf("1.4.2")]);
    });

    // A kill ends the program too, so that its language plays no part.
    if (language === "yaml") {
      it("takes the result of a task whose deployment was killed", async () => {
        pushTag(aws, "1.5.1");
        aws.commands.bind("python manage.py migrate", (task) => {
          task.log("Halfway");
          task.wait(3000);
        });
        const killed = project.startUp();
        await killed.waitFor("Halfway");
        await project.kill(killed);
        await project.up();
        assert.deepEqual(migratedImages(aws), imagesOf("1.4.2", BROKEN_TAG, "1.5.1"));
        assert.deepEqual(servedImages(aws), imagesOf("1.5.1"));
      });
    }

    it("runs no migration for a rollback, though that makes a new revision", async () => {
      const [migrated, revisions] = [migratedImages(aws), aws.ecs.definitions.list().length];
      pushTag(aws, "1.4.2");
      await project.up();
      assert.equal(aws.ecs.definitions.list().length, revisions + 1);
      assert.deepEqual([migratedImages(aws), servedImages(aws)], [migrated, imagesOf("1.4.2")]);
    });

    it("is destroyed, and has shown and stored no secret", async () => {
      await project.destroy();
      assert.deepEqual((await project.exportState()).resources, []);
      assert.ok(!(project.transcript + project.stateText()).includes(PASSWORD));
    });

    if (language === "yaml") describe("and pin-plugin", () => pinnedPlugin(() => project));
  });
}

describe("the Python SDK", function () {
  this.timeout(600_000);

  it("is typed: mypy accepts the example, and refuses a wrong arg", async () => {
    const env = { PYTHONPATH: await pythonSdk(), MYPY_CACHE_DIR: join(await pythonSdk(), ".mypy") };
    // The types of all of AWS would take mypy minutes to read.
    const config = join(scratchFolder("mypy").path, "mypy.ini");
    writeFileSync(config, "[mypy]\n[mypy-pulumi_aws.*]\nfollow_imports = skip\n");
    const mypy = async (...args: string[]) =>
      run(await pulumiPython(), ["-m", "mypy", "--config-file", config, ...args], { env });
    await mypy(join(CHECKOUT, "examples/python/__main__.py"));
    const wrong = 'import pulumi_custom_resources as it\nit.GuSSMParameter("user", parameter=1)';
    await assert.rejects(mypy("-c", wrong), /No overload variant of "GuSSMParameter"|incompatible type/);
    const wrongName = 'import pulumi_custom_resources as it\nit.ParseDict("images", names=[1])';
    await assert.rejects(mypy("-c", wrongName), /No overload variant of "ParseDict"|incompatible type/);
  });

  it("still sends one value where it asks for a list, and has each enum member under one name", async () => {
    const program = `
import json, pulumi, pulumi_custom_resources as it
class Mocks(pulumi.runtime.Mocks):
    def new_resource(self, args): print(json.dumps(args.inputs.get("names") or args.inputs["onCreate"]["waitFor"]["equals"])); return "id", {}
    def call(self, args): return {}
pulumi.runtime.set_mocks(Mocks())
for value in "a,b", ["a"]: pulumi.runtime.test(lambda: it.ParseDict("d", names=value).urn)()
for value in True, ["a"]:
    wait = it.WaitForArgs(action="a", equals=value)
    pulumi.runtime.test(lambda: it.AwsCustomResource("c", on_create={"service": "s", "action": "a", "wait_for": wait}).urn)()
print(*sorted([*it.LaunchType.__members__, *it.PropagateTags.__members__]))`;
    const { stdout } = await run(await pulumiPython(), ["-c", program], { env: { PYTHONPATH: await pythonSdk() } });
    assert.equal(stdout, '"a,b"\n["a"]\ntrue\n["a"]\nEC2 EXTERNAL FARGATE MANAGED_INSTANCES NONE TASK_DEFINITION\n');
  });
});
