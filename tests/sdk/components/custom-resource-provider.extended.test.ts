import assert from "node:assert/strict";
import { SharedFunctions } from "./shared-functions";

describe("a CustomResourceProvider, under the deployer's policy in the manual", function () {
  this.timeout(300_000);
  const shared = new SharedFunctions();

  it("replaces a stack whose create has failed, however often, and leaves none behind", async () => {
    await shared.failToCreate();
    await shared.failToCreate();
    await shared.project.succeeds("up", "--yes");
    assert.deepEqual(await shared.statuses(), ["CREATE_COMPLETE"]);
  });

  it("keeps its stack when Pulumi's is renamed", async () => {
    await shared.project.succeeds("stack", "rename", "prod");
    await shared.project.up();
    assert.equal(shared.world.aws.callsTo("cloudformation:DeleteStack").length, 2);
    assert.deepEqual(await shared.statuses(), ["CREATE_COMPLETE"]);
  });

  it("is updated once cloudFormationRoleArn is removed", () => shared.removeServiceRole());

  it("is destroyed", async () => {
    await shared.project.destroy();
    assert.deepEqual(await shared.world.stacks(), []);
  });
});
