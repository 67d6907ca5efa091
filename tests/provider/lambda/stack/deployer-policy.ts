// The deployer's policy in docs/lambda-mode.md, and what AWS would ask of it. No emulator checks what CloudFormation
// does with its caller's permissions, so that is worked out from each template.
import assert from "node:assert/strict";
import type { Template } from "../../../../provider/lambda/template/template";
import { pageAt } from "../../../release/docs/pages";
import { statementsOf } from "../../../release/docs/policies";
import type { Call, LocalAws } from "../../../support/local-aws";
import { needsOf, Policy, type Need } from "../template/policy";

const arn = (service: string, resource: string, region = "eu-west-1") =>
  `arn:aws:${service}:${region}:000000000000:${resource}`;

export const BOUNDARY = "arn:aws:iam::000000000000:policy/boundary";
export const FUNCTION_ROLE = "arn:aws:iam::000000000000:role/my-function-role";
export const SERVICE_ROLE = "arn:aws:iam::000000000000:role/my-service-role";
export const VPC = { subnetIds: ["subnet-0123456789abcdef0"], securityGroupIds: ["sg-0123456789abcdef0"] };
export const ALL_SETTINGS = {
  permissionsBoundary: BOUNDARY,
  functionRoleArn: FUNCTION_ROLE,
  vpc: VPC,
  cloudFormationRoleArn: SERVICE_ROLE,
};

/** From the handlers' permissions in CloudFormation's resource schemas, for the properties that our templates set. */
const PROVISIONING: Record<string, (name: string) => [resource: string, actions: string][]> = {
  "AWS::IAM::Role": (name) => [
    [arn("iam", `role/${name}`, ""), "CreateRole GetRole DeleteRole TagRole UntagRole ListAttachedRolePolicies"],
    [arn("iam", `role/${name}`, ""), "PutRolePolicy GetRolePolicy DeleteRolePolicy ListRolePolicies PassRole"],
  ],
  "AWS::Logs::LogGroup": (name) => [
    [arn("logs", `log-group:${name}:log-stream:`), "CreateLogGroup PutRetentionPolicy DeleteLogGroup"],
    [arn("logs", `log-group:${name}`), "TagResource UntagResource ListTagsForResource"],
    [arn("logs", "log-group::log-stream:"), "DescribeLogGroups"],
  ],
  "AWS::Lambda::Function": (name) => [
    [arn("lambda", `function:${name}`), "CreateFunction GetFunction DeleteFunction TagResource UntagResource ListTags"],
    [arn("lambda", `function:${name}`), "UpdateFunctionCode UpdateFunctionConfiguration"],
  ],
  "AWS::Lambda::Permission": (name) => [
    [arn("lambda", `function:${name}`), "AddPermission GetPolicy RemovePermission"],
  ],
  "AWS::Events::Rule": (name) => [
    [arn("events", `rule/${name}`), "PutRule DescribeRule DeleteRule PutTargets ListTargetsByRule RemoveTargets"],
    [arn("events", `rule/${name}`), "TagResource UntagResource ListTagsForResource"],
  ],
  // It is written on the role, with the role's permissions.
  "AWS::IAM::Policy": () => [],
};

interface Resource {
  Type: string;
  Properties: {
    ServiceToken?: unknown;
    Code?: { S3Bucket?: string; S3Key?: string };
    PermissionsBoundary?: string;
    Role?: unknown;
    VpcConfig?: unknown;
  };
}

/** What the organisation's settings add to a resource's needs. */
function needsOfSettings(name: string, { PermissionsBoundary, Role, VpcConfig }: Resource["Properties"]): Need[] {
  const on = (resource: string, ...actions: string[]) => actions.map((action) => ({ action, resource }));
  return [
    PermissionsBoundary
      ? on(arn("iam", `role/${name}`, ""), "iam:PutRolePermissionsBoundary", "iam:DeleteRolePermissionsBoundary")
      : [],
    typeof Role === "string" ? on(Role, "iam:PassRole") : [],
    VpcConfig
      ? on(
          "*",
          "ec2:DescribeSecurityGroups",
          "ec2:DescribeSubnets",
          "ec2:DescribeVpcs",
          "ec2:DescribeNetworkInterfaces",
          "ec2:GetSecurityGroupsForVpc",
        )
      : [],
  ].flat();
}

