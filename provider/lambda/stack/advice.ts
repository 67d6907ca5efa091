// Suggests the setting that may fix a failure in a governed account. AWS's denials name an action, and seldom the rule.
import { messageOf } from "../../aws";
import type { Governance } from "../template";
import { StackFailure } from "./events";

const DENIAL = /not authorized to perform|access ?denied|UnauthorizedOperation|explicit deny/i;
const NOT_INVOKED = /^User: \S+ is not authorized to perform: (lambda:InvokeFunction|sns:Publish)/i;
const NO_REPLY = /did not receive a response|failed to stabilize in expected time/i;

const SETTING_ADVICE: Record<keyof Governance, string> = {
  permissionsBoundary: "if roles must have a permissions boundary, set custom-resources:permissionsBoundary",
  functionRoleArn: "if you may not make roles, set custom-resources:functionRoleArn to one that exists",
  vpc: "if functions must run in a VPC, set custom-resources:vpc",
  cloudFormationRoleArn: "if stacks must be deployed by a service role, set custom-resources:cloudFormationRoleArn",
};

/** The settings to suggest for each denied resource or action. A service role is suggested for every denial. */
const SETTINGS_BY_DENIAL: [RegExp, (keyof Governance)[]][] = [
  [/AWS::IAM::|perform: iam:(?!PassRole)/, ["permissionsBoundary", "functionRoleArn"]],
  [/AWS::Lambda::|perform: lambda:(?!Invoke)/, ["vpc", "functionRoleArn"]],
];

/** What to try after CloudFormation has refused an operation, or failed at one of our resources. */
export function adviceOnStack(error: unknown, stackName: string, governance: Governance): string | undefined {
  const message = messageOf(error);
  const type = error instanceof StackFailure ? error.resourceType : "";
  if (/Validation failed with \d+ error/.test(message))
    return `To see the errors, run: aws cloudformation describe-events --stack-name ${stackName}`;
  if (/is invalid or cannot be assumed/.test(message)) {
    return "Set custom-resources:cloudFormationRoleArn to a role that trusts cloudformation.amazonaws.com.";
  }
  if (type.startsWith("Custom::") && NO_REPLY.test(message)) {
    const subnets = governance.vpc ? "The subnets in custom-resources:vpc need" : "A function in a VPC needs";
    return `The function did not reply. ${subnets} a route to S3: a NAT gateway or a VPC endpoint. Its log may say more.`;
  }
  // A custom resource's failure comes from its function, unless CloudFormation was not allowed to invoke the function.
  const isFromFunction = type.startsWith("Custom::") && !NOT_INVOKED.test(message);
  if (isFromFunction || !DENIAL.test(message) || message.includes("cloudformation:Describe")) return undefined;

  const keys = [
    ...(SETTINGS_BY_DENIAL.find(([form]) => form.test(message))?.[1] ?? []),
    "cloudFormationRoleArn" as const,
  ];
  const lines = keys.map((key) =>
    governance[key]
      ? `- check that custom-resources:${key} is what the rules ask for, and that you may use it`
      : `- ${SETTING_ADVICE[key]}`,
  );
  return [
    `Allow that action to ${governance.cloudFormationRoleArn ?? "the role or user that runs Pulumi"}. Or, where your organisation has rules:`,
    ...lines,
  ].join("\n");
}

/**
 * What to try after a call by a component's own function has failed.
 *
 * @param policy What its role needs, as JSON.
 */
export function adviceOnFunction(message: string, governance: Governance, policy?: string): string | undefined {
  const { vpc, functionRoleArn, permissionsBoundary } = governance;
  if (vpc && message.includes(" got no answer (")) {
    return "The subnets in custom-resources:vpc need a route to that service: a NAT gateway or a VPC endpoint.";
  }
  if (!message.includes("access denied. Allow ")) return undefined;
  if (permissionsBoundary && !functionRoleArn && message.includes("permissions boundary")) {
    return "The policy in custom-resources:permissionsBoundary must allow that too.";
  }
  if (!vpc && message.includes("control policy"))
    return `A policy of your organisation denies it. Ask its administrator why, and ${SETTING_ADVICE.vpc}.`;
  return functionRoleArn && policy && `The role in custom-resources:functionRoleArn needs this policy: ${policy}`;
}

/** Returns the error with the advice on a line of its own. */
export const withAdvice = (error: unknown, advice: string | undefined): Error =>
  advice ? new Error(`${messageOf(error)}\n${advice}`) : (error as Error);
