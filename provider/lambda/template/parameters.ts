// The parameters of the shared functions' templates, which are also the args of CustomResourceProvider.
import { MAX_POLICY_LENGTH } from "./role";

export interface Parameter {
  Type: "String" | "Number" | "CommaDelimitedList";
  Description: string;
  Default?: string | number;
  AllowedPattern?: string;
  AllowedValues?: number[];
  ConstraintDescription: string;
}

/** Matches any account, because a parameter may be shared from another account, and a public one has none. */
export const PARAMETER_ARN = "arn:*:ssm:*:*:parameter";

const MAX_VALUE_BYTES = 4096;
/** Roughly how many characters a reading function's policy has besides the parameters' ARNs. */
const OTHER_STATEMENTS_LENGTH = 700;

export const LOG_RETENTION_DAYS = 30;

/** What CloudWatch Logs accepts. */
const RETENTIONS = [
  1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1096, 1827, 2192, 2557, 2922, 3288, 3653,
];

/** For a list, the pattern holds for each item. */
const constraintOf = (AllowedPattern: string, form: string) => ({
  AllowedPattern,
  ConstraintDescription: `must be ${form}`,
});
const list = (Description: string, Default: string | undefined, pattern: string, form: string): Parameter => ({
  Type: "CommaDelimitedList",
  Description,
  Default,
  ...constraintOf(pattern, form),
});

const DECLARED = {
  ParameterPaths: list(
    "Paths in Parameter Store that the function may read, with everything below them",
    undefined,
    "(/[\\w.*-]+)+",
    "paths such as /shop/prod",
  ),
  KmsKeyArns: list(
    "KMS keys with which the function may decrypt a SecureString or a secret",
    "*",
    "\\*|arn:.+:key/.+",
    "the ARNs of keys, not of aliases",
  ),
  SecretArns: list(
    "Secrets that may be read through /aws/reference/secretsmanager/",
    "",
    "(\\*|arn:.+:secret:.+)?",
    "the ARNs of secrets",
  ),
  ClusterArns: list("Clusters in which tasks may run", "*", "\\*|arn:.+:cluster/.+", "the ARNs of clusters"),
  PassRoleArns: list(
    "Task, execution and volume roles that may be passed to ECS. Empty if there are none",
    undefined,
    "(\\*|arn:.+:role/.+)?",
    "the ARNs of roles",
  ),
  Actions: list(
    "IAM actions that the calls need",
    undefined,
    "\\*|[\\w-]+:[\\w*]+",
    "IAM actions such as ec2:DescribeAddresses",
  ),
  ExportPrefix: {
    Type: "String",
    Description: "The service token is exported as <prefix>-<Type>ServiceToken",
    Default: "custom-resources",
    ...constraintOf("[A-Za-z0-9:-]+", "letters, digits, colons and hyphens"),
  },
  LogRetentionDays: {
    Type: "Number",
    Description: "How many days the function's log is kept",
    Default: LOG_RETENTION_DAYS,
    AllowedValues: RETENTIONS,
    ConstraintDescription: `must be one of ${RETENTIONS.join(", ")}`,
  },
  PermissionsBoundary: {
    Type: "String",
    Description: "The permissions boundary for the function's role",
    Default: "",
    ...constraintOf("(arn:[\\w-]+:iam::(\\d{12}|aws):policy/.+)?", "the ARN of a policy"),
  },
  FunctionRoleArn: {
    Type: "String",
    Description: "An existing role for the function, in place of a new one",
    Default: "",
    ...constraintOf("(arn:[\\w-]+:iam::\\d{12}:role/.+)?", "the ARN of a role"),
  },
  SubnetIds: list("Subnets for the function, with a route to S3", "", "(subnet-\\w+)?", "the ids of subnets"),
  SecurityGroupIds: list(
    "Security groups for the function. Give them with SubnetIds",
    "",
    "(sg-\\w+)?",
    "the ids of security groups",
  ),
} satisfies Record<string, Parameter>;

export type ParameterName = keyof typeof DECLARED;
export const PARAMETERS: Record<ParameterName, Parameter> = DECLARED;

/** Whether CloudFormation would take this value, or this item of a list. */
export function accepts({ AllowedPattern = ".*", AllowedValues }: Parameter, value: string): boolean {
  return AllowedValues?.map(String).includes(value) ?? new RegExp(`^(${AllowedPattern})$`).test(value);
}

/**
 * Gives each path a leading slash and no trailing one. An empty path stays empty, so that it never grants all paths.
 */
function itemsOf(name: ParameterName, value: unknown): string[] {
  const pathOf = (given: string) => (given === "/" ? "/*" : given.replace(/^\/?(.+?)\/?$/, "/$1"));
  const items = [value].flat().map(String);
  return name === "ParameterPaths" ? items.map(pathOf) : items;
}

/** Converts an arg to the text of a stack's parameter. */
export const parameterText = (name: ParameterName, value: unknown): string =>
  itemsOf(name, value ?? PARAMETERS[name].Default).join();

/** Why CloudFormation would refuse an arg, so that a preview can refuse it first. */
export function problemInParameter(name: ParameterName, value: unknown): string | undefined {
  const parameter = PARAMETERS[name];
  const [isList, mayBeEmpty] = [parameter.Type === "CommaDelimitedList", accepts(parameter, "")];
  if (value === undefined) {
    if (parameter.Default !== undefined) return undefined;
    return `is required, since the function is granted none by default.${mayBeEmpty ? " Give [] if there are none." : ""}`;
  }
  if (isList !== Array.isArray(value)) return isList ? "must be a list." : "must not be a list.";
  const items = itemsOf(name, value);
  if (!items.length && !mayBeEmpty) return "must not be empty.";
  const stray = items.find((item) => !(isList ? /^[^,\s]+$/ : /^\S+$/).test(item) || !accepts(parameter, item));
  if (stray !== undefined) return `${parameter.ConstraintDescription}. ${JSON.stringify(stray)} is not.`;
  const limit = limitExceededBy(name, items);
  return limit && `has too many items for ${limit}. Cover them with a wildcard, or split them among several providers.`;
}

function limitExceededBy(name: ParameterName, items: string[]): string | undefined {
  if (Buffer.byteLength(items.join()) > MAX_VALUE_BYTES)
    return `a stack's parameter, which holds ${MAX_VALUE_BYTES} bytes`;
  if (name !== "ParameterPaths") return undefined;
  const arns = items.flatMap((path) => [PARAMETER_ARN + path, `${PARAMETER_ARN}${path}/*`]);
  const fits = JSON.stringify(arns).length + OTHER_STATEMENTS_LENGTH <= MAX_POLICY_LENGTH;
  return fits ? undefined : `the role's policy, which holds ${MAX_POLICY_LENGTH} characters`;
}
