import assert from "node:assert/strict";
import { importOf, isHeavy } from "./importing";

describe("importing the package", function () {
  this.timeout(120_000);

  it("loads no AWS SDK client, no @pulumi/aws and no bundler", async () => {
    const { packages } = await importOf(["pulumi-aws-custom-resources"]);
    assert.ok(packages.includes("@pulumi/pulumi"));
    assert.deepEqual(packages.filter(isHeavy), []);
  });
});
