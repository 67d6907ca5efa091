import assert from "node:assert/strict";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { Ministack } from "./ministack";
import { PulumiProject } from "./project";

describe("the stand-in for the language host", function () {
  this.timeout(120_000);
  let project: PulumiProject;
  afterEach(() => project?.dispose());

  it("runs an ES module with the project's nodeargs, and without TypeScript when told so", async () => {
    project = await PulumiProject.create({
      files: {
        "Pulumi.yaml": `{ name: test, runtime: { name: nodejs, options: { typescript: false, nodeargs: "--title='a b'" } } }`,
        "package.json": `{ "type": "module" }`,
        "index.js": `
          export const title = process.title;
          export const typescript = Boolean(process.env.PULUMI_NODEJS_TYPESCRIPT);`,
      },
    });
    await project.up();
    assert.deepEqual(await project.outputs(), { title: "a b", typescript: false });
  });
});

describe("the stand-in for the AWS plugin", function () {
  this.timeout(120_000);
  const account = "111111111111";
  const program = (value: string) => `
    import * as aws from "@pulumi/aws";
    import * as pulumi from "@pulumi/pulumi";
    const provider = new aws.Provider("other", {
      region: "us-west-2",
      accessKey: "${account}",
      secretKey: "test",
      endpoints: [{ ssm: process.env.MINISTACK, sts: process.env.MINISTACK }],
    });
    const parameter = new aws.ssm.Parameter("p", { name: "/p", type: "String", value: "${value}" }, { provider });
    for (const output of ["name", "arn", "version"] as const) {
      parameter[output].apply(() => pulumi.log.info("known: " + output));
    }
    export const { arn, version } = parameter;`;
  const known = (output: string) => [...new Set(output.match(/(?<=known: )\w+/g))].sort();

  let ministack: Ministack;
  let project: PulumiProject;
  before(async () => {
    ministack = await Ministack.start();
    project = await PulumiProject.create({
      files: { "index.ts": program("first-value") },
      env: { MINISTACK: ministack.url },
    });
  });
  after(() => Promise.all([project?.dispose(), ministack?.stop()]));

  it("knows only the inputs in the preview of a create", async () => {
    assert.deepEqual(known(await project.preview()), ["name"]);
  });

  it("uses the provider's region, key and endpoints, and keeps a parameter's value secret", async () => {
    await project.up();
    const credentials = { accessKeyId: account, secretAccessKey: "test" };
    const ssm = new SSMClient({ endpoint: ministack.url, region: "us-west-2", credentials });
    const { Parameter } = await ssm.send(new GetParameterCommand({ Name: "/p" }));
    assert.equal(Parameter?.Value, "first-value");
    assert.deepEqual(await project.outputs(), { arn: Parameter.ARN, version: 1 });
    assert.doesNotMatch(project.stateText() + project.transcript, /first-value/);
  });

  it("knows all but what changes in the preview of an update", async () => {
    project.write("index.ts", program("second-value"));
    assert.deepEqual(known(await project.preview()), ["arn", "name"]);
  });

  it("refuses any other type", async () => {
    project.write("index.ts", `${program("first-value")}\nnew aws.sqs.Queue("q");`);
    assert.match(await project.fails("preview"), /does not support aws:sqs\/queue:Queue/);
  });
});
