import assert from "node:assert/strict";
import { SCHEMA } from "../../support/languages";
import { PulumiProject } from "../../support/project";

describe("the plugin's schema", function () {
  this.timeout(120_000);

  it("passes Pulumi's own binder without a warning", async () => {
    const project = await PulumiProject.create({});
    assert.equal(await project.succeeds("schema", "check", SCHEMA).finally(() => project.dispose()), "");
  });
});
