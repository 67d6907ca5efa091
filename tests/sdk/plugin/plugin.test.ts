import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import { ConstructRequest } from "@pulumi/pulumi/proto/provider_pb";
import * as v from "valibot";
import { name } from "../../../package.json";
import { normaliseArgs } from "../../../sdk/plugin/args";
import { withAllOptions } from "../../../sdk/plugin/components";
import { findProject } from "../../../sdk/plugin/project";
import { loadSchema, schemaTextFor } from "../../../sdk/plugin/schema";
import { compareWithValidators, type Validator } from "../../../sdk/plugin/schema/validators";
import { lifecycle as parseDict } from "../../../provider/resources/parse-dict";
import { readOutput } from "../../../sdk/core";
import { CHECKOUT } from "../../support/checkout";
import { run } from "../../support/processes/subprocess";
import { scratchFolder } from "../../support/scratch-folder";

const argsOf = (name: string) => loadSchema().resources[`custom-resources:index:${name}`]!.inputProperties;

describe("the build's comparison of declared args with their validators", () => {
  function differences(changes: object): string[] {
    const { mode, serviceToken, region, ...properties } = argsOf("ParseDict");
    const validators = { ...(parseDict.schema as Validator).entries, ...changes };
    return compareWithValidators(loadSchema(), { properties, required: [] }, validators, "ParseDict");
  }

  it("finds none today", () => assert.deepEqual(differences({}), []));

  const CASES: [object, RegExp][] = [
    [{ extra: v.optional(v.string()) }, /extra is validated, and not declared/],
    [{ keys: undefined }, /keys is declared, and not validated/],
    [{ path: v.string() }, /path .* whether it is required/],
    [{ path: v.optional(v.boolean()) }, /path .* its type/],
    [{ onMissing: v.optional(v.picklist(["error"]), "error") }, /onMissing .* its values/],
    [{ onMissing: v.optional(v.picklist(["error", "skip"]), "skip") }, /onMissing .* its default/],
  ];
  for (const [changes, expected] of CASES) {
    it(`finds that ${expected.source}`, () => assert.match(differences(changes).join(), expected));
  }
});

describe("args from another language", () => {
  it("lose the defaults that an SDK has filled in, at any depth, and nothing else", async () => {
    const given = {
      wait: true,
      logs: false,
      platformVersion: "LATEST",
      networkConfiguration: { assignPublicIp: false },
    };
    assert.deepEqual(await normaliseArgs(loadSchema(), given, argsOf("ECSRunTask")), {
      logs: false,
      platformVersion: "LATEST",
      networkConfiguration: {},
    });
  });

  it("lose Python's snake case, but for the user's own keys", async () => {
    const given = { onCreate: { physicalResourceId: { response_path: "Id" }, parameters: { wait_for: 1 } } };
    assert.deepEqual(await normaliseArgs(loadSchema(), given, argsOf("AwsCustomResource")), {
      onCreate: { physicalResourceId: { responsePath: "Id" }, parameters: { wait_for: 1 } },
    });
  });
});

