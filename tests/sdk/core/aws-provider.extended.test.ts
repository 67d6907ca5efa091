import assert from "node:assert/strict";
import { assertOneMessage, changedIn, story } from "../reading-project";

const [SHELL, ONE, TWO] = ["000000000000", "111111111111", "222222222222"];

describe("the account on the engine", function () {
  this.timeout(900_000);

  it(
    "is that of the stack config, a provider or a parent's provider, in previews too",
    story(async ({ aws, project, program }) => {
      for (const account of [SHELL, ONE, TWO]) aws.in({ account }).ssm.put("/who", account);
      aws.in({ account: ONE, region: "us-east-1" }).ssm.put("/who", "virginia");
      aws.sts.addKey("key-of-two", { account: TWO });
      aws.sts.addKey("rotated-key-of-two", { account: TWO });
      const first = aws.sts.addRole("first", { account: ONE, trusts: [SHELL] });
      const second = aws.sts.addRole("second", { account: TWO, trusts: [first] });
      await project.config({ "aws:assumeRoles": [{ roleArn: first }] });

      const deploy = (accessKey: string, more = "") =>
        program(`
        const who = (name, opts, args) => (exports[name] = new GuSSMParameter(name, { parameter: "/who", ...args }, opts).value);
        const provider = (name, args) => new aws.Provider(name + "-provider", args);
        const app = (name, opts) => new pulumi.ComponentResource("test:index:App", name, {}, opts);
        const late = new aws.ssm.Parameter("late", { name: "/late", type: "String", value: "x" }).version;
        const chain = provider("chain", { assumeRoles: [{ roleArn: "${first}" }, { roleArn: "${second}" }] });
        who("config");
        who("region", {}, { region: "us-east-1" });
        who("bare", { provider: provider("bare", { defaultTags: { tags: { a: late.apply(String) } } }) });
        who("keys", { provider: provider("keys", { accessKey: "${accessKey}", secretKey: "hunter2" }) });
        who("parent", { parent: app("inner", { parent: app("outer", { providers: [chain] }) }) });
        who("lateKey", { provider: provider("lateKey", { accessKey: late.apply(() => "key-of-two"), secretKey: "hunter2" }) });
        who("lateRole", { providers: { aws: provider("lateRole", { assumeRoles: [{ roleArn: late.apply(() => "${first}") }] }) } });
        ${more}
      `);
      const known = { config: ONE, region: "virginia", bare: SHELL, keys: TWO, parent: TWO };

      deploy("key-of-two");
      const preview = await project.preview();
      for (const [name, value] of Object.entries(known)) assert.match(preview, new RegExp(`${name} *: "${value}"`));
      assert.match(preview, /lateKey *: \[unknown\]\s+lateRole *: \[unknown\]/);
      await project.up();
      assert.deepEqual(await project.outputs(), { ...known, lateKey: TWO, lateRole: ONE });

      aws.in({ account: ONE }).ssm.put("/who", "changed");
      assert.deepEqual(changedIn(await project.preview("--diff")), ["config", "lateRole"]);
      await project.up();

      deploy("rotated-key-of-two");
      const rotation = await project.preview("--diff");
      assert.deepEqual(changedIn(rotation), ["keys", "keys-provider"]);
      assert.doesNotMatch(rotation, /--outputs:--/);

      aws.calls.length = 0;
      deploy(
        "key-of-two",
        `who("wrong", { provider: provider("wrong", { allowedAccountIds: ["${TWO}"] }) }, { parameter: "/wrong" });`,
      );
      assertOneMessage(await project.upFails(), "wrong", /the account 0{12}, which is not in aws:allowedAccountIds\./);
      assert.doesNotMatch(JSON.stringify(aws.calls), /\/wrong/);
      assert.doesNotMatch(project.transcript + project.stateText(), /hunter2|key-of-two/);
    }),
  );
});
