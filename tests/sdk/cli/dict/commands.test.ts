import assert from "node:assert/strict";
import { readsIn } from "../../../provider/resources/parameter-store/reads";
import { policyInManual } from "../../../provider/resources/parameter-store/policy-in-manual";
import { parseDictionary } from "../../../../provider/resources/parse-dict/parse";
import { APP, onApp, Pipelines, SECURE } from "./pipelines";

const STAGE = "/containers/stage/app";
const TAGS = '{"shop/web": "1.4.2", "shop/worker": 1.10}';

describe("dict set", () => {
  it("changes and adds keys in one version, and keeps the text of the others", async () => {
    const ci = new Pipelines(TAGS);
    assert.equal(
      await ci.output(`set ${APP} shop/web=1.5.0 __proto__=a=b n=2 empty= --allow-empty`),
      `Wrote version 2 of ${APP} in eu-west-1.\n  shop/web: 1.4.2 => 1.5.0\n  __proto__: (absent) => a=b\n` +
        '  n: (absent) => 2\n  empty: (absent) => ""\n',
    );
    assert.equal(
      ci.latest?.value,
      '{"shop/web": "1.5.0", "shop/worker": 1.10, "__proto__": "a=b", "n": "2", "empty": ""}',
    );
  });

  it("refuses an empty value, which an unset variable gives, and writes no other key", async () => {
    const ci = new Pipelines(TAGS);
    for (const pair of ["shop/web=", "shop/web= \n"]) {
      assert.match(await ci.refusal(2, ["set", APP, "a=1", pair]), /"shop\/web" is empty.*give --allow-empty/);
    }
  });

  for (const command of [`set ${APP} shop/web=1`, `copy ${STAGE} ${APP} shop/web`]) {
    it(`needs --create for a parameter that does not exist, in ${command}`, async () => {
      const ci = new Pipelines();
      ci.aws.ssm.put(STAGE, '{"shop/web": "1"}');
      assert.match(await ci.refusal(4, command), /^Cannot find \S+prod\/app in eu-west-1.*give --create/);
      assert.deepEqual(ci.writes, []);
      await ci.output(`${command} --create`);
      assert.deepEqual(ci.values, { "shop/web": "1" });
    });
  }

  it("creates a String with --create", async () => {
    const ci = new Pipelines();
    assert.match(await ci.output(`set ${APP} a=1 --create`), /^Created \S+ as a String/);
    assert.deepEqual([ci.latest?.value, ci.latest?.type, ci.latest?.number], ['{"a": "1"}', "String", 1]);
  });

  it("writes nothing, not even a lock, for the values that the keys have", async () => {
    const ci = new Pipelines(TAGS);
    assert.match(await ci.output(`set ${APP} shop/web=1.4.2 shop/worker=1.10`), /^Nothing to change.*version 1/);
    assert.deepEqual(ci.writes, []);
  });

  it("keeps the type, the KMS key, the tier, the description, the pattern, the policies and the tags", async () => {
    const settings = { keyId: "own", tier: "Advanced", description: "Tags", allowedPattern: "\\{.*" } as const;
    const ci = new Pipelines(TAGS, { ...SECURE, ...settings, dataType: "json", policies: "[{}]", tags: { a: "b" } });
    // The settings of the last version are on the history's second page.
    for (let version = 2; version <= 120; version++) ci.aws.ssm.put(APP, TAGS);
    ci.aws.ssm.put(APP, TAGS, { ...settings, dataType: "json" });
    const kept = () => ({ ...ci.latest, number: 0, value: "", writtenAt: 0, visibleAt: 0, user: "" });
    const before = kept();
    await ci.output(`set ${APP} a=1`);
    assert.deepEqual([ci.latest?.number, kept(), ci.aws.ssm.find(APP)?.tags], [122, before, { a: "b" }]);
  });

  it("stores a value with double braces, which Parameter Store refuses as they are", async () => {
    const ci = new Pipelines(TAGS);
    await ci.output(`set ${APP} a={{ssm:/b}}`);
    assert.equal(ci.values.a, "{{ssm:/b}}");
  });

  it("refuses a parameter that is not JSON, with the cause", async () => {
    const ci = new Pipelines("{\u201ca\u201d: 1}");
    assert.match(await ci.refusal(1, `set ${APP} a=1`), /app is not a JSON object: curly quotes at line 1, column 2/);
    assert.deepEqual(ci.writes, []);
  });

  for (const [tier, limit] of [
    ["Standard", 4096],
    ["Advanced", 8192],
  ] as const) {
    it(`fills the ${limit} bytes of the tier ${tier}, and refuses one more`, async () => {
      const ci = new Pipelines("{}", { tier });
      const value = `x${"é".repeat((limit - 10) / 2)}`;
      const message = await ci.refusal(1, `set ${APP} a=${value}x`);
      assert.match(message, new RegExp(`would have ${limit + 1} bytes, and the ${tier} tier holds ${limit}`, "i"));
      assert.deepEqual(ci.writes, []);
      await ci.output(`set ${APP} a=${value}`);
    });
  }

  it("passes on AWS's refusal when a label holds the oldest of 100 versions", async () => {
    const ci = new Pipelines("{}", { labels: ["stable"] });
    for (let version = 2; version <= 100; version++) ci.aws.ssm.put(APP, "{}");
    assert.match(await ci.refusal(1, `set ${APP} a=1`), /^Cannot write .*Move the label/);
  });
});

