import assert from "node:assert/strict";
import { urnOf } from "../workflows/story";
import { addLanguage } from "../../support/languages";
import { BOUNDARY, VPC } from "../../provider/lambda/stack/deployer-policy";
import { resource, TASK, YamlStack } from "./yaml-stack";

const OTHER = "111111111111";

describe("the plugin's reads", function () {
  this.timeout(300_000);
  const stack = new YamlStack();

  it("share calls, and follow the stack config", async () => {
    const names = Array.from({ length: 30 }, (_, index) => `p${index}`);
    for (const name of names) stack.aws.ssm.put(`/dev/shop/test/${name}`, name);
    await stack.project.config({ "custom-resources:stack": "shop" });
    stack.write(
      Object.fromEntries(names.map((name) => [name, resource("GuSSMIdentityParameter", { parameter: name })])),
      {
        last: "${p29.value}",
      },
    );
    await stack.project.up();
    assert.deepEqual(await stack.project.outputs(), { last: "p29" });
    assert.ok(stack.aws.calls.length <= 15, `${stack.aws.calls.length} calls`);
  });

  it("come after a write of the same deployment, of which a preview knows", async () => {
    const program = (value: string) => {
      const written = resource("aws:ssm:Parameter", { name: "/fresh", type: "String", value });
      const read = resource("GuSSMParameter", { parameter: "/fresh" }, { dependsOn: ["${written}"] });
      stack.write({ written, read }, { value: "${read.value}" });
    };
    for (const value of ["one", "two"]) {
      program(value);
      const shown = await stack.project.succeeds("up", "--yes");
      assert.match(shown, /will be read during the update/);
      assert.doesNotMatch(shown, /warning/);
      assert.deepEqual(await stack.project.outputs(), { value });
    }
    await stack.project.succeeds("up", "--yes", "--expect-no-changes");
  });

  it("are refused in one message each, with no stack trace", async () => {
    stack.write({ absent: resource("GuSSMParameter", { parameter: "/absent" }) });
    const missing = await stack.project.fails("preview");
    assert.match(missing, /\/absent does not exist in eu-west-1/);
    stack.write({ both: resource("ParseDict", { names: "/images", mode: "local", serviceToken: "arn" }) });
    const wrong = await stack.project.fails("preview");
    assert.match(wrong, /serviceToken: cannot be combined with mode "local"/);
    assert.doesNotMatch(missing + wrong, /\.js:\d|prematurely/);
  });
});

describe("the plugin's account", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  const provider = (secretKey: unknown) => resource("pulumi:providers:aws", { accessKey: "other-key", secretKey });

  it("is that of an explicit or an inherited provider", async () => {
    const { aws, project } = stack;
    aws.sts.addKey("other-key", { account: OTHER });
    aws.ssm.put("/who", "shell");
    aws.in({ account: OTHER }).ssm.put("/who", "other");
    aws.in({ account: OTHER }).ecs.addCluster("shop");
    aws.in({ account: OTHER }).ecs.addTaskDefinition("web");
    const who = (options?: object) => resource("GuSSMParameter", { parameter: "/who" }, options);
    stack.write(
      {
        other: provider({ "fn::secret": "hunter2" }),
        plain: who(),
        listed: who({ providers: ["${other}"] }),
        single: who({ provider: "${other}" }),
        inherited: who({ parent: "${listed}" }),
        parameter: resource("aws:ssm:Parameter", { name: "/x", type: "String", value: "x" }, { provider: "${other}" }),
        below: who({ parent: "${parameter}" }),
        migrate: resource("ECSRunTask", TASK, { providers: ["${other}"] }),
      },
      {
        who: "${plain.value} ${listed.value} ${single.value} ${inherited.value} ${below.value}",
        task: "${migrate.taskArn}",
      },
    );
    assert.match(await project.succeeds("up", "--yes"), new RegExp(`will run \`migrate\` in shop \\(${OTHER}`));
    const outputs = await project.outputs<Record<string, string>>();
    assert.equal(outputs.who, "shell other other other other");
    assert.match(outputs.task!, new RegExp(OTHER));
    assert.doesNotMatch(project.transcript + project.stateText(), /hunter2/);
  });

  it("is inherited from a Python program's own component, with nested settings in snake case", async () => {
    const role = stack.aws.sts.addRole("deploy", { account: OTHER, trusts: [stack.aws.account] });
    await addLanguage(stack.project, "python");
    stack.project.write("Pulumi.yaml", "{ name: test, runtime: python }");
    stack.project.write(
      "__main__.py",
      `import json, pulumi, pulumi_custom_resources as it
provider = pulumi.ProviderResource("aws", "role", {"assumeRoles": json.dumps([{"role_arn": "${role}"}])})
app = pulumi.ComponentResource("shop:index:App", "app", None, pulumi.ResourceOptions(providers=[provider]))
pulumi.export("python", it.GuSSMParameter("who", parameter="/who", opts=pulumi.ResourceOptions(parent=app)).value)`,
    );
    assert.match(await stack.project.preview(), /python *: "other"/);
  });

  it("must be named beside YAML's defaultProvider", async () => {
    const program = (options?: object) =>
      stack.write(
        {
          other: { ...provider("x"), defaultProvider: true },
          plain: resource("GuSSMParameter", { parameter: "/who" }, options),
          below: resource("GuSSMParameter", { parameter: "/who" }, { parent: "${plain}" }),
        },
        { now: "${plain.value} ${below.value}" },
      );
    program();
    assert.match(
      await stack.project.fails("preview"),
      /'plain' has a problem: YAML does not give this component the defaultProvider.*option `providers`/,
    );
    program({ providers: ["${other}"] });
    assert.match(await stack.project.preview(), /now *: "other other"/);
  });
});

