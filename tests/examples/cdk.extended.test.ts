import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { SSM } from "@aws-sdk/client-ssm";
import { app } from "../../examples/cdk/cdk.json";
import { sharedTemplate } from "../../provider/lambda/template/shared";
import { NARROW, policyOf } from "../provider/lambda/handler/shipped";
import { LambdaWorld } from "../provider/lambda/lambda-world";
import { Stacks } from "../provider/lambda/template/stacks";
import { CHECKOUT } from "../support/checkout";
import { scratchFolder } from "../support/scratch-folder";
import { failing } from "../support/local-aws";
import { addPlaceholderRevisions, imagesRun } from "./template-revisions";

const ROLE = NARROW.ECSRunTask.PassRoleArns;

/** Runs the app as `cdk synth` does. */
async function synthesise(context: object): Promise<string> {
  const out = scratchFolder("cdk-out");
  const env = { HOME: out.path, CDK_OUTDIR: out.path, CDK_CONTEXT_JSON: JSON.stringify(context) };
  await promisify(execFile)(process.execPath, app.split(" ").slice(1), { cwd: join(CHECKOUT, "examples/cdk"), env });
  return readFileSync(join(out.path, "Shop.template.json"), "utf8");
}

describe("the CDK example, on ministack", function () {
  this.timeout(300_000);
  let world: LambdaWorld;
  let stacks: Stacks;
  let parameters: SSM;

  const release = async (tag: string) => {
    world.aws.ssm.put("/shop/images", JSON.stringify({ "shop/web": tag }));
    const context = { subnets: "subnet-1,subnet-2", taskRoleArn: ROLE, executionRoleArn: ROLE, serial: tag };
    return stacks.deploy("Shop", await synthesise(context));
  };
  const released = async () => (await parameters.getParameter({ Name: "/shop/released" })).Parameter?.Value;

  before(async () => {
    world = await LambdaWorld.start();
    stacks = new Stacks(world.ministack);
    parameters = new SSM(world.ministack.clientConfig);
    world.aws.ecs.addCluster("shop");
    addPlaceholderRevisions(world, 3, ROLE);
    // What `cdk bootstrap` leaves, and every synthesised template looks for.
    await parameters.putParameter({ Name: "/cdk-bootstrap/hnb659fds/version", Type: "String", Value: "30" });
    for (const type of ["SsmParseDict", "ECSRunTask"] as const) {
      await stacks.deploy(type, JSON.stringify(sharedTemplate(type)), NARROW[type]);
    }
  });
  after(() => world?.stop());

  it("migrates in the image that it releases, and runs nothing in the rollback of a failed migration", async () => {
    const { commands } = world.aws;
    commands.bind("python manage.py migrate", (task) => (task.attempt === 2 ? failing(3)(task) : {}));
    const { outputs, reasons } = await release("1.4.2");
    assert.deepEqual(outputs, { WebTag: "1.4.2", MigrationTask: commands.started()[0]?.arn }, reasons);
    assert.equal(await released(), "1.4.2");

    const failed = await release("1.5.0");
    assert.match(failed.reasons, /exited with code 3/);
    assert.deepEqual([failed.status, await released()], ["UPDATE_ROLLBACK_COMPLETE", "1.4.2"]);

    assert.equal((await stacks.delete("Shop")).status, "DELETE_COMPLETE");
    assert.deepEqual(await imagesRun(world), ["shop/web:1.4.2", "shop/web:1.5.0"]);
    const reads = world.functionCalls.filter(({ action }) => action.startsWith("ssm:"));
    assert.deepEqual(policyOf("SsmParseDict").denied(reads), []);
    assert.deepEqual(policyOf("ECSRunTask").denied(world.functionCalls.filter((it) => !reads.includes(it))), []);
  });
});