describe("an expectation", () => {
  it("lets the write through when all hold", async () => {
    const ci = new Pipelines(TAGS);
    await ci.output(`set ${APP} a=1 --expect shop/web=1.4.2 --expect=shop/worker=1.10 --expect-absent a`);
    assert.equal(ci.values.a, "1");
  });

  for (const command of [`set ${APP} shop/web=1.4.2`, `unset ${APP} shop/web`, `copy ${STAGE} ${APP} shop/web`]) {
    it(`fails with code 3, and names each key that differs, in ${command}`, async () => {
      const ci = new Pipelines(TAGS);
      ci.aws.ssm.put(STAGE, '{"shop/web": "2"}');
      assert.equal(
        await ci.refusal(3, `${command} --expect shop/worker=1.1 --expect a= --expect-absent shop/web`),
        `shop/worker is 1.10 in ${APP}, and was expected to be 1.1.\na is absent in ${APP}, and was expected to be "".\n` +
          `shop/web is 1.4.2 in ${APP}, and was expected to be absent.\n`,
      );
      assert.deepEqual(ci.writes, []);
    });
  }

  it("creates no parameter when it fails", () => new Pipelines().refusal(3, `set ${APP} a=2 --expect a=1 --create`));
});

describe("dict unset", () => {
  it("removes keys, and minds none that is absent", async () => {
    const ci = new Pipelines(TAGS);
    assert.match(await ci.output(`unset ${APP} shop/web gone`), /\n {2}shop\/web: 1.4.2 => \(absent\)\n$/);
    assert.match(await ci.output(`unset ${APP} shop/web`), /^Nothing to change/);
    assert.equal(ci.latest?.value, '{"shop/worker": 1.10}');
  });

  it("fails for a parameter that does not exist", () => new Pipelines().refusal(4, `unset ${APP} a`));
});

