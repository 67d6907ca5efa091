import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource, LifecycleResource } from "../../../sdk/components";
import { note } from "../testing/mocks/note";
import { deploy, fails } from "../testing/mocks/program";

const onCreate = { service: "STS", action: "getCallerIdentity" };
const COMPONENTS = {
  AwsCustomResource: (args: object) => new AwsCustomResource("it", { onCreate, ...args }),
  LifecycleResource: (args: object) =>
    new LifecycleResource("it", { lifecycle: note, properties: { text: "a" }, ...args }),
};

describe("oncePer and triggers under the mocks", () => {
  for (const [name, make] of Object.entries(COMPONENTS)) {
    it(`are refused by ${name} if they would never change, or are no list`, async () => {
      await fails({}, () => make({ triggers: [undefined] }), /triggers\.0: is null.*never change/);
      await fails({}, () => make({ oncePer: [pulumi.secret("")] }), /oncePer\.0: has an empty text/);
      await fails({}, () => make({ oncePer: "1.0" }), /oncePer: must be a list/);
    });
  }

  it("are among a call's args, and refuse its onDelete", async () => {
    const { mocks } = await deploy({}, () => COMPONENTS.AwsCustomResource({ oncePer: ["1.0"] }));
    assert.deepEqual(mocks.calls.it!.oncePer, ["1.0"]);
    await fails({}, () => COMPONENTS.AwsCustomResource({ oncePer: ["1.0"], onDelete: onCreate }), /remove onDelete/);
  });

  it("are not among a lifecycle's properties, which may be an output", async () => {
    const args = { properties: pulumi.output({ text: "a" }), oncePer: [pulumi.secret("1.0")], triggers: [1] };
    const { mocks } = await deploy({}, () => COMPONENTS.LifecycleResource(args));
    assert.deepEqual(mocks.resources.it, { text: "a" });
  });

  it("are refused for a lifecycle that only reads", async () => {
    const args = { lifecycle: { ...note, readOnly: true }, triggers: [1] };
    await fails({}, () => COMPONENTS.LifecycleResource(args), /triggers: a readOnly lifecycle/);
  });
});
