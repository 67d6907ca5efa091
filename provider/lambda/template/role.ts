// What a function's role allows.
import type { JsonObject } from "../../primitives";

export interface RoleParts {
  statements: unknown[];
  /** The function's work may outlast one invocation. */
  handsOver: boolean;
}

/** IAM's limit on the characters in all of a role's inline policies. */
export const MAX_POLICY_LENGTH = 10_240;

/** An IAM statement, from a lifecycle's permission or from one whose parts come from the template's parameters. */
export function statementOf(permission: { actions: unknown; resources?: unknown; conditions?: unknown }): JsonObject {
  return {
    Effect: "Allow",
    Action: permission.actions,
    Resource: permission.resources ?? "*",
    Condition: permission.conditions,
  };
}

/** Lambda needs these actions to connect a function to a VPC, and needs them on all resources. */
export const VPC_STATEMENT: JsonObject = statementOf({
  actions: [
    "ec2:CreateNetworkInterface",
    "ec2:DescribeNetworkInterfaces",
    "ec2:DescribeSubnets",
    "ec2:DeleteNetworkInterface",
    "ec2:AssignPrivateIpAddresses",
    "ec2:UnassignPrivateIpAddresses",
  ],
});

export const withVpc = (role: RoleParts, isInVpc: boolean): RoleParts =>
  isInVpc ? { ...role, statements: [...role.statements, VPC_STATEMENT] } : role;

export interface PolicyDocument {
  Version: string;
  Statement: unknown[];
}

export const policyOf = (Statement: unknown[]): PolicyDocument => ({ Version: "2012-10-17", Statement });

export const lifecyclePolicy = (statements: unknown[], logGroupArn: unknown): PolicyDocument =>
  policyOf([
    statementOf({ actions: ["logs:CreateLogStream", "logs:PutLogEvents"], resources: logGroupArn }),
    ...statements,
  ]);

export const handoverPolicy = (functionArn: unknown): PolicyDocument =>
  policyOf([statementOf({ actions: ["lambda:InvokeFunction"], resources: functionArn })]);

/** The length of the role's policies as IAM counts it, with ARNs as long as those that CloudFormation will make up. */
export function policyLengthOf({ statements, handsOver }: RoleParts, stackName: string, region: string): number {
  const arn = (service: string, resource: string) => `arn:aws:${service}:${region}:123456789012:${resource}`;
  const nameOf = (logicalId: string) => `${stackName}-${logicalId}-1A2B3C4D5E6F`;
  const policies = [
    lifecyclePolicy(statements, arn("logs", `log-group:${nameOf("LogGroup")}:*`)),
    ...(handsOver ? [handoverPolicy(arn("lambda", `function:${nameOf("Function").slice(0, 64)}`))] : []),
  ];
  return policies.reduce((sum, it) => sum + JSON.stringify(it).replace(/\s/g, "").length, 0);
}

/**
 * The policy that an existing role needs to serve the functions of all stacks whose names begin with `stackPrefix`.
 * CloudFormation names a function after its stack, and may cut that name short.
 */
export function existingRolePolicy({ statements, handsOver }: RoleParts, stackPrefix: string): PolicyDocument {
  const { Statement } = lifecyclePolicy(statements, `arn:*:logs:*:*:log-group:${stackPrefix}*`);
  const handover = handoverPolicy(`arn:*:lambda:*:*:function:${stackPrefix.slice(0, 25)}*`);
  return policyOf([...Statement, ...(handsOver ? handover.Statement : [])]);
}
