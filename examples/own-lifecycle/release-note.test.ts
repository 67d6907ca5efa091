import assert from "node:assert/strict";
import { test } from "node:test";
import { CloudFormationDriver } from "pulumi-aws-custom-resources/testing";
import { releaseNote } from "./release-note";

// Any emulator of Parameter Store will do, such as ministack.
const endpoint = process.env.EMULATOR_URL ?? "http://127.0.0.1:4566";

test("a new text is a new parameter, and the old one is deleted", async (t) => {
  const driver = await CloudFormationDriver.start({ lifecycle: releaseNote, endpoint });
  t.after(() => driver.stop());

  const created = await driver.create({ Text: "First release" });
  assert.equal(created.status, "SUCCESS", created.reason);

  const updated = await driver.update({ Text: "Second release" });
  assert.notEqual(updated.data.Name, created.data.Name);
  assert.equal(updated.exchanges.at(-1)?.event.RequestType, "Delete");

  assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
});
