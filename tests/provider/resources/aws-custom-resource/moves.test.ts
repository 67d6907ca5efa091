import assert from "node:assert/strict";
import { handlerFile } from "../../../../provider/lambda/template/function";
import { UNKNOWN } from "../../../../provider/pulumi/protocol/record";
import { CloudFormationDriver } from "../../../../sdk/testing";
import { LocalAws, VirtualClock } from "../../../support/local-aws";
import { inProcess } from "../../lifecycle/in-process";
import { LocalResource } from "../../pulumi/local-resource";
import { InLambdaMode } from "./modes";

const ACCOUNTS = { own: "000000000000", A: "111111111111", B: "222222222222" };
const as = (account: keyof typeof ACCOUNTS, role = "writer") => ({
  assumedRoleArn: `arn:aws:iam::${ACCOUNTS[account]}:role/${role}`,
});
const EAST = { region: "us-east-1" };

const ssm = (action: string, parameters: object, more: object) => ({ service: "SSM", action, parameters, ...more });
const put = (where: object, Value = "1") =>
  ssm(
    "PutParameter",
    { Name: "/note", Value, Type: "String", Overwrite: true },
    { physicalResourceId: "/note", ...where },
  );
const remove = (where: object, Name = "PHYSICAL:RESOURCEID:") => ssm("DeleteParameter", { Name }, where);
const note = (where: object, value?: string) => ({ onUpdate: put(where, value), onDelete: remove(where) });

const MOVES = [
  ["from one role's account to another's", as("A"), as("B"), "A", "B"],
  ["from its own account to a role's", {}, as("B"), "own", "B"],
  ["from a role's account to its own", as("A"), {}, "A", "own"],
  ["to a call's own region", {}, EAST, "own", "east"],
] as const;

const NO_MOVES = [
  ["a role in its own account", {}, as("own"), "own"],
  ["no role, after one in its own account", as("own"), {}, "own"],
  ["another role in the same account", as("A"), as("A", "admin"), "A"],
  ["the region that it had anyway", {}, { region: "eu-west-1" }, "own"],
] as const;

function addRoles(aws: LocalAws): void {
  for (const account of Object.values(ACCOUNTS)) {
    for (const name of ["writer", "admin"]) aws.sts.addRole(name, { account, trusts: [aws.account] });
  }
}

/** Where the parameter exists. */
function placesIn(aws: LocalAws): string[] {
  const places = { own: {}, A: { account: ACCOUNTS.A }, B: { account: ACCOUNTS.B }, east: EAST };
  return Object.entries(places).flatMap(([name, place]) => (aws.in(place).ssm.find("/note") ? [name] : []));
}

