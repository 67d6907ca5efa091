import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMIdentityParameter, GuSSMParameter, ParseDict } from "../../../../sdk";
import { customResourceMocks, secureString, stringList } from "../../../../sdk/testing";
import { allSeen, deploy, fails, seen, TASK } from "./program";

const read = (...names: string[]) => names.map((parameter) => new GuSSMParameter(parameter, { parameter }));
const task = (tag: pulumi.Output<string>) => new ECSRunTask("migrate", { ...TASK, environment: { tag } });

for (const mode of ["local", "lambda"]) {
  describe(`the mocks' Parameter Store, in ${mode} mode`, () => {
    const config = { "custom-resources:mode": mode };

    it("stores an object as JSON and text as it is, and only a SecureString's keys are secrets", async () => {
      const parameters = {
        "/a": { type: "SecureString", value: "x", version: 7 },
        "/b": '{ "v": 1.10, /* a comment */ }',
        "/c": secureString({ login: { user: "me" } }),
      };
      const { made } = await deploy({ parameters, config }, () => new ParseDict("it", { names: "/a,/b,/c" }));
      assert.deepEqual(await allSeen(made.get("type"), made.get("v"), made.get("login", "user"), made.versions), [
        "SecureString",
        "1.10",
        { secret: "me" },
        { "/a": 1, "/b": 1, "/c": 1 },
      ]);
    });

    it("fails a get of a null at any depth, which only json and values give", async () => {
      const parameters = { "/a": { web: null, db: { host: null }, word: "null" }, "/b": secureString({ key: null }) };
      const dictionary = (names = "/a,/b") => new ParseDict("it", { names });
      for (const [key, ...path] of [["web"], ["db", "host"], ["key"]] as const) {
        const message = new RegExp(`has null for "${[key, ...path].join('" > "')}"\\. Give it a value.*\`json\``);
        await fails({ parameters, config }, () => task(dictionary().get(key, ...path)), message);
      }
      const { made } = await deploy({ parameters, config }, () => dictionary("/a"));
      const others = { db: '{"host":null}', word: "null" };
      assert.deepEqual(await allSeen(made.get("word"), made.plainValues, made.values, made.json), [
        "null",
        others,
        { ...others, web: "null" },
        parameters["/a"],
      ]);
    });

    it("applies path, keys and onConflict", async () => {
      const parameters = { "/shop/b/c": { web: "2", db: "3" }, "/shop/a": { web: "1" }, "/shopping": { web: "4" } };
      const program = () => new ParseDict("it", { path: "/shop", keys: ["web"], onConflict: "last" });
      assert.deepEqual(await seen((await deploy({ parameters, config }, program)).made.values), { web: "2" });
    });

    it("applies default and secure, and finds an identity's parameter", async () => {
      const parameters = { "/dev/s/shop/url": "https://shop.example" };
      const { made } = await deploy({ parameters, config }, () => [
        new GuSSMParameter("absent", { parameter: "/absent", default: "none" }).value,
        new GuSSMIdentityParameter("url", { parameter: "url", stack: "s", secure: true }).value,
      ]);
      assert.deepEqual(await allSeen(...made), ["none", { secret: "https://shop.example" }]);
    });

    it("has its values in a preview", async () => {
      const parameters = { "/a": { web: "1" }, "/b": secureString("x") };
      const { made } = await deploy({ parameters, config, preview: true }, () => [
        new ParseDict("it", { names: "/a" }).get("web"),
        ...read("/b").map((it) => it.value),
      ]);
      assert.deepEqual(await allSeen(...made), ["1", { secret: "x" }]);
    });
  });
}

describe("the mocks' Parameter Store", () => {
  it("gives each parameter its type, and an ARN in the account and region", async () => {
    const parameters = { plain: "x", "/list": stringList(["a", "b"]), "/aws/reference/secretsmanager/db": "y" };
    const setup = { parameters, region: "eu-west-1", accountId: "111122223333" };
    const [plain, list, secret] = (await deploy(setup, () => read(...Object.keys(parameters)))).made;
    assert.deepEqual(await allSeen(plain!.type, plain!.arn, list!.type, list!.list, secret!.value, secret!.version), [
      "String",
      "arn:aws:ssm:eu-west-1:111122223333:parameter/plain",
      "StringList",
      ["a", "b"],
      { secret: "y" },
      0,
    ]);
  });

  it("finds a version, a label and an ARN, and takes the bare name for the latest", async () => {
    const parameters = { "/a": "new", "/a:stable": "good", "/a:10": "ten", "/a:9": "nine", "/b:7": "only" };
    const names = ["/a", "/a:12", "/a:stable", "/a:9", "/b", "arn:aws:ssm:us-east-1:123456789012:parameter/a:10"];
    const { made } = await deploy({ parameters }, () => read(...names));
    assert.deepEqual(await allSeen(...made.map((it) => pulumi.interpolate`${it.value} ${it.version}`)), [
      "new 12",
      "new 12",
      "good 11",
      "nine 9",
      "only 7",
      "ten 10",
    ]);
  });

  it("warns of a missing name that is skipped", async () => {
    const { warnings } = await deploy({}, () => new ParseDict("it", { names: "/a", onMissing: "skip" }));
    assert.match(warnings.join(), /ParseDict "it": Cannot find \/a in us-east-1\. Missing parameters are skipped/);
  });

  const parameters = { "/a": { web: "1" }, "/b": { web: "2" }, "/curly": "{“web”: 1}" };
  for (const [what, args, message] of [
    ["missing names", { names: "/x,/a:2,/a" }, /^ParseDict "it": Cannot find \/x, \/a:2 in us-east-1\./],
    ["a conflict", { names: "/a,/b" }, /"web".*\/a.*\/b/],
    ["bad JSON", { names: "/curly" }, /\/curly is not a JSON object: curly quotes at line 1, column 2/],
    ["an absent key in keys", { names: "/a", keys: ["wbe"] }, /"wbe".*Did you mean "web"/],
    ["an ARN in another region", { names: "arn:aws:ssm:eu-west-1:123456789012:parameter/a" }, /is not in us-east-1/],
  ] as const) {
    it(`fails a dictionary for ${what}`, () =>
      fails({ parameters }, () => new ParseDict("it", args as never), message));
  }

  it("fails a read that waits for another resource, and finds nothing", () => {
    const program = () => new GuSSMParameter("it", { parameter: "/a" }, { dependsOn: new ECSRunTask("seed", TASK) });
    return fails({}, program, /^GuSSMParameter "it": \/a does not exist/);
  });

  it("keeps a secret name out of a failure", () =>
    fails({}, () => new ParseDict("it", { names: [pulumi.secret("/hidden")] }), /Cannot find \[secret\] in/));

  it("refuses a name that no parameter can have, and two names for one", () => {
    assert.throws(
      () => customResourceMocks({ parameters: { "a/b": "" } }),
      /parameters: "a\/b" is not a parameter name/,
    );
    assert.throws(() => customResourceMocks({ parameters: { a: "1", "/a": "2" } }), /parameters: \/a is given twice/);
  });
});
