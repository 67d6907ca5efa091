import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource } from "pulumi-aws-custom-resources";

const name = new pulumi.Config().get("addressName") ?? "gateway";

// Without `onCreate`, `onUpdate` creates too. So the lookup is made at first, and again whenever the name changes.
const address = new AwsCustomResource("address", {
  onUpdate: {
    service: "EC2",
    action: "DescribeAddresses",
    parameters: { Filters: [{ Name: "tag:Name", Values: [name] }] },
    outputPaths: ["Addresses.0.PublicIp", "Addresses.0.AllocationId"],
  },
});

export const publicIp = address.getResponseField("Addresses.0.PublicIp");
export const allocationId = address.getResponseField("Addresses.0.AllocationId");