describe("dict copy", () => {
  it("keeps the source's text, and tells a number from a string", async () => {
    const ci = new Pipelines('{"n": "1.10"}');
    ci.aws.ssm.put(STAGE, '{"n": 1.10, "o": { "a": [1.0] }, "other": 1}');
    assert.match(await ci.output(`copy ${STAGE} ${APP} n o`), /n: "1.10" => 1.10\n/);
    assert.equal(ci.latest?.value, '{"n": 1.10, "o": { "a": [1.0] }}');
    assert.match(await ci.output(`copy ${STAGE} ${APP} n o`), /^Nothing to change/);
  });

  it("brings a key back from an earlier version", async () => {
    const ci = new Pipelines(TAGS);
    await ci.output(`set ${APP} shop/web=2 a=1`);
    await ci.output(`copy ${APP}:1 ${APP} shop/web`);
    assert.deepEqual(ci.values, { "shop/web": "1.4.2", "shop/worker": "1.10", a: "1" });
  });

  it("copies no key unless the source has all", async () => {
    const ci = new Pipelines("{}");
    assert.match(await ci.refusal(4, `copy ${STAGE} ${APP} shop/web`), /^Cannot find \S+stage\/app in eu-west-1/);
    ci.aws.ssm.put(STAGE, TAGS);
    assert.match(await ci.refusal(4, `copy ${STAGE} ${APP} shop/web shop/wbe`), /Did you mean "shop\/web"/);
  });

  it("points to the history when the source lacks a version", async () => {
    const ci = new Pipelines();
    assert.match(await ci.refusal(4, `copy ${APP}:7 ${APP} shop/web`), /:7 in eu-west-1\. .*"dict history \S+\/app"/);
  });

  it("copies from a SecureString only into another", async () => {
    const ci = new Pipelines();
    ci.aws.ssm.put(STAGE, TAGS, SECURE);
    const copy = `copy ${STAGE} ${APP} shop/web --create`;
    assert.match(await ci.refusal(1, copy), /would not be encrypted. Create it first/);
    ci.aws.ssm.put(APP, "{}");
    assert.match(await ci.refusal(1, copy), /would not be encrypted. Copy into a SecureString/);
    ci.aws.ssm.put(APP, "{}", SECURE);
    assert.match(await ci.output(copy), /shop\/web: \(absent\) => \[secret\]/);
  });
});

describe("dict get", () => {
  it("prints one key's bare value, or all as strict JSON", async () => {
    const ci = new Pipelines('\ufeff{"a": "x y", /* c */ "n": 1.10, "o": {"b": [1, ]},}');
    assert.equal(await ci.output(`get ${APP} a`), "x y\n");
    assert.equal(await ci.output(`get ${APP}:1 n`), "1.10\n");
    assert.equal(await ci.output(`get ${APP}`), '{\n  "a": "x y",\n  "n": 1.10,\n  "o": {"b":[1]}\n}\n');
  });

  it("exits with 4 for a parameter or a key that does not exist", async () => {
    await new Pipelines().refusal(4, `get ${APP}`);
    assert.match(await new Pipelines(TAGS).refusal(4, `get ${APP} constructor`), /has no key "constructor"/);
  });

  it("gives a script the exact value, and a terminal no control characters", async () => {
    const value = "a\u001b[2J\u009b2J\u202eb\r";
    const ci = new Pipelines(JSON.stringify({ a: value, [value]: [value] }), { user: value });
    assert.equal(await ci.output(`get ${APP} a`), `${value}\n`);
    assert.equal(await ci.output(`get ${APP} a`, { isTerminal: true }), "ab\n\n");
    assert.equal(JSON.parse(await ci.output(`get ${APP}`)).a, value);
    for (const command of [`get ${APP}`, `history ${APP}`, `get ${APP} b`, `unset ${APP} a --expect a=`]) {
      const { stdout, stderr } = await ci.run(command);
      assert.match(stdout + stderr, /^[ -~\n]+$/);
    }
  });
});

