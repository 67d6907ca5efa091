import assert from "node:assert/strict";
import { defineLifecycle } from "../../../provider";
import { UNKNOWN } from "../../../provider/pulumi/protocol/record";
import { LocalAws, VirtualClock } from "../../support/local-aws";
import { LocalResource } from "../pulumi/local-resource";
import { inProcess } from "./in-process";
import { userFolder } from "./user-folder";

describe("a user's lifecycle", () => {
  let folder: ReturnType<typeof userFolder>;
  let aws: LocalAws;
  before(() => (folder = userFolder()));
  beforeEach(() => (aws = new LocalAws({ clock: new VirtualClock() })));

  const resource = (members: string, preamble?: string) =>
    new LocalResource(folder.lifecycle(members, preamble), inProcess(aws));
  const valibot = 'const v = require("valibot");';

  it("succeeds by returning nothing, with an id that an update keeps", async () => {
    const thing = resource("create() {}, update: () => ({ id: 'another' })");
    await thing.up({ size: 1 });
    const id = thing.state?.outputs.physicalId;
    assert.match(String(id), /^dev-it-[0-9a-f]{20}$/);
    assert.equal(await thing.up({ size: 2 }), "update");
    assert.equal(thing.state?.outputs.physicalId, id);
    assert.deepEqual(thing.lines, []);
  });

  it("is updated with its earlier properties, and replaced just by those in replaceOn", async () => {
    const thing = resource(`replaceOn: ["zone"],
      create: ({ zone }, { log }) => (log.info("create " + zone), { id: zone, data: { zone } }),
      update: ({ size }, { log, id, previous }) => log.info("update " + [id, previous.size, size]),
      delete: (_, { log, id }) => log.info("delete " + id)`);
    await thing.up({ zone: "a", size: 1 });
    await thing.up({ zone: "a", size: 2 });
    assert.deepEqual(thing.data, { zone: "a" });
    await thing.up({ zone: "b", size: 2 });
    assert.deepEqual(thing.lines, ["info: create a", "info: update a,1,2", "info: create b", "info: delete a"]);
  });

  it("is replaced by any change when it has no update", async () => {
    const thing = resource("create() {}");
    await thing.up({ size: 1 });
    assert.equal(await thing.up({ size: 2 }), "replace");
  });

  it("gets clients for the resource's region", async () => {
    aws.in({ region: "us-east-2" }).ssm.put("/where", "Ohio");
    const thing = resource(
      `create: async (_, { client }) =>
        ({ data: (await client(ssm.SSMClient).send(new ssm.GetParameterCommand({ Name: "/where" }))).Parameter })`,
      'const ssm = require("@aws-sdk/client-ssm");',
    );
    await thing.up({}, { region: "us-east-2" });
    assert.equal(thing.data.Value, "Ohio");
  });

  it("is polled at its own pace, with its state and the operation", async () => {
    const thing = resource(`
      create: () => ({ pending: 2, pollAfterSeconds: 600 }),
      delete: () => ({ pending: 0 }),
      poll(_, { state, operation, log }) {
        log.info(operation + " " + state);
        return state ? { pending: state - 1, pollAfterSeconds: 600 } : { id: "done", data: { ready: true } };
      }`);
    const start = aws.clock.now();
    await thing.up({});
    assert.equal(aws.clock.now() - start, 1_800_000);
    assert.deepEqual([thing.state?.outputs.physicalId, thing.data], ["done", { ready: true }]);
    await thing.destroy();
    assert.deepEqual(thing.lines, ["info: create 2", "info: create 1", "info: create 0", "info: delete 0"]);
  });

  it("stores as secrets what it marks, hides or was given as one, and masks those in its log", async () => {
    const thing = resource(`create({ password }, { hide, log }) {
      const token = hide("hidden-token");
      log.info(token + " " + password);
      return { data: { plain: "x", marked: "y", header: "Bearer " + token, url: "db://" + password }, secret: ["marked"] };
    }`);
    await thing.up({ password: "given-password" }, { secretProperties: [["password"]] });
    assert.deepEqual(thing.secretKeys.sort(), ["header", "marked", "url"]);
    assert.deepEqual(thing.lines, ["info: [secret] [secret]"]);
  });

  for (const [thrown, message] of [
    ['new Error("No room", { cause: new Error("disk full") })', "No room: disk full"],
    ['"No room"', "No room"],
    ["undefined", "The lifecycle threw undefined"],
    ["{ status: 507 }", "The lifecycle threw { status: 507 }"],
  ]) {
    it(`fails in plain words when it throws ${thrown}`, async () => {
      await assert.rejects(resource(`create() { throw ${thrown}; }`).up({}), { message });
    });
  }

  for (const [returned, fault] of [
    ["{ id: 7 }", /an `id` that is not a string/],
    ['{ id: "é".repeat(513) }', /an `id` that is not a string of 1 to 1,024 bytes/],
    ['{ id: "db-1", data: [] }', /`data` that is not a plain object. What it has made \(db-1\)/],
    ["{ data: new Map() }", /`data` that is not a plain object/],
    ["{ data: Promise.resolve({}) }", /`data` that is not a plain object/],
    ["{ data: { globalThis } }", /cannot be written as JSON/],
    ['{ data: { token: "t" }, secret: "token" }', /a `secret` that is neither/],
    ["{ pending: false, data: {} }", /both `pending` and a result/],
    ["{ pending: 1, pollAfterSeconds: NaN }", /`pollAfterSeconds` that is not a number/],
  ] as const) {
    it(`is told that what it made is not tracked when create returns ${returned}`, async () => {
      const failure = resource(`create: () => (${returned}), poll() {}`).up({});
      await assert.rejects(failure, fault);
      await assert.rejects(failure, /is not tracked: remove that by hand/);
    });
  }

  it("cannot be pending without a poll", async () => {
    await assert.rejects(resource("create: () => ({ pending: 1 })").up({}), /there is no `poll` function/);
  });

  for (const [returned, ignored] of [
    ['{ arn: "a", name: "b" }', "arn, name"],
    ['"an-id"', "a string"],
    ["[1]", "a list"],
  ]) {
    it(`is tracked, with a warning, when create returns ${returned}`, async () => {
      const thing = resource(`create: () => (${returned}), delete: () => (${returned})`);
      await thing.up({});
      await thing.destroy();
      assert.deepEqual(thing.lines, [
        `warn: Thing's create returned ${ignored}, which is ignored. Outputs go under \`data\`.`,
      ]);
    });
  }

  it("has its data stored as JSON", async () => {
    const thing = resource("create: () => ({ data: { at: new Date(0), big: 1n, absent: undefined } })");
    await thing.up({});
    assert.deepEqual(thing.data, { at: "1970-01-01T00:00:00.000Z", big: "1" });
  });

  it("may have a hand-written, asynchronous schema, whose output it gets", async () => {
    const thing = resource(`create: (properties) => ({ data: properties }),
      schema: { "~standard": { version: 1, vendor: "own", validate: async ({ ports }) =>
        ports[0] > 0 ? { value: { first: ports[0] } } : { issues: [{ path: ["ports", { key: 0 }], message: "too low" }] } } }`);
    await assert.rejects(thing.up({ ports: [0] }), { message: "ports.0: too low" });
    await thing.up({ ports: [80] });
    assert.deepEqual(thing.data, { first: 80 });
  });

  it("can be previewed although its schema throws on a value that is not known yet", async () => {
    const thing = resource(
      "create() {}, schema: v.object({ url: v.pipe(v.string(), v.transform((it) => new URL(it))) })",
      valibot,
    );
    assert.equal((await thing.preview({ url: UNKNOWN })).change, "create");
    await assert.rejects(thing.up({ url: "nowhere" }), {
      message: /^The schema threw: Invalid URL \(TypeError at \S+:3\)$/,
    });
  });

  it("is told what to do when its schema has outgrown the deployed properties", async () => {
    const before = resource("create() {}");
    await before.up({});
    const after = resource("create() {}, update() {}, schema: v.object({ size: v.number() })", valibot);
    after.state = before.state;
    Object.assign(after, { nonce: before.record.nonce });
    await assert.rejects(after.up({ size: 1 }), /no longer accepts the properties .* deployed with.*\nsize: /);
  });

  for (const [what, definition, message] of [
    ["a type with a prefix", { type: "Custom::Thing" }, /cannot be a lifecycle's type/],
    ["no type", {}, /cannot be a lifecycle's type/],
    ["a JSON Schema", { type: "Thing", schema: { type: "object" } }, /needs a Standard Schema/],
    ["no create", { type: "Thing", schema: { "~standard": {} } }, /needs a `create` function/],
  ] as const) {
    it(`cannot be defined with ${what}`, () => assert.throws(() => defineLifecycle(definition as never), message));
  }
});
