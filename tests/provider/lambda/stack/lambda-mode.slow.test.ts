import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { IAM } from "@aws-sdk/client-iam";
import { S3 } from "@aws-sdk/client-s3";
import { digest } from "../../../../provider/primitives";
import type { DictionaryData as Dictionary } from "../../../../provider/resources/parse-dict";
import { userFolder } from "../../lifecycle/user-folder";
import { Policy, type Need } from "../template/policy";
import { cfnLint } from "../../../support/cfn-lint";
import { failing } from "../../../support/local-aws";
import { enforceInEachTest } from "./deployer-policy";
import { LambdaWorld } from "../lambda-world";
import { LocalResource } from "../../pulumi/local-resource";

const SECRET = "s3cr3t-value";
const TASK = { cluster: "shop", taskDefinition: "web", command: ["migrate"] };

describe("a component in Lambda mode", function () {
  this.timeout(120_000);
  let world: LambdaWorld;
  let stacks = 0;

  const resource = <DictionaryData = Record<string, unknown>>(type: string) =>
    new LocalResource<DictionaryData>(
      { type },
      { requestHandler: world.aws.requestHandler, lambda: { stackId: `it-${++stacks}` } },
    );
  const template = () => world.template(`pulumi-it-${stacks}`);
  const denyDeployer = (action: string) =>
    world.aws.faults.deny(action, { when: ({ accessKeyId }) => accessKeyId === "test" });

  before(async () => {
    world = await LambdaWorld.start();
    world.aws.ecs.addCluster("shop");
    const roles = {
      taskRoleArn: "arn:aws:iam::000000000000:role/app",
      executionRoleArn: "arn:aws:iam::000000000000:role/ecs",
    };
    world.aws.ecs.addTaskDefinition("web", roles);
    world.aws.commands.bind("migrate");
    world.aws.ssm.put("/plain", '{"web": "1.10", "db": {"port": 5432}, "__proto__": "grüß"}');
    world.aws.ssm.put("/secure", `{"password": "${SECRET}"}`, { type: "SecureString" });
  });
  enforceInEachTest(() => world.aws);
  after(() => world.stop());

  it("gives the same data as in local mode, and passes no secret through its stack", async () => {
    const [there, here] = [resource<Dictionary>("SsmParseDict"), resource<Dictionary>("SsmParseDict")];
    await there.up({ names: ["/plain", "/secure"] });
    await here.up({ names: ["/plain", "/secure"] }, { lambda: undefined });
    assert.deepEqual(there.record.data, here.record.data);
    assert.deepEqual(there.data.secretValues, { password: SECRET });
    assert.deepEqual(there.secretKeys, ["secretValues"]);
    assert.ok(!(await world.stackText()).includes(SECRET));
    assert.ok(world.aws.callsTo("ssm:GetParameters").some(({ input }) => String(input.Names) === "/secure:1"));
    assert.equal(await there.up({ names: ["/plain", "/secure"] }), "same");
  });

  it("follows a secret whose version is always 0", async () => {
    const read = resource("GuGetSSMParameter");
    const args = { parameter: "/aws/reference/secretsmanager/token" };
    for (const value of [`${SECRET}-1`, `${SECRET}-2`]) {
      world.aws.ssm.putSecret("token", value);
      await read.up(args);
      assert.equal(read.data.value, value);
    }
    assert.ok(!(await world.stackText()).includes(SECRET));
  });

  it("reads on every up where only the function may, unless a serial holds the value", async () => {
    denyDeployer("ssm:*");
    const read = resource("GuGetSSMParameter");
    const after = async (value: string, serial?: number) => {
      world.aws.ssm.put("/blind", value);
      await read.up({ parameter: "/blind", serial });
      await read.refresh();
      return read.data.value;
    };
    assert.deepEqual(
      [await after("a"), await after("b"), await after("c", 1), await after("d", 1)],
      ["a", "b", "c", "c"],
    );
  });

  it("holds a value that changed between the deployer's read and the function's", async () => {
    world.aws.ssm.put("/raced", "1");
    world.aws.faults.latency("cloudformation:CreateStack", () => (world.aws.ssm.put("/raced", "2"), 0));
    const read = resource("GuGetSSMParameter");
    await read.up({ parameter: "/raced", serial: 1 });
    world.aws.ssm.put("/raced", "3");
    assert.equal(await read.up({ parameter: "/raced", serial: 1 }), "same");
    assert.equal(read.data.value, "2");
  });

  it("fails, and runs nothing, when the deployer can no longer see a family's latest revision", async () => {
    const task = resource("ECSRunTask");
    await task.up(TASK);
    const { length } = world.aws.commands.tasks();
    denyDeployer("ecs:*");
    await assert.rejects(task.up(TASK), /Allow ecs:DescribeTaskDefinition/);
    assert.equal(world.aws.commands.tasks().length, length);
  });

  it("says why the deployer must be able to read a SecureString", async () => {
    denyDeployer("ssm:*");
    await assert.rejects(
      resource("GuGetSSMParameter").up({ parameter: "/secure" }),
      /your own credentials must also be allowed to read it.*Allow ssm:GetParameters/,
    );
  });

  it("refuses a dictionary that is too large for a reply, and takes the way out that it names", async () => {
    for (const name of ["a", "b"])
      world.aws.ssm.put(`/large/${name}`, JSON.stringify({ [name]: "x".repeat(3000), web: "2" }));
    const dictionary = resource<Dictionary>("SsmParseDict");
    await assert.rejects(dictionary.up({ path: "/large" }), /The reply would be \d+ bytes.*keys.*mode "local"/);
    await dictionary.up({ path: "/large", keys: ["web"] });
    assert.deepEqual(dictionary.data.values, { web: "2" });
  });

  it("refuses more names than its role's policy holds, before it makes a stack, and fills that policy first", async () => {
    const names = Array.from({ length: 200 }, (_, index) => `/containers/prod/a-team/service-${1000 + index}`);
    const up = (count: number) => resource("SsmParseDict").up({ names: names.slice(0, count), onMissing: "skip" });
    const refusal = await up(200).then(String, String);
    const [, needed] =
      /policy would be (\d+) characters, and IAM allows a role 10240\. Give a path/.exec(refusal) ?? [];
    assert.ok(needed, refusal);
    assert.deepEqual(world.aws.callsTo("cloudformation:CreateStack"), []);

    const lengthOfEach = `"arn:*:ssm:eu-west-1:*:parameter${names[0]}",`.length;
    await up(200 - Math.ceil((Number(needed) - 10_240) / lengthOfEach));
    const iam = new IAM(world.ministack.clientConfig);
    const { Roles = [] } = await iam.listRoles();
    const { RoleName } = Roles.find((role) => role.RoleName?.startsWith(`pulumi-it-${stacks}-`))!;
    const { PolicyDocument = "" } = await iam.getRolePolicy({ RoleName, PolicyName: "lifecycle" });
    const { length } = decodeURIComponent(PolicyDocument).replace(/\s/g, "");
    assert.ok(length > 10_150 && length <= 10_240, `${length} characters`);
  });

  it("takes large code through a codeBucket", async () => {
    const ballast = createHash("shake256", { outputLength: 60_000 }).update("ballast").digest("hex");
    await new S3(world.ministack.clientConfig).createBucket({ Bucket: "my-code-bucket" });
    const { url } = world.aws;
    const large = new LocalResource(
      userFolder().lifecycle(`create: ({ at }) => ({ data: { digit: "${ballast}"[at] } })`),
      {
        account: { endpoints: [{ sts: url, cloudformation: url, s3: url }] },
        lambda: { stackId: `it-${++stacks}`, codeBucket: "my-code-bucket" },
      },
    );
    await large.up({ at: 7 });
    assert.deepEqual([large.data, world.aws.callsTo("s3:*").length], [{ digit: ballast[7] }, 1]);
  });

  it("does not delete the live resource when a replacement's data cannot come back", async () => {
    const members = `create: ({ secret }) => ({ id: "key-1", data: { key: "top-secret" }, secret }),
      delete() { throw new Error("It was deleted."); }`;
    const key = new LocalResource(userFolder().lifecycle(members), {
      requestHandler: world.aws.requestHandler,
      lambda: { stackId: `it-${++stacks}` },
    });
    await key.up({ secret: false });
    await assert.rejects(key.up({ secret: true }), /The result holds a secret/);
    await key.up({ secret: false });
    assert.doesNotMatch(key.lines.join("\n"), /It was deleted/);
  });

  it("records a killed deployment's result in a rollback, and asks nothing however late", async () => {
    const task = resource("ECSRunTask");
    const before = world.aws.commands.tasks().length;
    await task.up({ ...TASK, oncePer: [1] });
    for (const [killed, next] of [
      [2, 1],
      [3, 3],
    ]) {
      const { state } = task;
      await task.up({ ...TASK, oncePer: [killed] }, { failsElsewhere: true });
      task.state = state;
      for (const it of world.aws.commands.tasks()) it.forget();
      await task.up({ ...TASK, oncePer: [next] });
    }
    assert.deepEqual(
      task.history.runs.flatMap(({ oncePer }) => oncePer),
      [1, 2, 3],
    );
    assert.equal(world.aws.commands.tasks().length - before, 3);
  });

  it("asks before it repeats a call that may have happened", async () => {
    const call = resource("AwsCustomResource");
    const parameters = { Name: "/once", Value: "1", Type: "String" };
    const args = { onCreate: { service: "SSM", action: "PutParameter", parameters } };
    const fault = world.aws.faults.serverError("ssm:PutParameter", { afterWork: true });
    await assert.rejects(call.up(args), /may have happened/);
    fault.remove();
    await assert.rejects(call.up(args), /^Error: Not known whether this has run/);
    await call.up(args, { skip: "it" });
    assert.equal(world.aws.callsTo("ssm:PutParameter").filter(({ input }) => input.Name === "/once").length, 1);
  });

  it("hands users' text to the task unchanged", async () => {
    const command = ["migrate", "${AWS::Region}", "{{resolve:ssm:/plain}}", "grüß 🚀", "", "true"];
    const environment = { Ref: "LogGroup" };
    await resource("ECSRunTask").up({ ...TASK, command, environment, triggers: [{ "Fn::Sub": "${nothing}" }] });
    const task = world.aws.commands.tasks().at(-1);
    assert.deepEqual([task?.command, task?.environment], [command, environment]);
  });

  it("has room in its template for the largest overrides, old and new, and passes cfn-lint", async () => {
    const task = resource("ECSRunTask");
    for (const seed of "ab") {
      const LONG = Array.from({ length: 400 }, (_, index) => digest(seed, index)).join("");
      await task.up({ ...TASK, environment: { LONG } });
      assert.equal(world.aws.commands.tasks().at(-1)?.environment.LONG, LONG);
    }
    const templates = { task: await template() };
    await resource("SsmParseDict").up({ names: "/plain", path: "/large", keys: ["db"], onConflict: "last" });
    assert.deepEqual(await cfnLint({ ...templates, dictionary: await template() }), []);
  });

  it("outlasts a role that has not spread yet", async () => {
    const denial = world.aws.faults.deny("ssm:*", { times: 2, when: ({ accessKeyId }) => accessKeyId !== "test" });
    const read = resource("GuGetSSMParameter");
    await read.up({ parameter: "/plain" });
    assert.equal(denial.hits, 2);
    assert.equal(read.data.version, 1);
  });

  it("does not run the earlier task again when an update fails, and runs once more on the next up", async () => {
    world.aws.commands.bind("flaky", (task) => (task.attempt === 1 ? failing()(task) : {}));
    const task = resource("ECSRunTask");
    await task.up(TASK);
    const before = world.aws.commands.tasks().length;
    await assert.rejects(task.up({ ...TASK, command: ["flaky"] }), /exited with code 1/);
    await task.up({ ...TASK, command: ["flaky"] });
    await task.up({ ...TASK, command: ["flaky"], tags: { team: "shop" } });
    assert.deepEqual(
      world.aws.commands
        .tasks()
        .slice(before)
        .map(({ command }) => command),
      [["flaky"], ["flaky"]],
    );
    assert.equal(task.data.taskArn, world.aws.commands.tasks().at(-1)?.arn);
  });

  it("gives a function oncePer only as a trigger, which any release takes, and with no secret", async () => {
    const task = resource("ECSRunTask");
    const once = { secretProperties: [["oncePer", "0"]] };
    for (const tag of ["1.0", "1.1"]) await task.up({ ...TASK, oncePer: [SECRET, tag] }, once);
    const text = await template();
    assert.match(text, /triggers\W+custom-resources:oncePer:/);
    assert.doesNotMatch(text, new RegExp(`"oncePer|${SECRET}|\\[secret `));
  });

  it("leaves nothing to do after it has skipped the run that an interrupted destroy made due", async () => {
    const task = resource("ECSRunTask");
    const args = { ...TASK, onDelete: { command: ["migrate", "down"] } };
    await task.up(args);
    const { state } = task;
    await task.destroy({ keepsNonce: true });
    task.state = state;
    const before = world.aws.commands.tasks().length;
    assert.equal(await task.up(args, { skip: "it" }), "update");
    assert.equal(await task.up(args), "same");
    assert.equal(world.aws.commands.tasks().length, before);
  });

  it("shows the lifecycle's warnings", async () => {
    world.aws.commands.bind("noisy", { durationMs: 1500 });
    const fault = world.aws.faults.fail("logs:GetLogEvents", { code: "InvalidParameterException", message: "No." });
    const task = resource("ECSRunTask");
    await task.up({ ...TASK, command: ["noisy"] }).finally(() => fault.remove());
    assert.match(task.lines.join("\n"), /^warn: Cannot show the task's output/m);
  });

  it("runs a task again whose essential sidecar was seen to end first", async () => {
    const containerDefinitions = ["app", "proxy"].map((name) => ({ name, image: name, essential: true }));
    world.aws.ecs.addTaskDefinition("pair", { containerDefinitions });
    const sidecars = { proxy: { exitCode: 0, afterMs: 100 } };
    world.aws.commands.bind("cut", (run) => {
      run.log("ERROR: interrupted");
      return { untilReleased: true, sidecars, onSigterm: { exitCode: 0, afterMs: 8000 } };
    });
    const [task, args] = [
      resource("ECSRunTask"),
      { ...TASK, taskDefinition: "pair", containerName: "app", command: ["cut"] },
    ];
    await assert.rejects(task.up(args), /proxy ended first/);
    world.aws.commands.bind("cut");
    await task.up(args);
    assert.equal(world.aws.commands.started("cut").length, 2);
  });

  it("keeps a secret of the previous args out of the template", async () => {
    // Local mode needs more than Lambda mode's policy.
    world.aws.faults.clear();
    const task = resource("ECSRunTask");
    await task.up({ ...TASK, triggers: [SECRET] }, { lambda: undefined, secretProperties: [["triggers"]] });
    await assert.rejects(task.up(TASK), /Deploy this change with mode "local" first/);
    assert.deepEqual(world.aws.callsTo("cloudformation:*"), []);
  });

  const ownRoles: [string, object, Need][] = [
    [
      "SsmParseDict",
      { names: ["/plain:1", "/secure"], path: "/own" },
      { action: "ssm:GetParameters", resource: "arn:aws:ssm:eu-west-1:000000000000:parameter/plainer" },
    ],
    [
      "GuGetSSMParameter",
      { parameter: "/aws/reference/secretsmanager/own" },
      { action: "ssm:GetParameters", resource: "arn:aws:ssm:eu-west-1:000000000000:parameter/secure" },
    ],
    [
      "ECSRunTask",
      { ...TASK, command: ["endless"], tags: { team: "shop" }, timeoutSeconds: 1 },
      {
        action: "iam:PassRole",
        resource: "arn:aws:iam::000000000000:role/admin",
        keys: { "iam:PassedToService": "ecs-tasks.amazonaws.com" },
      },
    ],
  ];
  for (const [type, properties, beyond] of ownRoles) {
    it(`allows its own ${type} function all that it calls, and no more`, async () => {
      world.aws.ssm.put("/own/a/b", "{}");
      world.aws.ssm.putSecret("own", SECRET);
      world.aws.commands.bind("endless", { untilReleased: true });
      const up = resource(type).up(properties);
      await (type === "ECSRunTask" ? assert.rejects(up, /timeoutSeconds/) : up);

      const policy = Policy.inTemplate(JSON.parse(await template()));
      assert.deepEqual(policy.denied(world.functionCalls), []);
      assert.deepEqual(policy.unused(world.functionCalls), type === "ECSRunTask" ? ["lambda:InvokeFunction"] : []);
      assert.equal(policy.allows(beyond), false);
    });
  }

  const refusals: [string, string, object, object, RegExp][] = [
    [
      "a secret in the environment",
      "ECSRunTask",
      { ...TASK, environment: { A: SECRET } },
      { secretProperties: [["environment", "A"]] },
      /environment\.A.*task definition's `secrets`/,
    ],
    [
      "any other secret arg",
      "GuGetSSMParameter",
      { parameter: "/plain", default: SECRET },
      { secretProperties: [["default"]] },
      /default: a secret cannot go into a CloudFormation template/,
    ],
    [
      "a timeout past CloudFormation's hour",
      "ECSRunTask",
      { ...TASK, timeoutSeconds: 7200 },
      {},
      /timeoutSeconds: must be at most 3300/,
    ],
    [
      "a token that is no ARN",
      "ECSRunTask",
      TASK,
      { lambda: { stackId: "it", serviceToken: "my-function" } },
      /serviceToken: must be the ARN/,
    ],
    [
      "a token in another account",
      "GuGetSSMParameter",
      { parameter: "/secure" },
      { lambda: { stackId: "it", serviceToken: "arn:aws:lambda:eu-west-1:222222222222:function:f" } },
      /serviceToken: would do the work in the account 222222222222/,
    ],
    [
      "a token in another region",
      "ECSRunTask",
      TASK,
      { lambda: { stackId: "it", serviceToken: "arn:aws:lambda:us-east-1:000000000000:function:f" } },
      /serviceToken: is in us-east-1/,
    ],
  ];
  for (const [what, type, properties, dependencies, message] of refusals) {
    it(`refuses ${what} in the preview, before there is a stack`, async () => {
      await assert.rejects(resource(type).preview(properties, dependencies), message);
      assert.deepEqual(world.aws.callsTo("cloudformation:*"), []);
    });
  }
});
