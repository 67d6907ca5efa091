import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { pathToFileURL } from "node:url";
import type { AnyLifecycle } from "../../../provider";
import { CloudFormationDriver } from "../../../sdk/testing";
import { fileOf } from "../../../provider/lifecycle";
import { loadLifecycle } from "../../../provider/pulumi/load-lifecycle";
import { bundleFile } from "../../../provider/lambda/template/bundle";
import { LocalAws, VirtualClock } from "../../support/local-aws";
import { LocalResource } from "../pulumi/local-resource";
import { inProcess } from "./in-process";
import { userFolder } from "./user-folder";

const SCHEMA = 'schema: { "~standard": { version: 1, vendor: "none", validate: (value) => ({ value }) } }';
const definition = (answer: string) =>
  `{ type: "Thing", ${SCHEMA}, create: async () => ({ data: { answer: ${answer} } }) }`;

/** Each answers "42". */
const FORMS: Record<string, string> = {
  "typescript.ts": `import { answer } from "./lib/answer"; export const thing = ${definition("answer as string")};`,
  "default-export.mts": `export default ${definition('"42"')};`,
  "only-export.cjs": `module.exports = ${definition('String(require("./lib/answer.json"))')};`,
  "es-module.mjs": `import { fileURLToPath } from "node:url";
    const __filename = fileURLToPath(import.meta.url);
    export const thing = ${definition('__filename.startsWith(import.meta.dirname) && "42"')};`,
  "app/es-package.mjs": `import answer from "es-only"; export const thing = ${definition("answer")};`,
  "app/ts-package.ts": `import { answer } from "workspace"; export const thing = ${definition("answer")};`,
  "app/late-import.ts": `export const thing = ${definition('(await import("common")).answer')};`,
};

const FILES = {
  ...FORMS,
  "lib/answer.ts": 'export const answer: string = "42";',
  "lib/answer.json": "42",
  "app/node_modules/es-only/package.json": '{ "type": "module", "exports": "./index.js" }',
  "app/node_modules/es-only/index.js": 'export default "42";',
  "app/node_modules/workspace/package.json": '{ "main": "index.ts" }',
  "app/node_modules/workspace/index.ts": 'export const answer: string = "42";',
  "app/node_modules/common/index.js": 'exports.answer = "42";',
  "lib/beside.ts":
    'import { readFileSync } from "node:fs"; export const text = readFileSync(`${__dirname}/answer.json`, "utf8");',
  "reads-beside.ts": `import { text } from "./lib/beside"; export const thing = ${definition("text")};`,
  "program.ts": `import "@pulumi/pulumi"; export const thing = ${definition("1")};`,
  "root-import.ts": `import "pulumi-aws-custom-resources"; export const thing = ${definition("1")};`,
  "broken.ts": "const file = __filename;\n\nexport const = 1;",
  "throws.js": 'throw new Error("TOKEN is not set");',
  "lib/mistake.ts":
    "interface It {\n  name: string;\n}\n// In __dirname.\nexport const nameOf = (it?: It) => it!.name;",
  "mistaken.ts": `import { nameOf } from "./lib/mistake"; export const thing = ${definition("nameOf()")};`,
  "bad-url.ts": `type A = 1;\n\nexport const thing = ${definition('new URL("nowhere")')};`,
  "misspelt.mjs": `\nconst answer = answr;\nexport const thing = ${definition("answer")};`,
  "unexported.ts": 'export const settings = { type: "Thing" };',
};

describe("a lifecycle's file", () => {
  let folder: ReturnType<typeof userFolder>;
  before(() => (folder = userFolder(FILES)));

  for (const [file, position] of [
    ["mistaken.ts", /^Cannot read properties of undefined \(reading 'name'\) \(TypeError at \S*lib\/mistake\.ts:5\)$/],
    ["bad-url.ts", /^Invalid URL \(TypeError at \S*bad-url\.ts:3\)$/],
    ["misspelt.mjs", /failed to load: answr is not defined \(ReferenceError at \S*misspelt\.mjs:2\)$/],
  ] as const) {
    it(`is named, with the line, for the mistake in ${file}`, async () => {
      const aws = new LocalAws({ clock: new VirtualClock() });
      const thing = new LocalResource({ type: "Thing", file: folder.path(file) }, inProcess(aws));
      await assert.rejects(thing.up({}), { message: position });
    });
  }

  const load = (file: string) => loadLifecycle({ type: "Thing", file: folder.path(file) });
  const create = async (file: string) => (await load(file)).lifecycle.create({}, undefined as never);
  const at = (file?: string) => ({ type: "Thing", file }) as AnyLifecycle;

  for (const file of Object.keys(FORMS)) {
    it(`runs in both hosts: ${file}`, async () => {
      assert.deepEqual(await create(file), { data: { answer: "42" } });
      const driver = await CloudFormationDriver.start({ lifecycle: at(folder.path(file)) });
      try {
        const { reason, data } = await driver.create();
        assert.deepEqual({ reason, data }, { reason: undefined, data: { Answer: "42" } });
      } finally {
        await driver.stop();
      }
    });
  }

  it("leaves each import its own __dirname in local mode", async () => {
    assert.deepEqual(await create("reads-beside.ts"), { data: { answer: "42" } });
  });

  it("gives the same function in every checkout", async () => {
    const bundles = [folder, userFolder(FILES)].map((it) => bundleFile(it.path("typescript.ts"), "Thing"));
    assert.equal(await bundles[0], await bundles[1]);
  });

  it("keeps 35,000 bytes of a template for itself, which deployed programs count on", async () => {
    const least = `
      import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";
      import * as v from "valibot";
      export const thing = defineLifecycle({ type: "Thing", schema: v.object({ text: v.string() }), create() {} });`;
    const { length } = await bundleFile(userFolder({ "least.ts": least }).path("least.ts"), "Thing");
    assert.ok(length < 16_000, `${length} bytes`);
  });

  for (const [file, message] of [
    ["program.ts", /program.ts:1: .*cannot load Pulumi. Keep it in a file of its own/],
    ["root-import.ts", /imports "pulumi-aws-custom-resources\/lifecycle"/],
    ["broken.ts", /Cannot compile .*broken.ts:3: Expected identifier/],
  ] as const) {
    it(`is refused by both hosts: ${file}`, async () => {
      await assert.rejects(load(file), message);
      await assert.rejects(bundleFile(folder.path(file), "Thing"), message);
    });
  }

  it("is named when it throws as it loads", async () => {
    await assert.rejects(load("throws.js"), /The lifecycle in .*throws.js failed to load: TOKEN is not set$/);
  });

  it("must export the lifecycle", async () => {
    await assert.rejects(load("unexported.ts"), /does not export the lifecycle Thing. Export it/);
  });

  it("is asked back when it is gone", async () => {
    const lifecycle = folder.lifecycle("create() {}");
    rmSync(lifecycle.file);
    await assert.rejects(loadLifecycle(lifecycle), /no longer exists.*put it back.*pulumi state delete/);
  });

  it("is given as a path or a URL", () => {
    const path = folder.path("es-module.mjs");
    assert.deepEqual([fileOf(at(path)), fileOf(at(pathToFileURL(path).href))], [path, path]);
    assert.throws(() => fileOf(at()), /does not say where it is. Give it `file: __filename`/);
    assert.throws(() => fileOf(at("./thing")), /is not in .\/thing. Give it `file: __filename`/);
  });
});
