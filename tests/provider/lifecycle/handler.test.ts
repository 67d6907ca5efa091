import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { CloudFormationDriver } from "../../../sdk/testing";
import { CHECKOUT } from "../../support/checkout";
import { userFolder } from "./user-folder";

const HANDLER = `
  const { defineLifecycle, lambdaHandler } = require("pulumi-aws-custom-resources/lifecycle");
  const v = require("valibot");
  exports.handler = lambdaHandler(defineLifecycle({
    type: "Volume",
    schema: v.object({ zone: v.string(), size: v.number() }),
    replaceOn: ["zone"],
    create: ({ zone }) => ({ pending: zone, pollAfterSeconds: 0 }),
    update({ size }, { previous }) {
      if (size < previous.size) throw "A volume cannot shrink.";
      return { data: { size } };
    },
    delete: (_, { id, log }) => log.info("Deleted " + id),
    poll: ({ size }, { state }) => ({ id: "volume-" + state, data: { size, key: "top-secret" }, secret: ["key"] }),
  }));`;

describe("lambdaHandler with a user's lifecycle", () => {
  it("loads neither Pulumi, esbuild nor the AWS SDK", () => {
    const script = 'require("pulumi-aws-custom-resources/lifecycle"); Object.keys(require.cache).join("\\n")';
    const loaded = execFileSync(process.execPath, ["--print", script], { cwd: CHECKOUT, encoding: "utf8" });
    assert.match(loaded, /dist.provider.index\.js/);
    assert.doesNotMatch(loaded, /@pulumi|esbuild|@aws-sdk/);
  });

  it("serves a template through a create, an update, a failure, a replacement and a delete", async () => {
    const handler = userFolder({ "handler.js": HANDLER }).path("handler.js");
    const driver = await CloudFormationDriver.start({ handler, type: "Volume" });
    try {
      const created = await driver.create({ Zone: "a", Size: 8 });
      assert.deepEqual([created.physicalId, created.noEcho], ["volume-a", true]);
      assert.deepEqual(created.data, { Size: "8", Key: "top-secret" });

      const grown = await driver.update({ Zone: "a", Size: 9 });
      assert.deepEqual([grown.physicalId, grown.data], ["volume-a", { Size: "9" }]);

      const shrunk = await driver.update({ Zone: "a", Size: 1 });
      assert.deepEqual([shrunk.reason, shrunk.stackStatus], ["A volume cannot shrink.", "UPDATE_ROLLBACK_COMPLETE"]);

      assert.equal((await driver.update({ Zone: "b", Size: 9 })).physicalId, "volume-b");
      await driver.delete();
      assert.deepEqual(driver.logs.match(/Deleted .*/g), ["Deleted volume-a", "Deleted volume-b"]);
      assert.doesNotMatch(driver.logs, /top-secret/);
    } finally {
      await driver.stop();
    }
  });
});
