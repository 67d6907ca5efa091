import assert from "node:assert/strict";
import { useRealProvider } from "../../support/real-provider/install";
import { SharedFunctions } from "../components/shared-functions";

// The provider sleeps for ten seconds in each operation on a stack, so this story has few.
describe("a CustomResourceProvider, with the real AWS provider and the deployer's policy in the manual", function () {
  this.timeout(600_000);
  const shared = new SharedFunctions(useRealProvider);

  // The bridge for any Terraform provider forgets the failed stack, whereas the one in Pulumi's AWS plugin stores it.
  it("gets past a stack whose create has failed, and deploys a function that serves a component", async () => {
    await shared.failToCreate();
    await shared.project.up();
    assert.deepEqual(await shared.statuses(), ["CREATE_COMPLETE", "ROLLBACK_COMPLETE"]);
    assert.equal(shared.world.functionCalls.filter(({ action }) => action === "ssm:GetParameters").length, 1);
  });

  it("is updated once cloudFormationRoleArn is removed", () => shared.removeServiceRole());

  it("has nothing to do after a refresh", async () => {
    await shared.project.up("--refresh", "--expect-no-changes");
  });

  it("is destroyed", async () => {
    await shared.project.destroy();
    assert.deepEqual(await shared.statuses(), ["ROLLBACK_COMPLETE"]);
  });
});
