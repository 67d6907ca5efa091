import assert from "node:assert/strict";
import { cpSync, existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { migratedImages, servedImages } from "../examples/images";
import { openShop, PASSWORD, releaseOf } from "../support/demo/shop";
import type { LocalAws } from "../support/local-aws";
import { LambdaWorld } from "../provider/lambda/lambda-world";
import { CHECKOUT, readFromCheckout } from "../support/checkout";
import { DEV_NODE, machineNode } from "../support/executables";
import { run, Subprocess } from "../support/processes/subprocess";
import { PulumiProject, type ProjectOptions } from "../support/project";
import { install, locked, packLibrary, release, type Release } from "./release";

const OLDEST_PULUMI = "@pulumi/pulumi@3.248.0";

/** The tsconfig.json that `pulumi new` writes. It knows nothing of a package's `exports`. */
const TSCONFIG = { compilerOptions: { strict: true, target: "es2020", module: "commonjs", moduleResolution: "node" } };

describe("a release", function () {
  this.timeout(900_000);
  let made: Release;
  before(async () => void (made = await release()));

  describe("as a tarball", () => {
    const tool = (name: string, ...args: string[]) =>
      run(DEV_NODE, [join(CHECKOUT, "node_modules/.bin", name), ...args]);

    it("holds only the built code, its types and what npm always adds", () => {
      const needed =
        /^(package\.json|dist\/schema\.json|LICENSE|README\.md|dist\/(sdk|provider|handlers)\/.+\.(js|d\.ts))$/;
      assert.deepEqual(
        made.files.filter((file) => !needed.test(file) || file.includes("/build.")),
        [],
      );
    });

    it("is not built again while nothing has changed", async () => {
      assert.doesNotMatch((await run("npm", ["run", "prepare"], { cwd: made.folder })).output, /Building/);
    });

    it("is built again from nothing once dist/ holds a file that the build has not made", async () => {
      const stale = join(made.folder, "dist/sdk/stale.js");
      writeFileSync(stale, "");
      const build = new Subprocess(DEV_NODE, ["build.mjs"], { cwd: made.folder });
      while (build.running && existsSync(stale)) await setTimeout(50);
      assert.match((await build.kill()).output, /Building/);
      assert.ok(!existsSync(stale));
    });

    it("passes publint", () => tool("publint", "--strict", made.tarball));

    it("passes attw", () => tool("attw", made.tarball));
  });

  describe("outside the checkout", () => {
    let world: LambdaWorld;
    let aws: LocalAws;
    let project: PulumiProject;
    beforeEach(async () => {
      world = await LambdaWorld.start();
      aws = world.aws;
      openShop(aws);
    });
    afterEach(() => Promise.all([project?.dispose(), world?.stop()]));

    async function open(dir: string, main: string, options: ProjectOptions = {}): Promise<void> {
      cpSync(join(__dirname, "programs"), dir, { recursive: true });
      const files = {
        "Pulumi.yaml": `name: shop\nruntime: nodejs\nmain: ${main}\n`,
        "Pulumi.dev.yaml": readFromCheckout("Pulumi.dev.yaml"),
        "tsconfig.json": JSON.stringify(TSCONFIG),
        "shop.ts": readFromCheckout("examples/shop/index.ts"),
      };
      const env = { AWS_ENDPOINT_URL: aws.url, ...options.env };
      project = await PulumiProject.create({ ...options, dir, files, env });
    }

    async function runsTheMainJob(): Promise<void> {
      await project.up();
      const { released, databasePassword } = await project.outputs();
      assert.deepEqual([released, databasePassword], ["shop/web:1.4.2", PASSWORD]);
      assert.deepEqual(aws.commands.started().map(releaseOf), ["1.4.2"]);
      assert.match(project.stateText(), /shop\/web:1\.4\.2/);
      for (const text of [PASSWORD, CHECKOUT]) assert.ok(!project.stateText().includes(text), `${text} is in state`);
      assert.ok(!project.transcript.includes(PASSWORD));
    }

    describe(`from the tarball by npm, on the machine's own Node with ${OLDEST_PULUMI}`, () => {
      let dir: string;
      const node = machineNode();
      before(async () => {
        const tools = ["@pulumi/aws", "typescript", "@types/node"].map(locked);
        dir = await install("npm", [made.tarball, OLDEST_PULUMI, ...tools], node);
      });

      it("runs the main example under Pulumi's type check, and then has nothing to change", async () => {
        await open(dir, "shop.ts", { node, env: { PULUMI_NODEJS_TRANSPILE_ONLY: undefined } });
        await runsTheMainJob();
        project.env.PULUMI_NODEJS_TRANSPILE_ONLY = "true";
        await project.up("--expect-no-changes");
        assert.equal(aws.commands.tasks().length, 1);
        assert.deepEqual([migratedImages(aws), servedImages(aws)], [["shop/web:1.4.2"], ["shop/web:1.4.2"]]);

        delete project.env.PULUMI_NODEJS_TRANSPILE_ONLY;
        // Not the shop itself, since the compiler needs ten seconds to read the types of all of `@pulumi/aws`.
        const mistyped = 'new GuSSMParameter("password", { parametre: "/shop/dev/database-password" });';
        project.write("shop.ts", `import { GuSSMParameter } from "pulumi-aws-custom-resources";\n${mistyped}`);
        assert.match(await project.fails("preview"), /'parametre' does not exist in type 'GuSSMParameterArgs'/);
      });

      it("runs the main job from CommonJS", async () => {
        await open(dir, "common-js.cjs", { node });
        await runsTheMainJob();
      });

      it("deploys two stacks at once from an Automation API inline program", async () => {
        const { ssm, ecs } = aws.in({ region: "us-east-1" });
        ssm.put("/containers/dev/shop/app", '{"shop/web": "2.0.0"}');
        ssm.put("/shop/dev/database-password", "another-password", { type: "SecureString" });
        ecs.addCluster("shop-dev");
        ecs.addTaskDefinition("shop-dev-web", { networkMode: "awsvpc" });
        await open(dir, "shop.ts", { node });

        const { stdout } = await run(node, ["automation.mjs", "eu-west-1", "us-east-1"], {
          cwd: dir,
          env: project.env,
        });
        const outputs = (webTag: string, password: string, region: string) => ({
          webTag: { value: webTag, secret: false },
          password: { value: password, secret: true },
          ranIn: { value: region, secret: false },
        });
        assert.deepEqual(JSON.parse(stdout), [
          outputs("1.4.2", PASSWORD, "eu-west-1"),
          outputs("2.0.0", "another-password", "us-east-1"),
        ]);
        assert.equal(aws.commands.tasks().length, 2);
      });

      it("prints a template from its command", async () => {
        const command = join(dir, "node_modules/.bin/pulumi-aws-custom-resources");
        assert.match((await run(node, [command, "template", "SsmParseDict"])).stdout, /AWS::Lambda::Function/);
      });
    });

    describe("from the tarball by pnpm, which runs no install script and hides the package's dependencies", () => {
      let dir: string;
      before(async () => {
        const own = ["@pulumi/pulumi", "@pulumi/aws", "typescript", "valibot", "@aws-sdk/client-ssm"].map(locked);
        dir = await install("pnpm", [made.tarball, ...own]);
        assert.ok(!existsSync(join(dir, "node_modules/@aws-sdk/client-ecs")));
      });

      it("runs the main job from an ES module", async () => {
        await open(dir, "es-module.mjs");
        await runsTheMainJob();
      });

      it("runs a user's lifecycle in both modes", async () => {
        const notes = () => ["local", "lambda"].filter((mode) => aws.ssm.find(`/notes/${mode}`));
        await open(dir, "both-modes.ts");
        await project.up();
        assert.deepEqual(await project.outputs(), { writtenIn: ["local", "lambda"] });
        assert.deepEqual(notes(), ["local", "lambda"]);
        await project.destroy();
        assert.deepEqual(notes(), []);
      });
    });

    describe("as the dependency of a library, by pnpm", () => {
      it("runs the library's lifecycle, and deletes it after the library's upgrade", async () => {
        const library = (version: string) => packLibrary(version, made.tarball);
        const dir = await install("pnpm", [await library("1.0.0"), locked("@pulumi/pulumi"), locked("@pulumi/aws")]);
        assert.ok(!existsSync(join(dir, "node_modules/pulumi-aws-custom-resources")));
        await open(dir, "library-user.cjs");
        await project.up();
        assert.ok(aws.ssm.find("/notes/library"));

        rmSync(join(dir, "node_modules"), { recursive: true });
        await install("pnpm", [await library("1.1.0")], DEV_NODE, dir);
        await project.up("--expect-no-changes");
        await project.destroy();
        assert.equal(aws.ssm.find("/notes/library"), undefined);
      });
    });
  });
});
