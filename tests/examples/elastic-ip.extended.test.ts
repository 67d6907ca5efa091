import assert from "node:assert/strict";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { onLoopback, type LoopbackServer } from "../support/loopback";
import { Ministack } from "../support/ministack";
import { PulumiProject } from "../support/project";

const ADDRESSES: Record<string, string> = { gateway: "192.0.2.1", bastion: "192.0.2.2" };

describe("the example elastic-ip", function () {
  this.timeout(300_000);
  let ec2: LoopbackServer;
  let ministack: Ministack;
  let project: PulumiProject;
  /** The access key of each call. A function's is its account's id. */
  const callers: unknown[] = [];

  // ministack ignores the filters of DescribeAddresses.
  const addresses = createServer(async (request, response) => {
    callers.push(/Credential=(\w+)/.exec(request.headers.authorization ?? "")?.[1]);
    const query = new URLSearchParams(await text(request));
    const name = query.get("Filter.1.Name") === "tag:Name" ? (query.get("Filter.1.Value.1") ?? "") : "";
    const item = `<item><publicIp>${ADDRESSES[name]}</publicIp><allocationId>eipalloc-${name}</allocationId></item>`;
    response.end(`<DescribeAddressesResponse><addressesSet>${item}</addressesSet></DescribeAddressesResponse>`);
  });

  before(async () => {
    ec2 = await onLoopback(addresses);
    const env = { AWS_ENDPOINT_URL_EC2: ec2.url };
    ministack = await Ministack.start(env);
    project = await PulumiProject.create({
      copyOf: "examples/elastic-ip",
      env: { ...env, AWS_ENDPOINT_URL: ministack.url },
    });
  });
  after(async () => {
    await project.dispose();
    await ministack.stop();
    await ec2.close();
  });

  it("finds an address by its name, in either mode", async () => {
    await project.up();
    assert.deepEqual(await project.outputs(), { publicIp: "192.0.2.1", allocationId: "eipalloc-gateway" });
    await project.up("--config", "addressName=bastion", "--config", "custom-resources:mode=lambda");
    assert.deepEqual(await project.outputs(), { publicIp: "192.0.2.2", allocationId: "eipalloc-bastion" });
    assert.deepEqual(callers, ["test", "000000000000"]);
  });
});
