import assert from "node:assert/strict";
import { join } from "node:path";
import { UNKNOWN } from "../../../provider/pulumi/protocol/record";
import { ARGS, rule, type World } from "../resources/ecs-run-task/world";
import { localReads, numbered } from "../resources/parameter-store/reads";
import { LocalAws } from "../../support/local-aws";
import { LocalResource, type DeploymentOptions } from "./local-resource";

/** What a preview says, without the advice on targets. */
async function said(resource: LocalResource<unknown>, properties: object, once?: DeploymentOptions): Promise<string[]> {
  resource.lines.length = 0;
  await resource.preview(properties, once);
  return resource.lines.flatMap((line) => /^info: (?!To leave it for|To run it alone)(.*)/s.exec(line)?.[1] ?? []);
}

describe("the preview of a read", () => {
  it("gives each changed key's old and new value, and says nothing of the rest", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.put("/a", '{"web": "1.4.2", "worker": "2", "old": "a b"}');
    await dictionary.up({ names: "/a" });
    assert.deepEqual(await said(dictionary, { names: "/a" }), []);
    aws.ssm.put("/a", '{"web": "1.5.0", "worker": "2", "new": ""}');
    assert.deepEqual((await said(dictionary, { names: "/a" })).sort(), [
      'new: (none) => ""',
      'old: "a b" => (none)',
      "web: 1.4.2 => 1.5.0",
    ]);
  });

  it("cuts a long list with a count", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.put("/a", JSON.stringify(Object.fromEntries(numbered(25).map((key) => [key, "1"]))));
    const lines = await said(dictionary, { names: "/a" });
    assert.deepEqual([lines.length, lines.at(-1)], [11, "… and 15 more"]);
  });

  it("shows neither the keys nor the values of a SecureString", async () => {
    const { aws, dictionary, parameter } = localReads();
    aws.ssm.put("/a", '{"password": "hunter2"}', { type: "SecureString" });
    await Promise.all([dictionary.up({ names: "/a" }), parameter.up({ parameter: "/a" })]);
    aws.ssm.put("/a", '{"password": "hunter3"}', { type: "SecureString" });
    assert.deepEqual(await said(dictionary, { names: "/a" }), ["1 secret value changed"]);
    assert.deepEqual(await said(parameter, { parameter: "/a" }), ["1 secret value changed"]);
  });

  it("does not show the old value of what has become a secret", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "hunter2");
    await parameter.up({ parameter: "/a" });
    assert.deepEqual(await said(parameter, { parameter: "/a", secure: true }), ["value: [secret] => [secret]"]);
  });

  it("keeps a value's line breaks and escapes from acting on the display", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "x\n\u001b[31m<{%fg 1%}>");
    assert.doesNotMatch((await said(parameter, { parameter: "/a" })).join(""), /[\n\u001b]|<\{%/); // eslint-disable-line no-control-regex
  });
});