describe("dict history", () => {
  const withoutTimes = (text: string) => text.replace(/\d{4}-\d\d-\d\dT[\d:]{8}Z/g, "TIME");

  it("says who changed which key and when, newest first", async () => {
    const ci = new Pipelines('{"a": 1, "b": 1}', { user: "ann" });
    await ci.clock.sleep(5000);
    for (const [user, value] of Object.entries({ bo: "{", cy: '{"a": 2, "c": 1}', di: '{"a": 2, "c": 1 }' })) {
      ci.aws.ssm.put(APP, value, { user });
    }
    const all = await ci.output(`history ${APP}`);
    assert.ok(all.startsWith(`Version 4  ${new Date(ci.clock.now()).toISOString().slice(0, 19)}Z  di\n`));
    assert.deepEqual(withoutTimes(all).split("\n"), [
      ...["Version 4  TIME  di", "  No key changed."],
      ...["Version 3  TIME  cy", "  a: 1 => 2", "  b: 1 => (absent)", "  c: (absent) => 1"],
      "Version 2  TIME  bo",
      "  This version is not a JSON object: an unexpected end at line 1, column 2. Add what is missing, such as a closing brace.",
      ...["Version 1  TIME  ann", "  a: (absent) => 1", "  b: (absent) => 1", ""],
    ]);
  });

  it("shows one key, and credits nobody with what is older than AWS's 100 versions", async () => {
    const ci = new Pipelines();
    for (let version = 1; version <= 130; version++) {
      ci.aws.ssm.put(APP, JSON.stringify({ a: version < 120 ? "old" : "new", b: version }), { user: "ci" });
    }
    assert.equal(
      withoutTimes(await ci.output(`history ${APP} a`)),
      "Version 120  TIME  ci\n  a: old => new\nVersion 31  TIME  ci\n  a: old (set in this version or an earlier one)\n",
    );
    await ci.refusal(4, `history ${APP} c`);
    await ci.refusal(4, `history ${STAGE}`);
  });
});

describe("a SecureString's values", () => {
  const commands: [string, number][] = [
    [`get ${APP}`, 1],
    [`get ${APP} password`, 1],
    [`history ${APP}`, 0],
    [`set ${APP} password=hunter3`, 0],
    [`unset ${APP} password`, 0],
    [`set ${APP} a=1 --expect password=hunter4`, 3],
  ];
  for (const [command, code] of commands) {
    it(`are printed by ${command} only with --show-secrets`, async () => {
      const run = (flag: string) => {
        const ci = new Pipelines('{"password": "hunter2"}');
        ci.aws.ssm.put(APP, '{"password": "hunter2"}', SECURE);
        return ci.run(command + flag);
      };
      const hidden = await run("");
      assert.equal(hidden.code, code);
      assert.doesNotMatch(hidden.stdout + hidden.stderr, /hunter|AQICAH/);
      const shown = await run(" --show-secrets");
      assert.match(shown.stdout + shown.stderr, /hunter2/);
    });
  }

  it("are left out of an error in which AWS quotes them", async () => {
    const ci = new Pipelines('{"a": "hunter2 {{"}', SECURE);
    const message = await ci.refusal(1, `set ${APP} b=}}`);
    assert.match(message, /ValidationException/);
    assert.doesNotMatch(message, /hunter2/);
  });
});

