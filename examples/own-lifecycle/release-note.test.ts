import assert from "node:assert/strict";
import { test } from "node:test";
import { CloudFormationDriver } from "pulumi-aws-custom-resources/testing";
import { releaseNote } from "./release-note";

// Start an emulator of Parameter Store, such as ministack, before you run this test.
const endpoint = process.env.EMULATOR_URL ?? "http://127.0.0.1:4566";

test("a change of the text creates a new parameter, and deletes the old one", async (t) => {
  const driver = await CloudFormationDriver.start({ lifecycle: releaseNote, endpoint });
  t.after(() => driver.stop());

  const created = await driver.create({ Text: "First release" });
  assert.equal(created.status, "SUCCESS", created.reason);

  const updated = await driver.update({ Text: "Second release" });
  assert.notEqual(updated.data.Name, created.data.Name);
  assert.equal(updated.events.at(-1)?.event.RequestType, "Delete");

  assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
});
