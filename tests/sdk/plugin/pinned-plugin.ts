import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../../package.json";
import { migratedImages } from "../../examples/images";
import { openShop } from "../../support/demo/shop";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { run, Subprocess } from "../../support/processes/subprocess";
import type { PulumiProject } from "../../support/project";
import { pinFromRelease } from "./team";

/** The rules of a plugin that is pinned and installed. They go last in a story, because they leave it uninstalled. */
export function pinnedPlugin(current: () => PulumiProject): void {
  let project: PulumiProject;
  before(() => (project = current()));
  const inPlugin = (...path: string[]) => join(project.dir, "plugins/custom-resources", ...path);
  const MODULE = "node_modules/pulumi-aws-custom-resources";
  const schemaVersion = async () => {
    const { code, stdout, output } = await project.pulumi("package", "get-schema", "./plugins/custom-resources");
    return code === 0 ? JSON.parse(stdout).version : output;
  };

  it("installs no AWS provider and no bundler, and changes no file when it is run again", async () => {
    // These are hashes, since a diff of two tarballs would use up the machine's memory.
    const hashOf = (file: string) =>
      createHash("sha256")
        .update(readFileSync(inPlugin(file)))
        .digest("hex");
    const files = () => readdirSync(inPlugin()).map((it) => (it === "node_modules" ? it : `${it} ${hashOf(it)}`));
    const first = files();
    assert.deepEqual(
      ["@pulumi/pulumi", "@pulumi/aws", "esbuild"].filter((it) => existsSync(inPlugin("node_modules", it))),
      ["@pulumi/pulumi"],
    );
    project.write(inPlugin("pulumi-aws-custom-resources-0.1.9-01234567.tgz"), "An earlier one");
    await pinFromRelease(project);
    assert.deepEqual(files(), first);
  });

  it("keeps every file that Node would load from the packages that it trims", async () => {
    const script = `
      const { readdirSync } = require("node:fs");
      const names = ["@aws-sdk", "@smithy", "@opentelemetry"].flatMap((scope) =>
        readdirSync("node_modules/" + scope).map((name) => scope + "/" + name));
      const entries = names.flatMap((name) => {
        const paths = Object.keys(require("./node_modules/" + name + "/package.json").exports ?? {});
        return [name, ...paths.filter((it) => /^\\.\\/[^*.]+$/.test(it)).map((it) => name + it.slice(1))];
      });
      const load = (entry) => import(entry).then(() => require(entry)).catch(({ code }) => {
        if (/MODULE_NOT_FOUND/.test(code)) console.log(entry);
      });
      Promise.all(entries.map(load)).then(() => console.log(entries.length > 50));`;
    assert.equal((await run(process.execPath, ["--eval", script], { cwd: inPlugin() })).stdout, "true\n");
  });

  it("makes a plugin that serves Lambda mode", async () => {
    const world = await LambdaWorld.start();
    try {
      openShop(world.aws);
      Object.assign(project.env, world.aws.environment);
      await project.config({ "custom-resources:mode": "lambda" });
      await project.up();
      assert.ok(world.functionCalls.some(({ action }) => action.endsWith("RunTask")));
      assert.deepEqual(migratedImages(world.aws), ["shop/web:1.4.2"]);
    } finally {
      await world.stop();
    }
  });

  it("makes a plugin that replaces an earlier install after a pull, also for two commands at once", async () => {
    const record = JSON.parse(readFileSync(inPlugin("node_modules/.package-lock.json"), "utf8"));
    record.packages[MODULE].integrity = "sha512-earlier";
    project.write(inPlugin("node_modules/.package-lock.json"), JSON.stringify(record));
    project.write(inPlugin(MODULE, "dist/sdk/plugin/main.js"), 'throw new Error("The earlier plugin");');
    assert.deepEqual(await Promise.all([schemaVersion(), schemaVersion()]), [version, version]);
    assert.deepEqual(
      readdirSync(inPlugin()).filter((it) => it.startsWith(".installing")),
      [],
    );
  });

  it("makes a plugin that needs no npm once it is installed, and says so where it cannot install", async () => {
    const start = () => new Subprocess(process.execPath, [inPlugin("index.js"), "127.0.0.1:0"], { env: { PATH: "" } });
    const plugin = start();
    // A plugin that is ready prints its port.
    await plugin.waitFor(/^\d+\n/);
    await plugin.kill();
    rmSync(inPlugin("node_modules"), { recursive: true });
    assert.match((await start().result).output, /could not be installed: `npm ci` failed[^]*run: pulumi install/);
  });

  it("makes a plugin that says so where there is no Node", async () => {
    const started = run(inPlugin("pulumi-resource-custom-resources"), [], { env: { PATH: project.dir } });
    await assert.rejects(started, /needs Node.js 20 or later, and there is no node/);
  });
}
