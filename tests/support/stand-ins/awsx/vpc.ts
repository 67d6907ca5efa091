import * as aws from "@pulumi/aws";
import type * as awsx from "@pulumi/awsx";
import type * as pulumi from "@pulumi/pulumi";
import { plainArgs } from "./args";

/** A VPC with one public subnet in each zone, and their routes to the internet. No subnet depends on its route. */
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
  const gateway = new aws.ec2.InternetGateway(name, { vpcId: network.id }, { parent: network });
  const subnets = Array.from({ length }, (_, zone) => {
    const label = `${name}-public-${zone + 1}`;
    const settings = { vpcId: network.id, cidrBlock: `10.0.${zone}.0/24`, mapPublicIpOnLaunch: true };
    const subnet = new aws.ec2.Subnet(label, settings, { parent: network });
    const table = new aws.ec2.RouteTable(label, { vpcId: network.id }, { parent: subnet, dependsOn: subnet });
    new aws.ec2.RouteTableAssociation(label, { routeTableId: table.id, subnetId: subnet.id }, { parent: table });
    const route = { routeTableId: table.id, gatewayId: gateway.id, destinationCidrBlock: "0.0.0.0/0" };
    new aws.ec2.Route(label, route, { parent: table });
    return subnet;
  });
  return { vpcId: network.id, publicSubnetIds: subnets.map(({ id }) => id) };
}
