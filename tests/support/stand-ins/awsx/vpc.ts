import * as aws from "@pulumi/aws";
import type * as awsx from "@pulumi/awsx";
import type * as pulumi from "@pulumi/pulumi";
import { plainArgs } from "./args";

/** A VPC with one public subnet in each zone. It leaves out the internet gateway and the routes. */
export function vpc(name: string, args: awsx.ec2.VpcArgs, parent: pulumi.Resource): pulumi.Inputs {
  plainArgs("Vpc", args, ["numberOfAvailabilityZones", "subnetStrategy", "subnetSpecs", "natGateways"]);
  const { numberOfAvailabilityZones: length = 3, subnetStrategy, subnetSpecs = [] } = args;
  const { strategy } = plainArgs("natGateways", args.natGateways, ["strategy"]);
  const specs = subnetSpecs.map((spec) => plainArgs("subnetSpecs", spec, ["type", "cidrMask"]));
  const layout = specs.map(({ type, cidrMask }) => `${type}/${cidrMask}`).join();
  if (subnetStrategy !== "Auto" || strategy !== "None" || layout !== "Public/24") {
    throw new Error("The awsx stand-in supports only one public /24 in each zone, placed by Auto, and no NAT gateway.");
  }

  const network = new aws.ec2.Vpc(name, { cidrBlock: "10.0.0.0/16" }, { parent });
  const subnets = Array.from({ length }, (_, zone) => {
    const subnet = { vpcId: network.id, cidrBlock: `10.0.${zone}.0/24`, mapPublicIpOnLaunch: true };
    return new aws.ec2.Subnet(`${name}-public-${zone + 1}`, subnet, { parent: network });
  });
  return { vpcId: network.id, publicSubnetIds: subnets.map(({ id }) => id) };
}