describe("the arguments of dict", () => {
  const wrong: [string, RegExp][] = [
    ["put /a b=1", /one of the commands set, get, unset, copy, history/],
    ["set /a", /"dict set" takes these arguments: <parameter> <key>=<value>/],
    ["get /a b c", /"dict get" takes these arguments: <parameter> \[<key>\]/],
    ["copy /a /b", /<source> <parameter> <key>/],
    ["set a=hunter2 b=1", /name before its keys/],
    ["set /a b=1 hunter2", /Pair number 2 is not <key>=<value>/],
    ["set /a b=1 --expect hunter2", /--expect number 1 is not/],
    ["set /a b=hunter2\ufffd", /wrong encoding/],
    ["set /a b=1 b=hunter2", /"b" has two different values/],
    ["set /a b=1 --expect b=1 --expect-absent b", /"b" has two different expectations/],
    ["unset /a b=hunter2", /takes only keys/],
    ["set /a b=1 --expcet=b=hunter2", /no option "--expcet". Did you mean "--expect"/],
    ["set /a b=1 --expect", /argument missing/],
    ["set /a b=1 --profile=", /--profile is empty/],
    ["get /a --expect b=1", /--expect is only for set, unset, copy/],
    ["unset /a b --create", /--create is only for set, copy/],
    ["set /a:2 b=1", /no version or label. Give \/a\./],
    ["set arn:aws:ssm:eu-west-1:000000000000:parameter/a b=1", /no ARN. Give \/a\./],
    ["get a/b", /must start with one/],
    ["set /a.dict-locks/1-2-3 b=1", /is a lock/],
  ];
  for (const [command, message] of wrong) {
    it(`refuse ${command} before any call, and quote no value`, async () => {
      const ci = new Pipelines();
      const text = await ci.refusal(2, command);
      assert.match(text, message);
      assert.doesNotMatch(text, /hunter2/);
      assert.deepEqual(ci.aws.calls, []);
    });
  }

  it("give the help without a region", async () => {
    assert.match(await new Pipelines().output("set --help", { env: { AWS_REGION: "" } }), /--expect-absent/);
  });
});

describe("the locks of dict", () => {
  it("are not read by ParseDict, and have no keys for a release that reads them", async () => {
    const ci = new Pipelines(TAGS);
    await ci.output(`set ${APP} a=1`);
    const { dictionary } = readsIn({ clock: ci.clock, requestHandler: ci.aws.requestHandler });
    await dictionary.up({ path: "/" });
    assert.deepEqual(dictionary.data.versions, { [APP]: 2 });
    const sizes = ci.locks.map((name) => parseDictionary(name, ci.aws.ssm.find(name)!.versions[0]!.value).size);
    assert.deepEqual(sizes, [0]);
  });

  it("are named in the error when the policy covers only the dictionary", async () => {
    const ci = new Pipelines(TAGS);
    ci.aws.faults.deny("ssm:PutParameter", { resource: /dict-locks/ });
    const message = await ci.refusal(1, `set ${APP} a=1`);
    assert.match(
      message,
      /must cover arn:\S+:parameter\/containers\/prod\/app\.dict-locks\* too.*Allow ssm:PutParameter/,
    );
  });

  it("cost only a warning when they may not be deleted", async () => {
    const ci = new Pipelines(TAGS);
    ci.aws.faults.deny("ssm:DeleteParameters");
    await ci.output(`set ${APP} a=1`);
    await ci.clock.sleep(61_000);
    const { code, stderr } = await ci.run(`set ${APP} a=2`);
    assert.deepEqual([code, ci.values.a], [0, "2"]);
    assert.match(stderr, /^warning: .* was written, .*Allow ssm:DeleteParameters/);
  });
});

describe("the IAM policy of dict in the manual", () => {
  it("allows every call that the commands make, and no action that they do not use", async () => {
    const ci = new Pipelines(TAGS, { ...SECURE, keyId: "1234abcd" });
    ci.aws.ssm.put(STAGE, TAGS);
    ci.aws.faults.dropReply("ssm:PutParameter", { times: 1 });
    ci.aws.faults.dropReply("ssm:PutParameter", { times: 1, ...onApp });
    await ci.output(`set ${APP} shop/web=2`);
    ci.aws.ssm.put(APP, ci.latest!.value, { keyId: "1234abcd", tier: "Advanced" });
    await ci.clock.sleep(61_000);
    for (const command of [`copy ${STAGE} ${APP} shop/web`, `unset ${APP} shop/web`, `history ${APP}`, `get ${APP}`]) {
      await ci.output(`${command} --show-secrets`);
    }
    const policy = policyInManual("docs/dict-command.md", ci.aws.account);
    assert.deepEqual([policy.denied(ci.aws.calls), policy.unused(ci.aws.calls)], [[], []]);
    assert.ok(!policy.allows({ action: "ssm:DeleteParameters", resource: ci.aws.ssm.find(APP)!.arn }));
  });
});