describe("args as YAML gives them", () => {
  const convert = async (name: string, given: pulumi.Inputs) =>
    readOutput(pulumi.output(await normaliseArgs(loadSchema(), given, argsOf(name))));
  const SAME = Symbol();
  const CASES: [string, string, pulumi.Inputs, unknown][] = [
    ["in a map", "ECSRunTask", { environment: { A: 8080, B: true } }, { environment: { A: "8080", B: "true" } }],
    ["in a list", "ECSRunTask", { command: ["sleep", -0.5] }, { command: ["sleep", "-0.5"] }],
    ["at depth", "ECSRunTask", { onDelete: { command: [5] } }, { onDelete: { command: ["5"] } }],
    ["in a secret", "GuSSMParameter", { default: pulumi.secret(false) }, { default: "false" }],
    ["in one value or a list", "ParseDict", { names: 7, keys: [8] }, { names: "7", keys: ["8"] }],
    ["beside a number", "ParseDict", { serial: true }, { serial: "true" }],
    [
      "beside an object",
      "AwsCustomResource",
      { onCreate: { physicalResourceId: 1 } },
      { onCreate: { physicalResourceId: "1" } },
    ],
    ["only where text is expected", "ECSRunTask", { cpu: 256, timeoutSeconds: 9, logs: false, triggers: [1] }, SAME],
    [
      "never in a call's values",
      "AwsCustomResource",
      { onCreate: { parameters: { A: 1 }, waitFor: { equals: 2 } } },
      SAME,
    ],
    ["never where digits may be lost", "ECSRunTask", { command: [2 ** 53, 1e-7] }, SAME],
  ];
  for (const [where, name, given, expected] of CASES) {
    it(`take a number or a boolean for its text: ${where}`, async () => {
      assert.deepEqual(await convert(name, given), expected === SAME ? given : expected);
    });
  }

  it("keep a secret one", async () => {
    const args = await normaliseArgs(loadSchema(), { command: pulumi.secret([1]) }, argsOf("ECSRunTask"));
    assert.equal(await pulumi.isSecret(args.command as pulumi.Output<unknown>), true);
  });

  it("take a null for an arg that is left out", async () => {
    const given = { serviceToken: pulumi.output(null), onDelete: { environment: pulumi.secret(null) }, group: null };
    assert.deepEqual(await convert("ECSRunTask", given), { onDelete: {} });
  });

  it("refuse any other null by its path, which ends at a secret", async () => {
    const PATHS: [string, pulumi.Inputs, string][] = [
      ["ECSRunTask", { environment: { RELEASE: pulumi.output(null) } }, "environment.RELEASE"],
      ["ECSRunTask", { onDelete: pulumi.output({ command: ["drop", null] }) }, "onDelete.command.1"],
      ["ECSRunTask", { tags: pulumi.secret({ hidden: null }) }, "tags"],
      ["ECSRunTask", { oncePer: pulumi.output(null) }, "oncePer"],
      ["ParseDict", { names: ["/a", pulumi.secret(null)] }, "names.1"],
    ];
    for (const [name, given, path] of PATHS) {
      await assert.rejects(convert(name, given), ({ message }: Error) => message.startsWith(`${path}: is null`));
    }
  });
});

describe("the schema that a project gets", () => {
  const namesIn = (runtime?: string) => {
    const { resources } = JSON.parse(schemaTextFor(loadSchema(), runtime));
    const { description, ...type } = resources["custom-resources:index:ParseDict"].inputProperties.names;
    return type;
  };

  it("types one value or a list as a list in Python, and leaves it open where a list would refuse the value", () => {
    assert.deepEqual(namesIn("python"), { type: "array", items: { type: "string" } });
    for (const runtime of ["go", "yaml", undefined]) assert.deepEqual(namesIn(runtime), { $ref: "pulumi.json#/Any" });
  });

  it("leads a Node project to this package", () => {
    assert.equal(JSON.parse(schemaTextFor(loadSchema(), "nodejs")).language.nodejs.packageName, name);
  });
});

describe("a project's runtime", () => {
  const FILES = [
    "name: runtime\ndescription: 'The runtime: go'\n# runtime: go\nruntime: python",
    "runtime: 'python' # a comment\r\nname: shop",
    "runtime:\n  options:\n    virtualenv: venv\n  name: python\nname: shop",
    "{ name: shop, runtime: { name: python } }",
    "description: &language python\nruntime: *language",
    "runtime:\n  options:\n    name: venv\n  name: python",
    JSON.stringify({ name: "shop", runtime: "python" }),
    JSON.stringify({ name: "shop", runtime: { name: "python" } }, undefined, 2),
  ];
  for (const text of FILES) {
    it(`is found from a subfolder in ${JSON.stringify(text)}`, () => {
      const { path, remove } = scratchFolder("runtime");
      writeFileSync(join(path, "Pulumi.yaml"), text);
      assert.deepEqual(findProject(join(path, "src")), { folder: path, runtime: "python" });
      remove();
    });
  }
});

describe("options from another language", () => {
  it("keep the timeout of a delete", async () => {
    const sent = new ConstructRequest.CustomTimeouts().setCreate("1m").setDelete("2m");
    const { customTimeouts } = await withAllOptions("type", "name", { customTimeouts: sent.toObject() });
    assert.deepEqual([customTimeouts?.create, customTimeouts?.delete], ["1m", "2m"]);
  });
});

describe("the plugin's executable", () => {
  it("refuses an old Node by name, before it loads anything else", async () => {
    const script = `Object.defineProperty(process.versions, "node", { value: "16.20.2" }); require(process.argv[1]);`;
    const started = run(process.execPath, ["--eval", script, join(CHECKOUT, "dist/sdk/plugin/main.js")]);
    await assert.rejects(started, /code 1:\nThe custom-resources plugin needs Node.js 20 or later.*Upgrade it\.\n$/);
  });
});
