import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource } from "pulumi-aws-custom-resources";

const name = new pulumi.Config().get("addressName") ?? "gateway";

// There is no `onCreate`, so the first deployment makes the `onUpdate` call too. It is made again when the name changes.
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
