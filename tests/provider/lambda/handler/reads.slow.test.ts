import assert from "node:assert/strict";
import { SECRET } from "./scripted";
import { policyOf, shippedFunctions } from "./shipped";

describe("Custom::SsmParseDict", function () {
  this.timeout(120_000);
  const start = shippedFunctions();

  it("fails for a missing name and for a conflict until it is told what to do, and keeps its id", async () => {
    const { aws, driver } = await start("SsmParseDict");
    aws.ssm.put("/images/team", '{"shop/web": "1.4.2"}');
    aws.ssm.put("/images/shared", '{"proxy": 1.10, "shop/web": "0.9"}');
    const Names = ["/images/team", "/images/shared", "/images/gone"];
    assert.match((await driver.create({ Names })).reason!, /Cannot find \/images\/gone.*set OnMissing to "skip"/);
    assert.match((await driver.create({ Names, OnMissing: "skip" })).reason!, /"shop\/web".*set OnConflict to/);
    const asOriginal = { OnMissing: "skip", OnConflict: "alphabetical" };
    const created = await driver.create({ Names, Serial: 1, Comment: "hello", ...asOriginal });
    assert.deepEqual([created.data, created.noEcho], [{ proxy: "1.10", "shop/web": "0.9" }, false]);
    for (const warning of [/\/images\/gone.*are skipped/, /shop\/web/, /Unknown property Comment/]) {
      assert.match(driver.logs, warning);
    }

    aws.ssm.put("/images/shared", '{"proxy": "2"}');
    const updated = await driver.update({ Names: Names.join(), Serial: 2, ...asOriginal });
    assert.deepEqual([updated.physicalId, updated.data], [created.physicalId, { proxy: "2", "shop/web": "1.4.2" }]);
    assert.match((await driver.update({ Names, OnMissing: "error" })).reason!, /\/images\/gone/);

    const calls = aws.calls.length;
    assert.deepEqual([(await driver.delete()).stackStatus, aws.calls.length], ["DELETE_COMPLETE", calls]);
  });

  it("gives a rollback the keys that are left after a parameter has gone, but never the winner of a new conflict", async () => {
    const { aws, driver } = await start("SsmParseDict");
    const Names = ["/images/team", "/images/shared", "/images/old"];
    aws.ssm.put("/images/team", '{"shop/web": "1.4.2"}');
    for (const name of Names.slice(1)) aws.ssm.put(name, "{}");
    await driver.create({ Names, Serial: 1 });
    const rolledBack = async () => {
      const { stackStatus, events } = await driver.update({ Names, Serial: 2 });
      assert.equal(stackStatus, "UPDATE_ROLLBACK_COMPLETE");
      return events[1]?.data;
    };
    aws.ssm.delete("/images/old");
    assert.deepEqual(await rolledBack(), { "shop/web": "1.4.2" });
    aws.ssm.put("/images/shared", '{"shop/web": "0.9"}');
    assert.deepEqual(await rolledBack(), {});
  });

  it("gives nested values as compact JSON, and with Flatten as dotted attributes too", async () => {
    const { aws, driver } = await start("SsmParseDict");
    aws.ssm.put("/shop/db", '{"db": {"hosts": ["a"], "port": 5432}}');
    const db = '{"hosts":["a"],"port":5432}';
    assert.deepEqual((await driver.create({ Names: "/shop/db", Flatten: false })).data, { db });
    const { data } = await driver.update({ Names: "/shop/db", Flatten: true });
    assert.deepEqual(data, { db, "db.hosts": '["a"]', "db.hosts.0": "a", "db.port": "5432" });
    assert.equal(
      (await driver.update({ Names: "/shop/db", Flatten: "yes" })).reason,
      "Flatten: must be true or false.",
    );
  });

  for (const [what, value, reason] of [
    ["is no longer JSON", "{“a”: 1}", /\/shop\/app.*curly quotes/],
    ["has outgrown a reply", JSON.stringify({ a: "x".repeat(4097) }), /would be \d+ bytes.*keys/],
  ] as const) {
    it(`lets the stack roll back when a parameter ${what}`, async () => {
      const { aws, driver } = await start("SsmParseDict");
      aws.ssm.put("/shop/app", '{"a": "1"}');
      await driver.create({ Names: "/shop/app", Serial: 1 });
      aws.ssm.put("/shop/app", value);
      const outcome = await driver.update({ Names: "/shop/app", Serial: 2 });
      assert.match(outcome.reason!, reason);
      assert.equal(outcome.stackStatus, "UPDATE_ROLLBACK_COMPLETE");
    });
  }

  it("marks secrets NoEcho, and uses every action that its role grants", async () => {
    const { aws, driver, needs } = await start("SsmParseDict");
    aws.ssm.put("/shop/keys/db", JSON.stringify({ db: SECRET }), { type: "SecureString" });
    const reference = aws.ssm.putSecret("shop-api", JSON.stringify({ api: SECRET }));
    const { data, noEcho } = await driver.create({ Names: [reference], Path: "/shop/keys" });
    assert.deepEqual([data, noEcho], [{ api: SECRET, db: SECRET }, true]);
    assert.match((await driver.update({ Names: { a: 1 } })).reason!, /^Names: must be a list/);
    assert.deepEqual(policyOf("SsmParseDict").unused(needs()), []);
  });
});