describe("the plugin's task", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  const program = (args: object, options?: object) =>
    stack.write({ migrate: resource("ECSRunTask", { ...TASK, ...args }, options) }, { task: "${migrate.taskArn}" });

  it("keeps its outputs known through a change that runs nothing", async () => {
    program({});
    await stack.project.up();
    program({ tags: { team: "shop" } });
    const shown = await stack.project.succeeds("up", "--yes");
    assert.match(shown, /will not run: only tags changed/);
    assert.doesNotMatch(shown, /\[unknown\]|output<string>/);
    assert.deepEqual(stack.ran(), ["migrate"]);
  });

  it("refuses a secret that ECS would show, and masks any other in its log and in state", async () => {
    stack.aws.commands.bind("echo", (task) => task.log("The token is hunter2"));
    program({ command: ["echo"], environment: { TOKEN: { "fn::secret": "hunter2" } } });
    assert.match(await stack.project.fails("preview"), /environment\.TOKEN: anyone who may describe the task/);
    program({ command: ["echo"], triggers: [{ "fn::secret": "hunter2" }] });
    assert.match(await stack.project.succeeds("up", "--yes"), /The token is \[secret\]/);
    assert.doesNotMatch(stack.project.transcript + stack.project.stateText(), /hunter2/);
    assert.deepEqual(stack.ran(), ["echo"]);
  });

  it("follows ignoreChanges, and with deleteBeforeReplace runs onDelete first", async () => {
    program({ command: ["other"] }, { ignoreChanges: ["command", "triggers"] });
    await stack.project.up();
    assert.deepEqual(stack.ran(), []);
    program({}, { deleteBeforeReplace: true });
    await stack.project.up("--replace", urnOf("ECSRunTask", "migrate"));
    assert.deepEqual(stack.ran(), ["drop", "migrate"]);
  });

  it("runs nothing in a refresh, and onDelete in a destroy", async () => {
    await stack.project.refresh("--expect-no-changes");
    await stack.project.destroy();
    assert.deepEqual(stack.ran(), ["drop"]);
  });
});

