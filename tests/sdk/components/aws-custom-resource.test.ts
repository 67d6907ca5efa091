import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource } from "../../../sdk";

async function deployedWith(data: object): Promise<AwsCustomResource> {
  const newResource = ({ custom, name }: pulumi.runtime.MockResourceArgs) => ({
    id: name,
    state: custom ? { data } : {},
  });
  await pulumi.runtime.setMocks({ newResource, call: () => ({}) }, "shop", "dev", false);
  return new AwsCustomResource("vpn", { onCreate: { service: "EC2", action: "describeVpnConnections" } });
}

const valueOf = (output: pulumi.Output<unknown>) => new Promise((resolve) => output.apply(resolve));

describe("AwsCustomResource's fields", () => {
  it("have none of the markers that a function sends", async () => {
    const vpn = await deployedWith({ "Vpn.Id": "vpn-1", $withheld: "", $laterPages: "", $lookup: "" });
    assert.deepEqual(await valueOf(vpn.responseFields), { "Vpn.Id": "vpn-1" });
  });

  it("can be read one by one from a lookup's answer that was cut, and not as a whole", async () => {
    const vpn = await deployedWith({ "Vpn.Id": "vpn-1", $truncated: "true", $lookup: "" });
    assert.equal(await valueOf(vpn.getResponseField("Vpn.Id")), "vpn-1");
    // An output keeps its failure in several promises, and each must be handled.
    const output = vpn.responseFields as unknown as Record<"promise" | "allResources", () => Promise<unknown>> &
      Record<"isKnown" | "isSecret", Promise<unknown>>;
    const promises = [output.promise(), output.allResources(), output.isKnown, output.isSecret];
    await Promise.all(promises.map((it) => assert.rejects(it, /only a part of the lookup's answer.* outputPaths/)));
  });
});