describe("Custom::GuGetSSMParameter", function () {
  this.timeout(120_000);
  const start = shippedFunctions();
  const original = (Name: string, WithDecryption?: boolean) => ({
    getParamsProps: JSON.stringify({ apiRequest: { Name, WithDecryption } }),
  });

  it("takes the original's property, or our args, and gives the original's attributes", async () => {
    const { aws, driver } = await start("GuGetSSMParameter");
    const { arn } = aws.ssm.put("/CODE/shop/web/greeting", "grüß dich");
    const created = await driver.create(original("/CODE/shop/web/greeting"));
    assert.deepEqual(created.data, {
      "Parameter.Value": "grüß dich",
      "Parameter.Name": "/CODE/shop/web/greeting",
      "Parameter.Type": "String",
      "Parameter.Version": "1",
      "Parameter.ARN": arn,
      "Parameter.DataType": "text",
    });
    const updated = await driver.update({ Parameter: "greeting", Stage: "CODE", Stack: "shop", App: "web" });
    assert.deepEqual([updated.physicalId, updated.data, updated.noEcho], [created.physicalId, created.data, false]);
    const fallback = await driver.update({ Parameter: "/shop/gone", Default: 5, Secure: true });
    assert.deepEqual([fallback.data["Parameter.Value"], fallback.noEcho], ["5", true]);
    assert.match((await driver.update({ getParamsProps: "{" })).reason!, /^getParamsProps: must be JSON text/);
  });

  it("decrypts only when the original's property asks, and uses every action that its role grants", async () => {
    const { aws, driver, needs } = await start("GuGetSSMParameter");
    aws.ssm.put("/shop/password", SECRET, { type: "SecureString" });
    assert.notEqual((await driver.create(original("/shop/password"))).data["Parameter.Value"], SECRET);
    for (const properties of [original("/shop/password", true), { Parameter: aws.ssm.putSecret("shop-api", SECRET) }]) {
      const { data, noEcho } = await driver.update(properties);
      assert.deepEqual([data["Parameter.Value"], noEcho], [SECRET, true]);
    }
    assert.match((await driver.update(original("/shop/gone"))).reason!, /\/shop\/gone does not exist/);
    assert.deepEqual(policyOf("GuGetSSMParameter").unused(needs()), []);
  });

  it("gives no value at all, and never an empty one, when the read in a rollback fails", async () => {
    const { aws, driver } = await start("GuGetSSMParameter");
    aws.ssm.put("/shop/user", "ada");
    await driver.create({ Parameter: "/shop/user", Serial: 1 });
    aws.ssm.delete("/shop/user");
    const { stackStatus, events } = await driver.update({ Parameter: "/shop/user", Serial: 2 });
    assert.deepEqual([stackStatus, events[1]?.data], ["UPDATE_ROLLBACK_COMPLETE", {}]);
  });
});