describe("the preview of a task", () => {
  const RUN = "run `migrate` in shop (000000000000, eu-west-1)";
  const DROP = "run `drop` in shop (000000000000, eu-west-1)";
  const SKIPPED = "Deleting the old one will run nothing, since the new one needs what that would remove.";
  const IF_REPLACED = "If this is a replacement, deleting the old one may";
  const first = { environment: { RELEASE: "1" }, onDelete: { command: ["drop"] } };
  const saidOf = ({ resource }: World, args: object, once?: DeploymentOptions) =>
    said(resource, { ...ARGS, ...first, ...args }, once);

  rule("says what a new one will run, and where", async (world) => {
    assert.deepEqual(await saidOf(world, {}), [`will ${RUN}`]);
  });

  const cases: [object, DeploymentOptions & { replace?: boolean }, string[]][] = [
    [{}, {}, []],
    [{ environment: { RELEASE: "2" }, logs: false }, {}, [`will ${RUN}, because environment.RELEASE changed`]],
    [{ environment: { RELEASE: UNKNOWN } }, {}, [`may ${RUN}, because environment.RELEASE is not known yet`]],
    [{ environment: { RELEASE: UNKNOWN }, triggers: [1] }, {}, [`will ${RUN}, because triggers changed`]],
    [{ tags: { team: "shop" } }, {}, ["will not run: only tags changed"]],
    ...["propagateTags", "launchType", "containerName", "enableExecuteCommand", "placementStrategy"].map(
      (arg): (typeof cases)[number] => [{ [arg]: UNKNOWN }, {}, [`may ${RUN}, because ${arg} is not known yet`]],
    ),
    [{ tags: UNKNOWN }, {}, ["will not run: only tags changed"]],
    [{}, { account: { accessKey: "000000000000" } }, ["will not run: only the AWS settings changed"]],
    [
      { tags: { team: "shop" } },
      { facts: { replaceOnChanges: ["tags"] } },
      [`will ${RUN}, because tags.team changed`, SKIPPED],
    ],
    [
      { onDelete: { command: ["drop", "other"] } },
      { facts: { replaceOnChanges: ["onDelete"] } },
      [
        `will ${RUN}, because onDelete.command changed`,
        `Afterwards, deleting the old one will ${DROP}, unless another resource in the stack still needs what that would remove`,
      ],
    ],
    [
      { triggers: [1] },
      { facts: { replaceOnChanges: ["triggers"], deleteBeforeReplace: true } },
      [`will ${RUN}, because triggers changed`, `Before that, deleting the old one will ${DROP}`],
    ],
    [{ onDelete: undefined }, {}, ["will not run: only onDelete changed"]],
    [{ containerName: "app" }, {}, ["will not run: only containerName changed"]],
    [
      { tags: { team: "shop" } },
      { facts: { upstream: { changing: true } } },
      [`may ${RUN}, because taskDefinition is not known yet`],
    ],
    [{}, { replace: true }, [`will ${RUN}`]],
    [{}, { replace: true, facts: { deleteBeforeReplace: true } }, [`will ${RUN}`, `${IF_REPLACED} ${DROP}`]],
    [{ onDelete: { command: ["other"] } }, { replace: true }, [`will ${RUN}`, `${IF_REPLACED} run its own onDelete`]],
  ];
  for (const [args, once, expected] of cases) {
    rule(`says ${JSON.stringify(expected)} after ${JSON.stringify([args, once])}`, async (world) => {
      await world.up(first);
      assert.deepEqual(await saidOf(world, args, once), expected);
      assert.equal(world.runs.length, 1);
    });
  }

  rule("names a family's new revision as the cause", async (world) => {
    await world.up(first);
    world.aws.ecs.addTaskDefinition("web");
    assert.deepEqual(await saidOf(world, {}), [`will ${RUN}, because taskDefinition changed`]);
  });

  rule("masks a secret", async (world) => {
    const lines = await saidOf(world, {}, { secretProperties: [["cluster"]] });
    assert.deepEqual(lines, ["will run `migrate` in [secret] (000000000000, eu-west-1)"]);
  });
});

describe("the preview of a call", () => {
  const put = (Value: string) => ({
    service: "SSM",
    action: "PutParameter",
    parameters: { Name: "/a", Value, Type: "String" },
  });

  it("names the call that will be made, and says when none will be", async () => {
    const { requestHandler } = new LocalAws();
    const call = new LocalResource({ type: "AwsCustomResource" }, { requestHandler });
    const where = "(000000000000, eu-west-1)";
    assert.deepEqual(await said(call, { onUpdate: put("1") }), [`will call SSM PutParameter ${where}`]);
    await call.up({ onUpdate: put("1") });
    assert.deepEqual(await said(call, { onUpdate: put("2") }), [
      `will call SSM PutParameter ${where}, because onUpdate.parameters.Value changed`,
    ]);
    assert.deepEqual(await said(call, { onUpdate: put("1"), onDelete: put("3") }), [
      "will not run: only onDelete changed",
    ]);
  });

  it("names the call of a replacement, where there is no onUpdate", async () => {
    const { requestHandler } = new LocalAws();
    const call = new LocalResource({ type: "AwsCustomResource" }, { requestHandler });
    const args = (physicalResourceId: string) => ({ onCreate: { ...put("1"), physicalResourceId } });
    const PUT = "call SSM PutParameter (000000000000, eu-west-1)";
    await call.up(args("a"));
    assert.deepEqual(await said(call, args("b")), [`will ${PUT}, because onCreate.physicalResourceId changed`]);
    assert.deepEqual(await said(call, args(UNKNOWN)), [
      `may ${PUT}, because onCreate.physicalResourceId is not known yet`,
    ]);
  });

  it("names the role and the region of a call that has its own", async () => {
    const { requestHandler } = new LocalAws();
    const call = new LocalResource({ type: "AwsCustomResource" }, { requestHandler });
    const assumedRoleArn = "arn:aws:iam::444455556666:role/writer";
    const onCreate = { ...put("1"), assumedRoleArn, region: "us-east-1" };
    assert.deepEqual(await said(call, { onCreate }), [`will call SSM PutParameter (${assumedRoleArn}, us-east-1)`]);
    assert.deepEqual(await said(call, { onCreate }, { secretProperties: [["onCreate", "assumedRoleArn"]] }), [
      "will call SSM PutParameter ([secret], us-east-1)",
    ]);
  });
});

