// The settings for accounts whose organisation has rules about roles, functions and stacks.
import { isObject } from "../../primitives";
import { problemInParameter, type ParameterName } from "./parameters";

export interface Vpc {
  subnetIds: string[];
  securityGroupIds: string[];
}

export interface FunctionSettings {
  permissionsBoundary?: string;
  functionRoleArn?: string;
  vpc?: Vpc;
}

/** Changing these updates the CloudFormation stack, and never runs the lifecycle. */
export interface Governance extends FunctionSettings {
  cloudFormationRoleArn?: string;
}

const VPC_PARAMETERS = { subnetIds: "SubnetIds", securityGroupIds: "SecurityGroupIds" } as const;

/**
 * Each setting is validated like a template parameter. The service role has none, and is validated like the other role.
 */
const PARAMETER_WITH_SAME_FORMAT: Record<Exclude<keyof Governance, "vpc">, ParameterName> = {
  permissionsBoundary: "PermissionsBoundary",
  functionRoleArn: "FunctionRoleArn",
  cloudFormationRoleArn: "FunctionRoleArn",
};

/** What is wrong with a setting, as a message that starts with its name. */
export function problemInSetting(key: keyof Governance, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const problem = key === "vpc" ? problemInVpc(value) : problemInParameter(PARAMETER_WITH_SAME_FORMAT[key], value);
  return problem && `${key}: ${problem}`;
}

function problemInVpc(vpc: unknown): string | undefined {
  if (!isObject(vpc) || Object.keys(vpc).sort().join() !== "securityGroupIds,subnetIds") {
    return "must be an object with the lists subnetIds and securityGroupIds, and nothing else.";
  }
  for (const [key, name] of Object.entries(VPC_PARAMETERS)) {
    const problem = String(vpc[key]) === "" ? "must not be empty." : problemInParameter(name, vpc[key]);
    if (problem) return `${key} ${problem}`;
  }
  return undefined;
}

/** Why a stack in this account cannot use these settings. IAM accepts no role or boundary from another account. */
export function problemInAccount(governance: Governance, account: string): string | undefined {
  for (const key of Object.keys(PARAMETER_WITH_SAME_FORMAT) as (keyof typeof PARAMETER_WITH_SAME_FORMAT)[]) {
    const owner = governance[key]?.split(":")[4] ?? account;
    if (owner === account || owner === "aws") continue;
    return `custom-resources:${key}: is in the account ${owner}, and this deploys to ${account}. Name one in that account, or give this component mode "local".`;
  }
  return undefined;
}
