import assert from "node:assert/strict";
import { join } from "node:path";
import { LocalAws } from "../../support/local-aws";
import { run } from "../../support/processes/subprocess";
import { PulumiProject } from "../../support/project";

const LIFECYCLE = `
  const { defineLifecycle } = require("pulumi-aws-custom-resources/lifecycle");
  const schema = require("valibot").object({});
  const remove = (_, { log }) => log.warn("The note is deleted.");
  exports.note = defineLifecycle({ type: "Note", file: __filename, schema, create: () => ({ data: { text: "Hello" } }), delete: remove });`;

const DEPLOYER = `
  const { automation } = require("@pulumi/pulumi");
  const { LifecycleResource } = require("pulumi-aws-custom-resources");
  const program = async () => ({ text: new LifecycleResource("note", { lifecycle: require("./note").note, properties: {} }).get("text") });
  automation.LocalWorkspace.createOrSelectStack({ projectName: "inline", stackName: "dev", program }, { workDir: "../stacks" })
    .then((stack) => stack[process.argv[2]]())
    .then(({ stdout }) => console.log(stdout));`;

describe("an inline program of the Automation API, whose workDir is not below its own folder", function () {
  this.timeout(120_000);
  let aws: LocalAws;
  let project: PulumiProject;
  after(() => Promise.all([project?.dispose(), aws?.stop()]));

  it("creates a resource of its own lifecycle, and destroys it from another process", async () => {
    aws = await LocalAws.start();
    const files = {
      "deployer/note.js": LIFECYCLE,
      "deployer/index.js": DEPLOYER,
      "stacks/Pulumi.yaml": "{ name: inline, runtime: nodejs }",
    };
    project = await PulumiProject.create({ files, env: aws.environment });
    const deploy = (command: string) =>
      run("node", ["index.js", command], { cwd: join(project.dir, "deployer"), env: project.env });
    assert.match((await deploy("up")).output, /text: "Hello"/);
    assert.match((await deploy("destroy")).output, /The note is deleted/);
  });
});
