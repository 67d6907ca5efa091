import assert from "node:assert/strict";
import { DeleteStackCommand } from "@aws-sdk/client-cloudformation";
import { cfnLint } from "../../../support/cfn-lint";
import { documentedPolicy, enforce, SERVICE_ROLE } from "./deployer-policy";
import { LambdaWorld } from "../lambda-world";
import { LocalResource } from "../../pulumi/local-resource";
import { deployShopFunction } from "./shop-function";

/** Its id and its attribute are its `Name`, and it cannot delete what is named `stuck…`. */
const CODE = `
  exports.handler = async ({ RequestType, ResponseURL, ResourceProperties: { Name }, ...event }) => {
    const Status = RequestType === "Delete" && Name.startsWith("stuck") ? "FAILED" : "SUCCESS";
    const reply = { ...event, Status, Reason: "It is in use.", PhysicalResourceId: Name, Data: { Name, Empty: "" } };
    await fetch(ResponseURL, { method: "PUT", body: JSON.stringify(reply) });
  };`;

describe("an existing function, on ministack and under the documented policy", function () {
  this.timeout(120_000);
  let world: LambdaWorld;
  let serviceToken: string;

  before(async () => {
    world = await LambdaWorld.start();
    serviceToken = await deployShopFunction(world, CODE);
    enforce(world.aws, documentedPolicy({ "shared-*": "dns-record" }));
  });
  after(() => world?.stop());

  /** The component's two children. */
  async function component() {
    const { requestHandler } = world.aws;
    const [stack, job] = [
      new LocalResource({ type: "Stack" }, { requestHandler }),
      new LocalResource({ type: "ExistingFunction" }, { requestHandler }),
    ];
    await stack.up({});
    const stackId = stack.state?.id;
    const up = (Name: string, type = "Dns") =>
      job.up({ type, serviceToken, stackId, properties: { Name }, attributes: ["Name", "Empty"] });
    const warnings = () => [...job.lines, ...stack.lines].filter((line) => line.startsWith("warn"));
    return { stack, job, up, warnings, stackName: `pulumi-${stackId}` };
  }

  it("carries an id and attributes outside ASCII through outputs that hold only ASCII", async () => {
    const { stack, job, up, stackName } = await component();
    await up("grüß 🚀");
    assert.deepEqual(job.data, { ref: "grüß 🚀", attributes: { Name: "grüß 🚀", Empty: "" } });
    assert.match(JSON.stringify((await world.stacks()).map(({ Outputs }) => Outputs)), /^[ -~]+$/);
    assert.deepEqual(await cfnLint({ existing: await world.template(stackName) }), []);
    await stack.destroy();
  });

  it("sends nothing when only the service role changes, and uses that role for the next change", async () => {
    const { stack, job, up } = await component();
    await up("www");
    const governed = { ...job.record.properties, cloudFormationRoleArn: SERVICE_ROLE };
    world.aws.calls.length = 0;
    await job.up(governed);
    assert.deepEqual(world.aws.callsTo("cloudformation:*"), []);
    await job.up({ ...governed, properties: { Name: "api" } });
    assert.equal(world.aws.callsTo("cloudformation:UpdateStack")[0]?.input.RoleARN, SERVICE_ROLE);
    await stack.destroy();
  });

  it("fails once for each replaced resource that it could not delete, and up and destroy then get through", async () => {
    const { stack, up, warnings } = await component();
    await up("stuck-1");
    await assert.rejects(up("stuck-2"), /is deployed, but Custom::Dns stuck-1 could not be deleted/);
    await up("stuck-2");
    await assert.rejects(up("www", "Record"), /stuck-2 could not be deleted/);
    assert.deepEqual(
      warnings(),
      [1, 2].map(
        (n) =>
          `warn: Custom::Dns stuck-${n} was left behind. If it exists, delete it by hand. Its Delete failed: It is in use.`,
      ),
    );
    await stack.destroy();
    assert.deepEqual(await world.stacks(), []);
  });

  it("fails for a clean-up that failed after its deployment was killed", async () => {
    const { stack, job, up, warnings } = await component();
    await up("stuck");
    const beforeTheKill = job.state;
    await assert.rejects(up("www"));
    [job.state, job.lines.length] = [beforeTheKill, 0];
    await assert.rejects(up("www"), /stuck could not be deleted/);
    await up("www");
    assert.match(warnings().join(), /Custom::Dns stuck was left behind/);
    await stack.destroy();
  });

  it("fails a destroy whose Delete fails, until the command that it prints has been run", async () => {
    const { stack, up } = await component();
    await up("stuck");
    const message = await stack.destroy().then(String, String);
    const [, StackName, id = ""] =
      /It is in use\.[^]*--stack-name (\S+) --retain-resources (\S+)$/m.exec(message) ?? assert.fail(message);
    await world.cloudFormation.send(new DeleteStackCommand({ StackName, RetainResources: [id] }));
    await stack.destroy();
    assert.deepEqual(await world.stacks(), []);
  });
});
