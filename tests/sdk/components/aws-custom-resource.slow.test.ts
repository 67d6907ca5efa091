import assert from "node:assert/strict";
import { LocalAws } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";

const PASSWORD = "correct-horse-battery-staple";

const program = (field: string) => `
  import * as pulumi from "@pulumi/pulumi";
  import { AwsCustomResource } from "pulumi-aws-custom-resources";
  const parameters = { Name: "/password", Value: pulumi.secret("${PASSWORD}"), Type: "SecureString" };
  const write = new AwsCustomResource("write", {
    onCreate: { service: "ssm", action: "putParameter", parameters, physicalResourceId: "/password" },
    onDelete: { service: "ssm", action: "deleteParameter", parameters: { Name: "PHYSICAL:RESOURCEID:" } },
  });
  const read = new AwsCustomResource("read", {
    onUpdate: { service: "ssm", action: "getParameter", parameters: { Name: write.physicalId, WithDecryption: true } },
  });
  export const type = read.getResponseField("${field}"), value = read.getResponseField("Parameter.Value");`;

describe("AwsCustomResource under the engine", function () {
  this.timeout(300_000);
  let aws: LocalAws;
  let project: PulumiProject;
  before(async () => {
    aws = await LocalAws.start();
    project = await PulumiProject.create({ files: { "index.ts": program("Parameter.Type") }, env: aws.environment });
  });
  after(async () => {
    await project.dispose();
    await aws.stop();
  });

  it("calls nothing in a preview, keeps secrets on the way in and out, and suggests a field", async () => {
    await project.preview("--diff");
    assert.deepEqual(aws.callsTo("ssm:*"), []);

    assert.match(await project.up(), /type\s*: "SecureString"/);
    assert.deepEqual(await project.outputs(), { type: "SecureString", value: PASSWORD });

    project.write("index.ts", program("Parameter.Typ"));
    assert.match(await project.upFails(), /The response has no field "Parameter.Typ". Did you mean "Parameter.Type"/);

    await project.destroy();
    const actions = aws.callsTo("ssm:*").map(({ action }) => action);
    assert.deepEqual(actions, ["ssm:PutParameter", "ssm:GetParameter", "ssm:DeleteParameter"]);
    assert.ok(!(project.transcript + project.stateText()).includes(PASSWORD));
  });

  it("is updated, not deleted, when what it depends on is deleted before its replacement", async () => {
    for (const name of ["/first", "/second"]) {
      project.write(
        "index.ts",
        `import * as aws from "@pulumi/aws";
        import { AwsCustomResource } from "pulumi-aws-custom-resources";
        const source = new aws.ssm.Parameter("source", { name: "${name}", type: "String", value: "x" }, { deleteBeforeReplace: true });
        const parameters = { Name: "/pointer", Value: source.name, Type: "String", Overwrite: true };
        new AwsCustomResource("pointer", {
          onUpdate: { service: "ssm", action: "putParameter", parameters, physicalResourceId: "/pointer" },
          onDelete: { service: "ssm", action: "deleteParameter", parameters: { Name: "/pointer" } },
        });`,
      );
      await project.up();
    }
    const calls = aws.calls.filter(({ input }) => input.Name === "/pointer");
    assert.deepEqual(
      calls.map(({ input }) => input.Value),
      ["/first", "/second"],
    );
  });

  it("moves to a role's account under the same id, and then changes nothing", async () => {
    const account = "444455556666";
    const assumedRoleArn = aws.sts.addRole("writer", { account, trusts: [aws.account] });
    for (const where of [{}, { assumedRoleArn }]) {
      project.write(
        "index.ts",
        `import { AwsCustomResource } from "pulumi-aws-custom-resources";
        const ssm = { service: "ssm", ...${JSON.stringify(where)} };
        new AwsCustomResource("note", {
          onCreate: { ...ssm, action: "putParameter", parameters: { Name: "/moved", Value: "1", Type: "String" } },
          onDelete: { ...ssm, action: "deleteParameter", parameters: { Name: "/moved" } },
        });`,
      );
      await project.up();
    }
    const found = () => [aws.ssm, aws.in({ account }).ssm].map((ssm) => Boolean(ssm.find("/moved")));
    assert.deepEqual(found(), [false, true]);
    await project.preview("--expect-no-changes");
    await project.destroy();
    assert.deepEqual(found(), [false, false]);
  });

  it("refuses a changed onCreate in the preview, and replaces it when told to", async () => {
    const write = (Value: string, options = {}) =>
      project.write(
        "index.ts",
        `import { AwsCustomResource } from "pulumi-aws-custom-resources";
        const parameters = { Name: "/once", Value: "${Value}", Type: "String", Overwrite: true };
        const onCreate = { service: "ssm", action: "putParameter", parameters };
        new AwsCustomResource("once", { onCreate }, ${JSON.stringify(options)});`,
      );
    write("1");
    await project.up();
    write("2");
    await assert.rejects(project.preview(), /onCreate: has changed, and there is no onUpdate/);
    write("2", { replaceOnChanges: ["onCreate"] });
    await project.preview();
    await project.up();
    assert.equal(aws.ssm.find("/once")?.versions.length, 2);
  });

  it("carries dates and bytes, also in outputs and secrets", async () => {
    project.write(
      "index.ts",
      `import * as pulumi from "@pulumi/pulumi";
      import { AwsCustomResource } from "pulumi-aws-custom-resources";
      const values = {
        date: new Date(0),
        applied: pulumi.output(1000).apply((it) => ({ at: new Date(it) })),
        bytes: Buffer.from("plain"),
        copied: pulumi.output(Buffer.from("copied")),
        secret: pulumi.secret(Buffer.from("${PASSWORD}")),
      };
      for (const [name, Value] of Object.entries(values)) {
        const parameters = { Name: "/values/" + name, Value, Type: "String" };
        new AwsCustomResource(name, { onCreate: { service: "ssm", action: "putParameter", parameters } });
      }`,
    );
    await project.up();
    const puts = aws.callsTo("ssm:PutParameter").filter(({ input }) => String(input.Name).startsWith("/values/"));
    assert.deepEqual(puts.map(({ input }) => input.Value).sort(), [
      "1970-01-01T00:00:00.000Z",
      "copied",
      PASSWORD,
      "plain",
      '{"at":"1970-01-01T00:00:01.000Z"}',
    ]);
    const seen = project.transcript + project.stateText();
    assert.ok(![PASSWORD, Buffer.from(PASSWORD).toString("base64")].some((it) => seen.includes(it)));
  });

  it("holds dependents back while a wait fails, waits again without a call, and destroys what failed", async () => {
    project.write(
      "index.ts",
      `import { AwsCustomResource } from "pulumi-aws-custom-resources";
      const job = (Name: string) => new AwsCustomResource(Name.slice(1), {
        onCreate: {
          service: "ssm", action: "putParameter", parameters: { Name, Value: "x", Type: "String" }, physicalResourceId: Name,
          waitFor: {
            action: "getParameter", parameters: { Name: Name + "-status" },
            path: "Parameter.Value", equals: "done", failsOn: "failed", delaySeconds: 0,
          },
        },
        onDelete: { service: "ssm", action: "deleteParameter", parameters: { Name: "PHYSICAL:RESOURCEID:" } },
      });
      const first = job("/one");
      export const version = first.getResponseField("Version");
      new AwsCustomResource("two", {
        onCreate: {
          service: "ssm", action: "putParameter", parameters: { Name: "/two", Value: version, Type: "String" },
          waitFor: { action: "getParameter", parameters: { Name: "/never" }, timeoutSeconds: 1 },
        },
        onDelete: { service: "ssm", action: "deleteParameter", parameters: { Name: "/two" } },
      });`,
    );
    const puts = (Name: string) => aws.callsTo("ssm:PutParameter").filter(({ input }) => input.Name === Name).length;
    aws.ssm.put("/one-status", "failed");
    assert.match(await project.upFails(), /stopped waiting for Parameter.Value to be "done": it is "failed"/);
    assert.deepEqual([puts("/one"), puts("/two")], [1, 0]);

    aws.ssm.put("/one-status", "done");
    assert.match(await project.upFails(), /timed out after 1 s \(timeoutSeconds\), and it is not found/);
    assert.deepEqual([puts("/one"), puts("/two")], [1, 1]);

    await project.destroy();
    assert.deepEqual([aws.ssm.find("/one"), aws.ssm.find("/two")], [undefined, undefined]);
  });

  for (const [what, args, message] of [
    [
      "a value that Pulumi would turn into {}",
      `onUpdate: { ...call, parameters: { Since: new Map() } }`,
      /onUpdate\.parameters\.Since: Pulumi cannot serialise/,
    ],
    [
      "a secret in the function's policy",
      `onUpdate: call, mode: "lambda", policy: [{ actions: ["ssm:*"], resources: [pulumi.secret("${PASSWORD}")] }]`,
      /policy\.0\.resources\.0: a secret cannot go into a CloudFormation template/,
    ],
  ] as const) {
    it(`refuses ${what}`, async () => {
      project.write(
        "index.ts",
        `import * as pulumi from "@pulumi/pulumi";
        import { AwsCustomResource } from "pulumi-aws-custom-resources";
        const call = { service: "ssm", action: "describeParameters" };
        new AwsCustomResource("it", { ${args} });`,
      );
      assert.match(await project.fails("preview"), message);
    });
  }

  it("does not fall back on the shell's account where the default provider is disabled", async () => {
    project.write("index.ts", program("Parameter.Type"));
    await project.succeeds("config", "set", "--path", "pulumi:disable-default-providers[0]", "aws");
    assert.match(await project.fails("preview"), /The default AWS provider is disabled/);
  });
});
