import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BUILT_IN_TYPES } from "../../../../provider/resources";
import { NARROW, policyOf } from "../handler/shipped";
import { LambdaWorld } from "../lambda-world";
import { cfnLint } from "../../../support/cfn-lint";
import { CHECKOUT } from "../../../support/checkout";
import { command } from "./command";
import guardianStack from "./originals/guardian-cdk-31.json";
import { Stacks } from "./stacks";
import { failing } from "../../../support/local-aws";

const printed = (type: string) => command("template", type).stdout;

describe("cfn-lint", function () {
  this.timeout(180_000);

  it("finds nothing in the printed templates, or in the mixed shop's", async () => {
    const shop = readFileSync(join(CHECKOUT, "examples/mixed-shop/shop.yaml"), "utf8");
    assert.deepEqual(await cfnLint({ shop, ...Object.fromEntries(BUILT_IN_TYPES.map((it) => [it, printed(it)])) }), []);
  });
});

describe("templates written for the original resources, on ministack", function () {
  this.timeout(180_000);
  let world: LambdaWorld;
  let stacks: Stacks;
  let served: keyof typeof NARROW;
  const original = (name: string) => readFileSync(join(__dirname, "originals", `${name}.yaml`), "utf8");
  const serve = async (type: typeof served) => {
    if (served === type) return;
    const { status, reasons } = await stacks.deploy((served = type), printed(type), NARROW[type]);
    assert.equal(status, "CREATE_COMPLETE", reasons);
  };

  before(async () => {
    world = await LambdaWorld.start();
    stacks = new Stacks(world.ministack);
  });
  afterEach(() => {
    assert.ok(world.functionCalls.length);
    assert.deepEqual(policyOf(served).denied(world.aws.calls.splice(0)), []);
  });
  after(() => world?.stop());

  it("reads a parameter", async () => {
    await serve("GuGetSSMParameter");
    world.aws.ssm.put("/CODE/shop/web/greeting", "grüß dich");
    assert.deepEqual((await stacks.deploy("greeting", original("gu-parameter"))).outputs, { Greeting: "grüß dich" });
  });

  it("reads the parameters of a stack that @guardian/cdk has synthesised", async () => {
    await serve("GuGetSSMParameter");
    const { ssm } = world.aws;
    ssm.put("/shop/database-user", "ada");
    ssm.put("/shop/database-password", "open sesame", { type: "SecureString" });
    ssm.put("/CODE/shop/web/greeting", "hello");
    const { outputs, reasons } = await stacks.deploy("guardian", JSON.stringify(guardianStack));
    assert.deepEqual(outputs, { Plain: "ada", Secure: "open sesame", Identity: "hello" }, reasons);
  });

  it("reads a dictionary, and comes back from a value that is not JSON", async () => {
    await serve("SsmParseDict");
    const { ssm } = world.aws;
    const deploy = (Serial: string) => stacks.deploy("images", original("parse-dict"), { Serial });
    ssm.put("/images/team", '{"shop/web":"1.4.2"}');
    ssm.put("/images/shared", '{"proxy":"1.27","shop/web":"0.9"}');
    const { outputs } = await deploy("1");
    assert.deepEqual(outputs, { Image: "registry.example/shop/web:0.9" });

    ssm.put("/images/shared", "{");
    const failed = await deploy("2");
    assert.match(failed.reasons, /\/images\/shared is not .*JSON/);
    assert.deepEqual([failed.status, failed.outputs], ["UPDATE_ROLLBACK_COMPLETE", outputs]);
    ssm.put("/images/shared", "{}");
    assert.deepEqual((await deploy("3")).outputs, { Image: "registry.example/shop/web:1.4.2" });
  });

  it("names the property to add to a dictionary that relies on the original's defaults", async () => {
    await serve("SsmParseDict");
    const template = original("parse-dict").replace(/^ +On(Missing|Conflict): .*\n/gm, "");
    const { status, reasons } = await stacks.deploy("silent", template);
    assert.match(reasons, /set OnMissing to "skip"/);
    assert.equal(status, "ROLLBACK_COMPLETE");
  });

  it("runs a task on create and for a new Iteration but not on delete, and fails with it", async () => {
    await serve("ECSRunTask");
    const { ecs, commands } = world.aws;
    const deploy = (Iteration: string) => stacks.deploy("migrate", original("run-task"), { Iteration });
    ecs.addCluster("shop");
    ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc" });
    commands.bind("bin/rails db:migrate");
    const refs = [(await deploy("1")).outputs.TaskArn, (await deploy("2")).outputs.TaskArn];
    assert.equal((await stacks.delete("migrate")).status, "DELETE_COMPLETE");
    assert.deepEqual(
      commands.started().map(({ arn }) => arn),
      refs,
    );
    assert.deepEqual(commands.started()[0]?.environment, { VERBOSE: "true" });

    commands.bind("bin/rails db:migrate", failing());
    const { status, reasons } = await deploy("1");
    assert.match(reasons, /code 1/);
    assert.equal(status, "ROLLBACK_COMPLETE");
  });

  it("runs a task's OnDelete with its stack, and not for a new logical id", async () => {
    await serve("ECSRunTask");
    const { commands } = world.aws;
    for (const command of ["bin/rails db:migrate", "drop"]) commands.bind(command);
    const template = original("run-task").replace(/^( +)ClusterId/m, "$1OnDelete: { Command: [drop] }\n$&");
    await stacks.deploy("renamed", template);
    const { status } = await stacks.deploy("renamed", template.replaceAll("Migrate", "Schema"));
    assert.deepEqual([status, commands.tasks("drop").length], ["UPDATE_COMPLETE", 0]);
    assert.equal((await stacks.delete("renamed")).status, "DELETE_COMPLETE");
    assert.notEqual(commands.tasks("drop").length, 0);
  });
});