describe("the preview of a user's lifecycle", () => {
  const WHERE = "(000000000000, eu-west-1)";
  const resource = (type = "Announcer") => {
    const file = join(__dirname, "fixtures", `${type.toLowerCase()}.ts`);
    return new LocalResource({ type, file }, { requestHandler: new LocalAws().requestHandler });
  };

  it("uses its words for each operation that has some, and else the type's name", async () => {
    const note = resource();
    assert.deepEqual(await said(note, { channel: "#a", text: "one" }), [`will post ONE in #a ${WHERE}`]);
    await note.up({ channel: "#a", text: "one" });
    assert.deepEqual(await said(note, { channel: "#a", text: "two" }), [
      `will correct ONE to two ${WHERE}, because text changed`,
    ]);
    assert.deepEqual(await said(note, { channel: "#b", text: "one" }), [
      `will post ONE in #b ${WHERE}, because channel changed`,
      `Afterwards, deleting the old one may delete the Announcer ${WHERE}, unless another resource in the stack still needs what that would remove`,
    ]);
    assert.deepEqual(await said(resource("Recorder"), { name: "a" }), [`will create the Recorder ${WHERE}`]);
  });

  it("says that nothing runs where the lifecycle says so", async () => {
    const note = resource();
    await note.up({ channel: "#a", text: "one" });
    assert.deepEqual(await said(note, { channel: "#a", text: "one", level: 1 }), ["will not run: only level changed"]);
  });

  it("prints no secret, new or old, whatever the lifecycle makes of it", async () => {
    const [note, once] = [resource(), { secretProperties: [["level"], ["text"]] }];
    const first = { channel: "#a", text: "hunter2", level: 4711 };
    assert.deepEqual(await said(note, first, once), [`will post [SECRET] in #a at level [-s-e-c-r-e-t-] ${WHERE}`]);
    await note.up(first, once);
    assert.deepEqual(await said(note, { ...first, text: "hunter3" }, once), [
      `will correct [PREVIOUS SECRET] to [secret] ${WHERE}, because text changed`,
    ]);
  });

  it("marks what is not known yet, and falls back in silence if the lifecycle cannot take that", async () => {
    const note = resource();
    assert.deepEqual(await said(note, { channel: UNKNOWN, text: "one" }), [`will post ONE in [unknown] ${WHERE}`]);
    assert.deepEqual(await said(note, UNKNOWN as never), [`will create the Announcer ${WHERE}`]);
    assert.ok(!note.lines.some((line) => line.startsWith("warn")), note.lines.join("\n"));
  });

  it("leaves its summary, without the data that is marked as secret", async () => {
    const note = resource();
    await note.up({ channel: "#a", text: "one" });
    assert.deepEqual(note.lines, ["info: The create gave one."]);
  });

  it("costs one warning if it throws, and neither the preview nor the result", async () => {
    const [note, properties] = [resource(), { channel: "#a", text: "throw" }];
    assert.deepEqual(await said(note, properties), [`will create the Announcer ${WHERE}`]);
    await note.up(properties);
    assert.equal(note.data.text, "throw");
    assert.deepEqual(
      note.lines.filter((line) => line.startsWith("warn")),
      [
        "warn: The lifecycle Announcer threw in its `preview`, which affects only what is printed: no words",
        "warn: The lifecycle Announcer threw in its `preview`, which affects only what is printed: no summary",
      ],
    );
  });
});
