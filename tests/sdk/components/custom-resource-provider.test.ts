import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { CustomResourceProvider } from "../../../sdk/components/custom-resource-provider";
import { ALL_SETTINGS, BOUNDARY, FUNCTION_ROLE, SERVICE_ROLE, VPC } from "../../provider/lambda/stack/deployer-policy";

describe("CustomResourceProvider", function () {
  this.timeout(60_000);
  const stacks: pulumi.runtime.MockResourceArgs[] = [];
  before(() =>
    pulumi.runtime.setMocks({
      newResource(resource) {
        if (resource.custom) stacks.push(resource);
        return { id: resource.name, state: { outputs: { ServiceToken: "token" } } };
      },
      call: () => ({}),
    }),
  );

  it("deploys just the chosen types, under a name that CloudFormation takes", async () => {
    const { serviceTokens } = new CustomResourceProvider("1_shop", {
      types: ["AwsCustomResource", "AwsCustomResource"],
      actions: [pulumi.output("ec2:DescribeAddresses")],
      exportPrefix: "shop",
      region: "us-east-1",
    });
    assert.equal(await new Promise((resolve) => serviceTokens.AwsCustomResource.apply(resolve)), "token");
    const unset = { PermissionsBoundary: "", FunctionRoleArn: "", SubnetIds: "", SecurityGroupIds: "" };
    const parameters = { Actions: "ec2:DescribeAddresses", ExportPrefix: "shop", LogRetentionDays: "30", ...unset };
    assert.deepEqual(
      stacks.map(({ name, inputs }) => [name, inputs.region, inputs.parameters]),
      [["stack-1-shop-AwsCustomResource", "us-east-1", parameters]],
    );
  });

  const configure = (settings: Record<string, unknown>, secretKeys: string[] = []) => {
    const entries = Object.entries(settings).map(([key, it]) => [
      `custom-resources:${key}`,
      typeof it === "string" ? it : JSON.stringify(it),
    ]);
    pulumi.runtime.setAllConfig(
      Object.fromEntries(entries),
      secretKeys.map((key) => `custom-resources:${key}`),
    );
  };
  afterEach(() => configure({}));

  it("takes an organisation's settings from its args, or else the stack config, and then needs no paths or roles", async () => {
    configure({ ...ALL_SETTINGS, vpc: { ...VPC, subnetIds: ["subnet-config"] } });
    const vpc = { subnetIds: ["subnet-1", pulumi.output("subnet-2")], securityGroupIds: ["sg-1"] };
    const { serviceTokens } = new CustomResourceProvider("governed", { vpc });
    await new Promise((resolve) => serviceTokens.ECSRunTask.apply(resolve));
    const { iamRoleArn, parameters } = stacks.at(-1)!.inputs;
    const { PermissionsBoundary, FunctionRoleArn, SubnetIds, SecurityGroupIds } = parameters;
    assert.deepEqual(
      [iamRoleArn, PermissionsBoundary, FunctionRoleArn, SubnetIds, SecurityGroupIds],
      [SERVICE_ROLE, BOUNDARY, FUNCTION_ROLE, "subnet-1,subnet-2", "sg-1"],
    );
  });

  for (const [settings, message, secretKeys] of [
    [{ permissionsBoundary: "boundary" }, /^custom-resources:permissionsBoundary: must be the ARN of a policy/],
    [{ cloudFormationRoleArn: BOUNDARY }, /^custom-resources:cloudFormationRoleArn: must be the ARN of a role/],
    [{ vpc: "vpc-1" }, /^custom-resources:vpc: must be an object with the lists subnetIds and securityGroupIds/],
    [{ vpc: { ...VPC, securityGroupIds: [] } }, /^custom-resources:vpc: securityGroupIds must not be empty/],
    [{ vpc: { ...VPC, subnetIds: "subnet-1" } }, /^custom-resources:vpc: subnetIds must be a list/],
    [{ permissionBoundary: BOUNDARY }, /is not a setting\. Did you mean "custom-resources:permissionsBoundary"/],
    [{ functionRoleArn: FUNCTION_ROLE }, /^custom-resources:functionRoleArn: is a secret/, ["functionRoleArn"]],
  ] as [Record<string, unknown>, RegExp, string[]?][]) {
    it(`refuses the stack config ${JSON.stringify(settings)}`, () => {
      configure(settings, secretKeys);
      assert.throws(() => new CustomResourceProvider("shared", { types: ["SsmParseDict"] }), { message });
    });
  }

  for (const [args, message] of [
    [undefined, /^parameterPaths: is required/],
    [{ types: ["GuGetSSMParameter"] }, /^parameterPaths: is required/],
    [{ parameterPaths: ["/shop"] }, /^passRoleArns: is required/],
    [{ passRoleArn: [] }, /^passRoleArn: is not an argument\. Did you mean "passRoleArns"/],
    [{ types: ["ParseDict"] }, /^types: there is no "ParseDict"\. Did you mean "SsmParseDict"/],
    [{ types: [] }, /^types: must be a plain list/],
    [{ types: ["SsmParseDict"], actions: ["s3:GetObject"] }, /^actions: only AwsCustomResource uses them/],
  ] as const) {
    it(`refuses ${JSON.stringify(args) ?? "no args"}`, () => {
      assert.throws(() => new CustomResourceProvider("shared", args as never), { message });
    });
  }
});
