import assert from "node:assert/strict";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { PulumiProject } from "../../support/project";
import { resource, YamlStack } from "../plugin/yaml-stack";

const SECRET = "correct-horse-battery-staple";

const LIFECYCLE = `
  import { PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
  import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";
  import * as v from "valibot";

  export const note = defineLifecycle({
    type: "Note", file: __filename, schema: v.strictObject({ oncePer: v.string() }),
    permissions: [{ actions: ["ssm:PutParameter"] }],
    async create({ oncePer: Value }, { client, resourceId }) {
      await client(SSMClient).send(new PutParameterCommand({ Name: resourceId, Value, Type: "String" }));
      return { data: { text: Value } };
    },
  });`;

const program = (tag: string) => `
  import * as pulumi from "@pulumi/pulumi";
  import { AwsCustomResource, LifecycleResource } from "pulumi-aws-custom-resources";
  import { note } from "./note";

  const oncePer = ["${tag}", pulumi.secret("${SECRET}")];
  const parameters = { Name: "PHYSICAL:RESOURCEID:", Value: "${tag}", Type: "String" };
  export const texts = (["local", "lambda"] as const).map((mode) => {
    new AwsCustomResource(mode + "-call", { mode, oncePer, onCreate: { service: "SSM", action: "putParameter", parameters } });
    return new LifecycleResource(mode + "-own", { mode, oncePer, lifecycle: note, properties: { oncePer: "${tag}" } }).get("text");
  });`;

describe("oncePer on a call and on a user's lifecycle, in both modes", function () {
  this.timeout(600_000);
  let world: LambdaWorld;
  let project: PulumiProject;
  before(async () => {
    world = await LambdaWorld.start();
    project = await PulumiProject.create({ files: { "note.ts": LIFECYCLE }, env: world.aws.environment });
  });
  after(() => Promise.all([project.dispose(), world.stop()]));

  it("makes something new for each release, and nothing in a rollback", async () => {
    for (const tag of ["1.0", "1.1", "1.0"]) {
      project.write("index.ts", program(tag));
      await project.up();
    }
    const written = world.aws.callsTo("ssm:PutParameter").map(({ input }) => input.Value);
    assert.deepEqual(written, [...Array<string>(4).fill("1.0"), ...Array<string>(4).fill("1.1")]);
    assert.deepEqual((await project.outputs()).texts, ["1.1", "1.1"]);
    await project.preview("--expect-no-changes");
    assert.ok(!(project.transcript + JSON.stringify(world.aws.calls)).includes(SECRET));
  });
});

describe("oncePer on a call in a YAML program", function () {
  this.timeout(600_000);
  const stack = new YamlStack();

  it("makes the call for each release, and none in a rollback", async () => {
    for (const tag of ["a", "b", "a"]) {
      const parameters = { Name: "PHYSICAL:RESOURCEID:", Value: tag, Type: "String" };
      const onCreate = { service: "SSM", action: "putParameter", parameters };
      stack.write({ note: resource("AwsCustomResource", { onCreate, oncePer: [tag] }) });
      await stack.project.up();
    }
    assert.deepEqual(
      stack.aws.callsTo("ssm:PutParameter").map(({ input }) => input.Value),
      ["a", "b"],
    );
  });
});
