import assert from "node:assert/strict";
import { CloudFormationDriver, type EventResult, type Outcome } from "pulumi-aws-custom-resources/testing";
import { deedsIn, scripted, SECRET } from "./scripted";

function assertOneReply(...events: EventResult[]): void {
  for (const { acceptedPuts, invocations } of events) {
    assert.equal(acceptedPuts, 1);
    assert.deepEqual(new Set(invocations.map(({ ending }) => ending)), new Set(["returned"]));
  }
}

describe("the Lambda host, as shipped", function () {
  this.timeout(60_000);
  let driver: CloudFormationDriver;
  let logStart: number;
  let exists = false;
  const log = () => driver.logs.slice(logStart);
  const deeds = () => deedsIn(log());
  const played = (outcome: Outcome) => {
    assertOneReply(...outcome.events);
    exists = !/^(ROLLBACK|DELETE)_COMPLETE$/.test(outcome.stackStatus);
    return outcome;
  };
  const create: typeof driver.create = (...args) => driver.create(...args).then(played);
  const update: typeof driver.update = (...args) => driver.update(...args).then(played);

  before(async () => (driver = await CloudFormationDriver.start({ lifecycle: scripted })));
  beforeEach(() => void (logStart = driver.logs.length));
  afterEach(async () => {
    if (exists) played(await driver.delete());
    assert.doesNotMatch(log(), new RegExp(`X-Amz-|/driver/response|${SECRET}`));
  });
  after(() => driver.stop());

  describe("a Create", () => {
    it("gets numbers and booleans back where the schema wants them, and gives flat attributes", async () => {
      const { physicalId, data, noEcho } = await create({ Name: "a", Size: 2, Enabled: false, Version: "1.10" });
      assert.deepEqual([physicalId, noEcho], ["id-a", false]);
      assert.deepEqual(data, { Name: "a", Padding: "xx", Typed: '{"enabled":false,"version":"1.10"}' });
    });

    for (const [what, trick, reason] of [
      ["throws a string", "throwText", /^just text$/],
      ["throws undefined", "throwUndefined", /^The lifecycle threw undefined$/],
      ["throws a plain object", "throwObject", /^The lifecycle threw { code: 7 }$/],
      ["throws in a callback", "throwLater", /JSON/],
      ["leaves a rejection unhandled", "rejectUnseen", /^unseen$/],
      ["calls process.exit", "exit", /called process\.exit\(3\)/],
      ["throws 10 kB of colours and emoji", "throwColours", /^first( \| grüß 😀)+.* … .*( \| grüß 😀)+ \| last$/u],
      ["puts a secret in its error", "leak", /^refused \[secret\]$/],
    ] as const) {
      it(`fails when the lifecycle ${what}, and the Delete that follows does nothing`, async () => {
        const outcome = await create({ Name: "a", Create: trick });
        assert.match(outcome.reason!, reason);
        assert.deepEqual([outcome.stackStatus, deeds()], ["ROLLBACK_COMPLETE", ["create id-a"]]);
      });
    }

    it("names a malformed property, and runs nothing", async () => {
      const { reason, stackStatus } = await create({ Name: "a", Size: "big" });
      assert.deepEqual([reason, stackStatus, deeds()], ["Size: must be a number.", "ROLLBACK_COMPLETE", []]);
    });

    it("sends a reply of 4,096 bytes, and for one of 4,097 fails and has the resource deleted", async () => {
      const sizeOf = ({ reason }: Outcome) => Number(/would be (\d+) bytes/.exec(reason!)?.[1]);
      const room = 4096 - (sizeOf(await create({ Name: "a", Size: 5000 })) - 5000);
      const over = await create({ Name: "b", Size: room + 1 });
      assert.match(over.reason!, /^The reply would be 4097 bytes, and CloudFormation takes 4096\. Ask for less data/);
      assert.deepEqual(deeds().slice(2), ["create id-b", "delete id-b"]);
      assert.equal((await create({ Name: "c", Size: room })).data.Padding?.length, room);
    });

    it("marks data that holds a secret NoEcho", async () => {
      const { data, noEcho } = await create({ Name: "a", SecretIn: "data" });
      assert.deepEqual([data.Padding, noEcho], [`url/${SECRET}`, true]);
    });

    it("refuses an id that holds a secret", async () => {
      const { reason, physicalId } = await create({ Name: "a", SecretIn: "id" });
      assert.match(reason!, /an id that holds a secret/);
      assert.doesNotMatch(physicalId, new RegExp(SECRET));
    });
  });

  describe("an Update", () => {
    it("keeps the id, and replaces only when the resource's identity changes", async () => {
      await create({ Name: "a" });
      assert.equal((await update({ Name: "a", Size: 1 })).physicalId, "id-a");
      assert.equal((await update({ Name: "b", Size: 1 })).physicalId, "id-b");
      assert.deepEqual(deeds(), ["create id-a", "update id-a", "create id-b", "delete id-a"]);
    });

    for (const [what, properties, rollBack, expected] of [
      ["an update, when another resource fails", { Size: 1 }, true, ["update id-a", "update id-a"]],
      ["a failed update", { Update: "throwText" }, false, ["update id-a", "update id-a"]],
      ["a malformed update", { Name: "b", Size: "big" }, false, ["update id-a"]],
      ["a failed replacement", { Name: "b", Create: "throwText" }, false, ["create id-b", "update id-a"]],
      ["a replacement", { Name: "b" }, true, ["create id-b", "update id-a", "delete id-b"]],
      ["an oversize replacement", { Name: "b", Size: 5000 }, false, ["create id-b", "update id-a", "delete id-b"]],
    ] as const) {
      it(`rolls back ${what}: the first resource stays, with its attributes`, async () => {
        const created = await create({ Name: "a" });
        const { stackStatus, events } = await update({ Name: "a", ...properties }, { rollBack });
        assert.deepEqual([stackStatus, deeds().slice(1)], ["UPDATE_ROLLBACK_COMPLETE", expected]);
        assert.deepEqual([events[1]?.physicalId, events[1]?.data], ["id-a", created.data]);
      });
    }

    it("logs a failure in a rollback and answers SUCCESS, so that the clean-up deletes the replacement", async () => {
      await create({ Name: "a", Update: "throwText" });
      assert.equal((await update({ Name: "b" }, { rollBack: true })).stackStatus, "UPDATE_ROLLBACK_COMPLETE");
      assert.deepEqual(deeds(), ["create id-a", "create id-b", "update id-a", "delete id-b"]);
      assert.match(log(), /just text\nAnswering SUCCESS all the same/);
    });

    it("does not take the update after a rollback for one", async () => {
      await create({ Name: "a" });
      await update({ Name: "b" }, { rollBack: true });
      assert.equal((await update({ Name: "a", Update: "throwText" })).status, "FAILED");
    });

    it("does the work when the old properties are malformed and nothing is being rolled back", async () => {
      const old = { OldResourceProperties: { Name: "a", Size: "big" }, PhysicalResourceId: "id-a" };
      await driver.send({ RequestType: "Update", ResourceProperties: { Name: "b" }, ...old });
      assert.deepEqual(deeds(), ["create id-b"]);
    });
  });

  describe("a Delete", () => {
    for (const [what, fields] of [
      ["the id of a failed Create", { PhysicalResourceId: "never-created" }],
      ["an id that CloudFormation made up", { PhysicalResourceId: "driver-stack-Resource-QW3RTY7U1OP2A" }],
      ["such an id, shortened", { PhysicalResourceId: "driver-s-Reso-QW3RTY7U1OP2" }],
      ["no id", { PhysicalResourceId: undefined }],
      ["malformed properties", { PhysicalResourceId: "id-a", ResourceProperties: { Size: "big" } }],
      ["no properties", { PhysicalResourceId: "id-a", ResourceProperties: undefined }],
    ] as const) {
      it(`succeeds and does nothing with ${what}`, async () => {
        const exchange = await driver.send({ RequestType: "Delete", ResourceProperties: { Name: "a" }, ...fields });
        assertOneReply(exchange);
        assert.deepEqual([exchange.status, deeds()], ["SUCCESS", []]);
      });
    }

    it("runs for an id that is the generated name of a sibling with a shorter logical id", async () => {
      const PhysicalResourceId = "driver-stack-Res-QW3RTY7U1OP2A";
      assertOneReply(
        await driver.send({ RequestType: "Delete", ResourceProperties: { Name: "a" }, PhysicalResourceId }),
      );
      assert.match(deeds().join(), /^delete/);
    });

    it("fails with the way out when the lifecycle does", async () => {
      const ResourceProperties = { Name: "a", Delete: "throwText" };
      const { reason } = await driver.send({ RequestType: "Delete", PhysicalResourceId: "id-a", ResourceProperties });
      assert.match(reason!, /^just text \| .*--retain-resources Resource/);
    });
  });

  describe("delivery", () => {
    for (const [what, options] of [
      ["through SNS", { sns: true }],
      ["twice", { duplicate: "sequential" }],
      ["with a ResponseURL that fails twice", { failedPuts: 2 }],
    ] as const) {
      it(`works once and replies once to an event that comes ${what}`, async () => {
        assert.equal((await create({ Name: "a" }, options)).status, "SUCCESS");
        assert.deepEqual(deeds(), ["create id-a"]);
      });
    }

    it("fails an unknown RequestType", async () => {
      const { reason } = await driver.send({ RequestType: "Read" as never, ResourceProperties: { Name: "a" } });
      assert.equal(reason, "RequestType must be Create, Update or Delete.");
    });

    it("fails a component's request that it cannot read", async () => {
      for (const PulumiRequest of ['{"format":2}', "{", "null"]) {
        assert.match((await create({ PulumiRequest })).reason!, /cannot read the component's request.*upgrade it/);
      }
    });

    it("logs and drops an event with no usable ResponseURL", async () => {
      const event = { RequestType: "Create", ResourceProperties: { Name: "a" } };
      const urls = [undefined, 7, "", "not a URL", "file:///reply", "http://127.0.0.1/a b"];
      const payloads = [null, "text", { Records: [{ Sns: { Message: "{" } }] }];
      for (const payload of [...payloads, ...urls.map((ResponseURL) => ({ ...event, ResponseURL }))]) {
        assert.deepEqual(await driver.invoke(payload), [{ container: 1, ending: "returned" }]);
      }
      assert.deepEqual([log().match(/Dropped an event/g)?.length, deeds()], [9, []]);
    });
  });
});

describe("the Lambda host, with a lifecycle that fails to load", function () {
  this.timeout(60_000);
  let driver: CloudFormationDriver;
  const start = async (file: string) =>
    (driver = await CloudFormationDriver.start({ lifecycle: { ...scripted, file: require.resolve(file) } }));
  afterEach(() => driver.stop());

  it("fails the Create with the cause, and lets the stack roll back", async () => {
    const { reason, stackStatus, events } = await (await start("./unloadable")).create({ Name: "a" });
    assertOneReply(...events);
    assert.equal(reason, "The lifecycle failed to load: DATABASE_URL is not set");
    assert.equal(stackStatus, "ROLLBACK_COMPLETE");
  });
});
