import assert from "node:assert/strict";
import { importOf, isHeavy } from "./importing";

describe("importing the package", function () {
  this.timeout(120_000);

  it("loads no AWS SDK client, no @pulumi/aws and no bundler", async () => {
    const { packages } = await importOf(["pulumi-aws-custom-resources"]);
    assert.ok(packages.includes("@pulumi/pulumi"));
    assert.deepEqual(packages.filter(isHeavy), []);
  });

  it("loads all of sdk/ as one file", async () => {
    const { ownFiles } = await importOf(["pulumi-aws-custom-resources"]);
    assert.deepEqual(
      ownFiles.filter((file) => file.startsWith("sdk/")),
      ["sdk/index.js"],
    );
  });

  it("loads no Pulumi and no AWS SDK client with the testing entry point", async () => {
    const { packages, ownFiles } = await importOf(["pulumi-aws-custom-resources/testing"]);
    assert.ok(ownFiles.includes("sdk/testing/mocks/index.js"));
    assert.deepEqual(
      packages.filter((name) => /^(@pulumi\/|@aws-sdk\/client-)/.test(name)),
      [],
    );
  });

  it("leaves the CloudWatch Logs client out of ECSRunTask until a log is read", async () => {
    const { packages } = await importOf(["./dist/provider/resources/ecs-run-task"]);
    assert.deepEqual(
      packages.filter((name) => name.startsWith("@aws-sdk/client-")),
      ["@aws-sdk/client-ecs"],
    );
  });
});
