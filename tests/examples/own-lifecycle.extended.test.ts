import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { GetParametersByPathCommand, SSMClient } from "@aws-sdk/client-ssm";
import { buildSync } from "esbuild";
import { CloudFormationDriver } from "../../sdk/testing";
import { Ministack } from "../support/ministack";
import { PulumiProject } from "../support/project";

describe("the example own-lifecycle", function () {
  this.timeout(300_000);
  let ministack: Ministack;
  let project: PulumiProject;
  before(async () => {
    ministack = await Ministack.start();
    const env = { AWS_ENDPOINT_URL: ministack.url, EMULATOR_URL: ministack.url, TS_NODE_TRANSPILE_ONLY: "true" };
    project = await PulumiProject.create({ copyOf: "examples/own-lifecycle", env });
  });
  after(async () => {
    await project.dispose();
    await ministack.stop();
  });

  async function notes() {
    const command = new GetParametersByPathCommand({ Path: "/release-notes" });
    const { Parameters = [] } = await new SSMClient(ministack.clientConfig).send(command);
    return Parameters.map(({ Name, Value }) => ({ Name, Value }));
  }

  it("is created in local mode, replaced in Lambda mode, and deleted", async () => {
    await project.up();
    assert.deepEqual(await notes(), [{ Name: (await project.outputs()).parameterName, Value: "First release" }]);
    await project.up("--config", "text=Second release", "--config", "custom-resources:mode=lambda");
    assert.deepEqual(await notes(), [{ Name: (await project.outputs()).parameterName, Value: "Second release" }]);
    await project.destroy();
    assert.deepEqual(await notes(), []);
  });

  it("passes its own test", async () => {
    const { scripts } = JSON.parse(readFileSync(join(project.dir, "package.json"), "utf8"));
    const { stdout } = await promisify(execFile)("/bin/sh", ["-c", scripts.test], {
      cwd: project.dir,
      env: project.env,
    });
    assert.match(stdout, /pass 1/);
  });

  it("has a handler that serves a template once it is bundled", async () => {
    const handler = join(project.dir, "bundle.js");
    const entryPoints = [join(project.dir, "handler.ts")];
    buildSync({ entryPoints, outfile: handler, bundle: true, platform: "node", external: ["@aws-sdk/*"] });
    const driver = await CloudFormationDriver.start({ handler, type: "ReleaseNote", endpoint: ministack.url });
    try {
      const { data } = await driver.create({ Text: "From a template" });
      assert.deepEqual(await notes(), [{ Name: data.Name, Value: "From a template" }]);
      await driver.delete();
    } finally {
      await driver.stop();
    }
  });
});