describe("YAML as people write it", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  const MISTYPED = '${images.plainValues["shop/wb"]}';
  const images = resource("ParseDict", { names: "/images" });
  const task = (args: object) => resource("ECSRunTask", { ...TASK, ...args });

  it("has numbers and booleans for text, and is refused a config value whose text YAML changes", async () => {
    await stack.project.config({ build: "42", tag: "1.10", zeros: "007", unused: "True" });
    const environment = { PORT: 8080, DEBUG: true, BUILD: "${build}", TAG: "${tag}", ZEROS: "${zeros}" };
    stack.write({ migrate: task({ command: ["migrate", 5], environment }) });
    const shown = await stack.project.fails("preview");
    assert.deepEqual(new Set(shown.match(/(?<=YAML reads the config value )\S+/g)), new Set(["tag"]));

    await stack.project.config({ tag: '"1.10"' });
    await stack.project.up();
    const { command, environment: seen } = stack.aws.commands.started()[0]!;
    assert.deepEqual(command, ["migrate", "5"]);
    assert.deepEqual([seen.PORT, seen.DEBUG, seen.BUILD, seen.TAG, seen.ZEROS], ["8080", "true", "42", "1.10", "007"]);
  });

  it("is not refused a value from a resource that --target leaves out", async () => {
    const parameter = resource("aws:ssm:Parameter", { name: "/later", type: "String", value: "x" });
    stack.write({ parameter, later: resource("GuSSMParameter", { parameter: "/images", serial: "${parameter.id}" }) });
    await stack.project.succeeds("up", "--yes", "--target", "**::nothing");
  });

  const parameters = { Name: "/images", WithDecryption: MISTYPED };
  const PLACES = {
    "environment.RELEASE": task({ environment: { RELEASE: MISTYPED } }),
    "triggers.1": task({ triggers: ["a", MISTYPED] }),
    "oncePer.0.tag": task({ oncePer: [{ tag: { "fn::secret": MISTYPED } }] }),
    region: task({ region: MISTYPED }),
    "onCreate.parameters.WithDecryption": resource("AwsCustomResource", {
      onCreate: { service: "SSM", action: "GetParameter", parameters },
    }),
  };
  for (const [path, mistaken] of Object.entries(PLACES)) {
    it(`is refused a mistyped key, by its path: ${path}`, async () => {
      stack.write({ images, mistaken });
      const shown = await stack.project.fails("preview");
      assert.ok(shown.includes(`'mistaken' has a problem: ${path}: is null, which often comes from a mistyped`), shown);
      assert.doesNotMatch(shown, /\.js:\d/);
    });
  }

  it("can be refreshed and destroyed while its program is refused", async () => {
    stack.ran();
    await stack.project.refresh();
    await stack.project.destroy();
    assert.deepEqual(stack.ran(), ["drop"]);
  });
});

describe("the plugin in Lambda mode", function () {
  this.timeout(600_000);
  const stack = new YamlStack("lambda");

  it("serves each component from a function of its own, or from a shared one", async () => {
    const { aws, project, world } = stack;
    const call = { service: "SSM", action: "GetParameter", parameters: { Name: "/images" } };
    stack.write(
      {
        shared: resource("CustomResourceProvider", { types: ["SsmParseDict"], parameterPaths: ["/images"] }),
        images: resource("ParseDict", { names: ["/images"], serviceToken: "${shared.serviceTokens.SsmParseDict}" }),
        migrate: resource("ECSRunTask", { ...TASK, environment: { RELEASE: '${images.values["shop/web"]}' } }),
        lookup: resource("AwsCustomResource", { onCreate: call }),
      },
      { type: '${lookup.responseFields["Parameter.Type"]}', code: "${migrate.exitCode}" },
    );
    await project.succeeds("up", "--yes");
    assert.deepEqual(await project.outputs(), { type: "String", code: 0 });
    assert.equal(aws.commands.started()[0]?.environment.RELEASE, "1.4.2");
    assert.ok(world!.functionCalls.some(({ action }) => action.endsWith("RunTask")));

    await project.config({ "custom-resources:permissionsBoundary": BOUNDARY, "custom-resources:vpc": VPC });
    await project.up();
    const inRoleOrParameter = /PermissionsBoundary\W+(ParameterValue\W+)?arn:[\w:]+policy\/boundary/g;
    assert.equal((await world!.stackText()).match(inRoleOrParameter)?.length, 3);
    await project.up("--expect-no-changes");
    await project.destroy();
    assert.deepEqual(stack.ran(), ["migrate", "drop"]);
    assert.deepEqual(await world!.stacks(), []);
  });
});