/** What CloudFormation does, in the deployer's name, in the life of a stack with this template. */
export function needsOfTemplate(stackName: string, { Resources }: Template): Need[] {
  return Object.entries(Resources as Record<string, Resource>).flatMap(([logicalId, { Type, Properties }]): Need[] => {
    const { ServiceToken, Code } = Properties;
    if (Type.startsWith("Custom::")) {
      const resource =
        typeof ServiceToken === "string" ? ServiceToken : arn("lambda", `function:${stackName}-Function-1`);
      return [{ action: resource.includes(":sns:") ? "sns:Publish" : "lambda:InvokeFunction", resource }];
    }
    const provisioning = PROVISIONING[Type]?.(`${stackName}-${logicalId}-1`);
    if (!provisioning) throw new Error(`What it takes to deploy an ${Type} is not known here.`);
    const keys = {
      "iam:PassedToService": "lambda.amazonaws.com",
      "iam:PermissionsBoundary": Properties.PermissionsBoundary,
    };
    return [
      ...needsOfSettings(`${stackName}-${logicalId}-1`, Properties).map((need) => ({ ...need, keys })),
      ...provisioning.flatMap(([resource, actions]) =>
        actions.split(" ").map((name) => ({ action: `${resource.split(":")[2]}:${name}`, resource, keys })),
      ),
      ...(Code?.S3Bucket ? [{ action: "s3:GetObject", resource: `arn:aws:s3:::${Code.S3Bucket}/${Code.S3Key}` }] : []),
    ];
  });
}

function needsOfCall(call: Call): Need[] {
  const { action, input } = call;
  if (action === "sts:GetCallerIdentity") return [];
  if (action.startsWith("s3:PUT /"))
    return [{ action: "s3:PutObject", resource: action.replace("s3:PUT /", "arn:aws:s3:::") }];
  if (!action.startsWith("cloudformation:")) return needsOf(call);
  const stackName = String(input.StackName).replace(/^arn:.*:stack\/|\/.*/g, "");
  const tagging = Object.keys(input).some((key) => key.startsWith("Tags")) ? ["TagResource", "UntagResource"] : [];
  const resource = arn("cloudformation", `stack/${stackName}/1`);
  return [
    ...[action, ...tagging.map((name) => `cloudformation:${name}`)].map((it) => ({ action: it, resource })),
    ...(typeof input.RoleARN === "string" ? [{ action: "iam:PassRole", resource: input.RoleARN }] : []),
    ...(typeof input.TemplateBody === "string" ? needsOfTemplate(stackName, JSON.parse(input.TemplateBody)) : []),
  ];
}

/** The documented statements, in the tests' account, with the docs' sample names replaced by a test's. */
export function documentedPolicy(names: Record<string, string> = {}): Policy {
  const statements = statementsOf(pageAt("docs/lambda-mode.md"));
  const text = Object.entries({ "123456789012": "000000000000", ...names }).reduce(
    (all, [sample, name]) => all.replaceAll(sample, name),
    JSON.stringify(statements, (key, value: unknown) => (key === "Sid" ? undefined : value)),
  );
  return new Policy(JSON.parse(text));
}

/** The same policy, as an organisation would write it: it refuses to make or to change any role without the boundary. */
export function requiringBoundary({ statements }: Policy): Policy {
  const guarded = /^iam:(CreateRole|(Put|Delete)RolePolicy|PutRolePermissionsBoundary)$/;
  const Condition = { StringEquals: { "iam:PermissionsBoundary": BOUNDARY } };
  const split = statements.flatMap((statement) => {
    const actions = [statement.Action].flat();
    return [
      { ...statement, Action: actions.filter((it) => !guarded.test(it)) },
      { ...statement, Action: actions.filter((it) => guarded.test(it)), Condition },
    ];
  });
  return new Policy(split.filter(({ Action }) => Action.length));
}

/**
 * Denies the deployer whatever the policy does not allow, until the faults are cleared. Functions have their own roles.
 * Returns the list that collects the denials.
 */
export function enforce(aws: LocalAws, policy: Policy): string[] {
  const denied: string[] = [];
  const isDenied = (call: Call) => {
    if (call.accessKeyId === aws.account) return false;
    const lacking = policy.denied(needsOfCall(call));
    denied.push(...lacking);
    return lacking.length > 0;
  };
  aws.faults.deny("*", { when: isDenied });
  return denied;
}

/** Runs each test of a suite under the documented policy, and fails it for any denial. Each begins with no faults or calls. */
export function enforceInEachTest(aws: () => LocalAws): void {
  let denied: string[];
  beforeEach(() => {
    denied = enforce(aws(), documentedPolicy({ "shop*": "*" }));
  });
  afterEach(() => {
    aws().faults.clear();
    aws().calls.length = 0;
    assert.deepEqual(denied, [], "the documented policy must allow the deployer all this");
  });
}
