import assert from "node:assert/strict";
import { LocalAws } from "../local-aws";
import { PulumiProject } from "../tools/project";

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
});