describe("a component's move", () => {
  let aws: LocalAws;
  let resource: LocalResource;
  beforeEach(() => {
    aws = new LocalAws({ clock: new VirtualClock() });
    addRoles(aws);
    resource = new LocalResource({ type: "AwsCustomResource" }, inProcess(aws));
  });
  afterEach(() => aws.stop());
  const calls = () => aws.callsTo("ssm:*").map(({ action }) => action.slice("ssm:".length));
  const warnings = () => resource.lines.filter((line) => line.startsWith("warn"));

  for (const [what, from, to, , place] of MOVES) {
    it(`${what} creates there and deletes the old one, under the same id`, async () => {
      await resource.up(note(from));
      assert.equal(await resource.up(note(to)), "replace");
      assert.deepEqual([placesIn(aws), warnings()], [[place], []]);
      await resource.destroy();
      assert.deepEqual(placesIn(aws), []);
    });
  }

  for (const [what, from, to, place] of NO_MOVES) {
    it(`is none for ${what}`, async () => {
      await resource.up(note(from));
      assert.equal(await resource.up(note(to)), "update");
      assert.deepEqual(placesIn(aws), [place]);
    });
  }

  it("is none for another region of a global service", async () => {
    const call = (region: string) => ({ service: "IAM", action: "createUser", region, ignoreErrorCodesMatching: "." });
    const { aws: scripted } = new InLambdaMode();
    const user = new LocalResource({ type: "AwsCustomResource" }, { requestHandler: scripted.requestHandler });
    await user.up({ onUpdate: call("eu-west-1") });
    assert.equal(await user.up({ onUpdate: call("us-east-1") }), "update");
  });

  it("calls onCreate, also where the id is the default", async () => {
    const args = (where: object) => ({
      onCreate: { ...put(where), physicalResourceId: undefined },
      onDelete: remove(where, "/note"),
    });
    await resource.up(args(as("A")));
    await resource.up(args(as("B")));
    assert.deepEqual(placesIn(aws), ["B"]);
  });

  it("that goes back before its clean-up deletes only the one in between", async () => {
    await resource.up(note(as("A")));
    await resource.up(note(as("B")), { failsElsewhere: true });
    await resource.up(note(as("A")));
    assert.deepEqual(placesIn(aws), ["A"]);
  });

  it("of onUpdate alone is refused, and is an update there once that is allowed", async () => {
    await resource.up({ ...note({}), onCreate: put({}) });
    const args = { ...note({}), onCreate: put({}), onUpdate: put(as("B")) };
    await assert.rejects(resource.preview(args), /onDelete: acts in another account or region than onUpdate/);
    assert.equal(await resource.up({ ...args, allowDeleteElsewhere: true }), "update");
    assert.deepEqual(placesIn(aws), ["own", "B"]);
  });

  it("of onDelete alone is refused, and calls nothing once that is allowed", async () => {
    await resource.up(note(as("A")));
    for (const where of [as("B"), {}, { ...as("A"), ...EAST }]) {
      const args = { ...note(as("A")), onDelete: remove(where) };
      await assert.rejects(resource.preview(args), /the same assumedRoleArn and region.* set allowDeleteElsewhere/);
    }
    await resource.up({ ...note(as("A")), onDelete: remove(as("B")), allowDeleteElsewhere: true });
    assert.deepEqual(calls(), ["PutParameter"]);
  });

  it("is not refused for a role in its own account on one call alone", async () => {
    assert.equal(await resource.up({ ...note({}), onDelete: remove(as("own")) }), "create");
  });

  it("is none for a resource that has only an onDelete, and so has made nothing", async () => {
    await resource.up({ onDelete: remove(as("A"), "/note") });
    await resource.up({ onDelete: remove(as("B"), "/note") });
    assert.deepEqual(calls(), []);
  });

  describe("in a preview", () => {
    async function said(args: object): Promise<string> {
      await resource.up(note(as("A")));
      const { change } = await resource.preview(args);
      return [change, ...resource.lines].join("\n");
    }

    it("names both accounts", async () => {
      const text = await said(note(as("B")));
      assert.match(text, /^replace\ninfo: will call SSM PutParameter \(\S+:2{12}:.*onUpdate.assumedRoleArn.* changed/);
      assert.match(text, /Afterwards, deleting the old one may call SSM DeleteParameter \(\S+:1{12}:/);
    });

    it("is possible while the role is not known", async () => {
      const text = await said(note({ assumedRoleArn: UNKNOWN }));
      assert.match(text, /^replace\ninfo: may call SSM PutParameter \(\[unknown\].* not known yet/);
    });

    it("is not claimed for a call that is not known at all", async () => {
      await resource.up({ onUpdate: { ...put(as("A")), physicalResourceId: undefined } });
      assert.equal((await resource.preview({ onUpdate: UNKNOWN })).change, "update");
    });
  });
});

type Calls = Partial<Record<"onCreate" | "onUpdate" | "onDelete", object>>;
const TEMPLATES: [string, (calls: Calls) => Record<string, unknown>][] = [
  ["AwsCustomResource", (it) => ({ OnCreate: it.onCreate, OnUpdate: it.onUpdate, OnDelete: it.onDelete })],
  ["Custom::AWS", (it) => ({ Create: it.onCreate ?? it.onUpdate, Update: it.onUpdate, Delete: it.onDelete })],
];

for (const [type, propertiesOf] of TEMPLATES) {
  describe(`a template's move of ${type}`, () => {
    let aws: LocalAws;
    let driver: CloudFormationDriver;
    before(async () => {
      aws = await LocalAws.start();
      addRoles(aws);
      driver = await CloudFormationDriver.start({ handler: handlerFile("AwsCustomResource"), type, endpoint: aws.url });
    });
    afterEach(async () => {
      assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
      assert.deepEqual(placesIn(aws), []);
    });
    after(async () => {
      await driver.stop();
      await aws.stop();
    });
    const written = (calls: Calls) => JSON.parse(JSON.stringify(propertiesOf(calls))) as Record<string, unknown>;

    for (const [what, from, to, oldPlace, place] of MOVES) {
      it(`${what} deletes the new one in a rollback, and else the old one`, async () => {
        await driver.create(written(note(from)));
        await driver.update(written(note(to)), { rollBack: true });
        assert.deepEqual(placesIn(aws), [oldPlace]);
        await driver.update(written(note(to)));
        assert.deepEqual(placesIn(aws), [place]);
      });
    }

    for (const [what, from, to, place] of NO_MOVES) {
      it(`is none for ${what}`, async () => {
        await driver.create(written(note(from)));
        assert.equal((await driver.update(written(note(to)))).physicalId, "/note");
        assert.deepEqual(placesIn(aws), [place]);
      });
    }

    it("keeps its new id through updates, and has the first again after the next move", async () => {
      await driver.create(written(note(as("A"))));
      const ids = [];
      for (const args of [note(as("B")), note(as("B"), "2"), note(as("A"))]) {
        ids.push([(await driver.update(written(args))).physicalId, ...placesIn(aws)]);
      }
      assert.deepEqual(ids, [
        ["/note (after a move)", "B"],
        ["/note (after a move)", "B"],
        ["/note", "A"],
      ]);
    });

    it("is followed by no delete when Region changes and the calls keep their own", async () => {
      await driver.create(written(note({})));
      await driver.update(written(note(EAST)));
      await driver.update({ ...written(note(EAST)), Region: "us-west-2" });
      assert.deepEqual(placesIn(aws), ["east"]);
    });

    it("by Region deletes the old one too", async () => {
      await driver.create(written(note({})));
      await driver.update({ ...written(note({})), Region: EAST.region });
      assert.deepEqual(placesIn(aws), ["east"]);
    });

    it("that fails deletes nothing", async () => {
      await driver.create(written(note(as("A"))));
      const { stackStatus } = await driver.update(written(note(as("B"), "")));
      assert.deepEqual([stackStatus, placesIn(aws)], ["UPDATE_ROLLBACK_COMPLETE", ["A"]]);
    });

    it("deletes the old one where the id is the default", async () => {
      const args = (where: object) => ({
        onCreate: { ...put(where), physicalResourceId: undefined },
        onDelete: remove(where, "/note"),
      });
      await driver.create(written(args(as("A"))));
      await driver.update(written(args(as("B"))));
      assert.deepEqual(placesIn(aws), ["B"]);
    });

    it("does not run a new onDelete that would remove the old one in a rollback, whatever the ids", async () => {
      const physicalResourceId = { responsePath: "Version" };
      const args = (where: object) => ({
        onCreate: put({ ...where, physicalResourceId }),
        onDelete: remove({}, "/note"),
      });
      aws.in({ account: ACCOUNTS.B }).ssm.put("/note", "gives another version");
      await driver.create(written(args({})));
      await driver.update({ ...written(args(as("B"))), AllowDeleteElsewhere: true }, { rollBack: true });
      assert.deepEqual(placesIn(aws), ["own", "B"]);
      aws.in({ account: ACCOUNTS.B }).ssm.delete("/note");
    });

    it("does not run an old onDelete that would remove the new one", async () => {
      await driver.create({ ...written({ ...note(as("A")), onDelete: remove(as("B")) }), AllowDeleteElsewhere: true });
      await driver.update(written(note(as("B"))));
      assert.deepEqual(placesIn(aws), ["A", "B"]);
      aws.in({ account: ACCOUNTS.A }).ssm.delete("/note");
    });
  });
}

describe("a template's move whose stack's events cannot be read", () => {
  it("creates, and keeps the id, since it may be a rollback", async () => {
    const { aws, function: handler } = new InLambdaMode();
    aws.reply("DescribeStackEvents", { status: 403 });
    const properties = (where: object) => ({ OnCreate: put(where), OnDelete: remove(where) });
    const { id } = await handler.serve({
      RequestType: "Update",
      PhysicalResourceId: "/note",
      OldResourceProperties: properties({}),
      ResourceProperties: properties(EAST),
    });
    assert.deepEqual([id, aws.sent.at(-1)?.action, aws.sent.at(-1)?.region], ["/note", "PutParameter", "us-east-1"]);
  });
});
