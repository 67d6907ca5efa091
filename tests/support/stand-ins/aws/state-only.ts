// The local AWS has neither EC2 nor IAM, so these resources exist in Pulumi's state alone.
import { randomBytes } from "node:crypto";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import type { ResourceType } from "./resource-type";

const unnamedType = (idPrefix: string, accepts: string[]): ResourceType => ({
  autoNamed: false,
  accepts,
  computed: [],
  replacedBy: (input) => input !== "tags",
  create: async () => ({ id: `${idPrefix}-${randomBytes(4).toString("hex")}` }),
  delete: async () => undefined,
});

export const vpc = unnamedType("vpc", ["cidrBlock"]);
export const subnet = unnamedType("subnet", ["vpcId", "cidrBlock", "mapPublicIpOnLaunch"]);
export const securityGroup = unnamedType("sg", ["vpcId", "description", "egress"]);
export const gateway = unnamedType("igw", ["vpcId"]);
export const routeTable = unnamedType("rtb", ["vpcId"]);
export const routeTableAssociation = unnamedType("rtbassoc", ["routeTableId", "subnetId"]);
export const route = unnamedType("r", ["routeTableId", "gatewayId", "destinationCidrBlock"]);
export const rolePolicyAttachment = unnamedType("attachment", ["role", "policyArn"]);

export const role: ResourceType<{ name: string }, { arn: string }> = {
  autoNamed: true,
  accepts: ["name", "assumeRolePolicy"],
  computed: ["arn"],
  replacedBy: (input) => input === "name",

  async create(aws, { name }) {
    const { Account } = await new STSClient(aws.to("sts")).send(new GetCallerIdentityCommand());
    return { id: name, arn: `arn:aws:iam::${Account}:role/${name}` };
  },

  delete: async () => undefined,
};
