// The templates of functions that many stacks share. Their parameters narrow the role.
import type { JsonObject } from "../../primitives";
import { TASK_ACTIONS, type BuiltInType } from "../../resources";
import { builtInCode, FUNCTION_ARN, functionResources } from "./function";
import { accepts, PARAMETER_ARN, PARAMETERS, type Parameter, type ParameterName } from "./parameters";
import { statementOf, type RoleParts } from "./role";
import type { Template } from "./template";

const ref = (Ref: ParameterName) => ({ Ref });
/** IAM refuses a statement without resources, so a statement is left out when its list is empty. */
const ifGiven = (name: ParameterName, statement: JsonObject) => ({
  "Fn::If": [`Has${name}`, statement, { Ref: "AWS::NoValue" }],
});

/** An ARN for each of the paths. A template has no loop, but can join a list and split it again. */
function parameterArns(suffix: string): JsonObject {
  const joined = { "Fn::Join": [`${suffix},${PARAMETER_ARN}`, ref("ParameterPaths")] };
  return { "Fn::Split": [",", { "Fn::Join": ["", [PARAMETER_ARN, joined, suffix]] }] };
}

const readStatements = (actions: string[]) => [
  ...["", "/*"].map((suffix) => statementOf({ actions, resources: parameterArns(suffix) })),
  statementOf({
    actions: ["kms:Decrypt"],
    resources: ref("KmsKeyArns"),
    conditions: { StringLike: { "kms:ViaService": ["ssm.*", "secretsmanager.*"] } },
  }),
  ifGiven(
    "SecretArns",
    statementOf({ actions: ["ssm:GetParameters"], resources: [`${PARAMETER_ARN}/aws/reference/secretsmanager/*`] }),
  ),
  ifGiven("SecretArns", statementOf({ actions: ["secretsmanager:GetSecretValue"], resources: ref("SecretArns") })),
];

const inAccount = (service: string, region: string, resource: string) => ({
  "Fn::Sub": `arn:\${AWS::Partition}:${service}:${region}:\${AWS::AccountId}:${resource}`,
});
const detectRollbackStatement = statementOf({
  actions: ["cloudformation:DescribeStackEvents"],
  resources: inAccount("cloudformation", "${AWS::Region}", "stack/*"),
});
const inClusters = {
  ArnLike: { "ecs:cluster": { "Fn::If": ["AnyCluster", inAccount("ecs", "*", "cluster/*"), ref("ClusterArns")] } },
};

interface Role {
  parameters: ParameterName[];
  statements: JsonObject[];
  conditions?: JsonObject;
  handsOver?: boolean;
}

const ROLES: Record<BuiltInType, Role> = {
  SsmParseDict: {
    parameters: ["ParameterPaths", "KmsKeyArns", "SecretArns"],
    statements: readStatements(["ssm:GetParameters", "ssm:GetParametersByPath"]),
  },
  GuGetSSMParameter: {
    parameters: ["ParameterPaths", "KmsKeyArns", "SecretArns"],
    statements: readStatements(["ssm:GetParameters"]),
  },
  ECSRunTask: {
    handsOver: true,
    parameters: ["ClusterArns", "PassRoleArns"],
    conditions: { AnyCluster: { "Fn::Equals": [{ "Fn::Join": ["", ref("ClusterArns")] }, "*"] } },
    statements: [
      statementOf({ actions: TASK_ACTIONS.readDefinition }),
      statementOf({
        actions: [...TASK_ACTIONS.start, ...TASK_ACTIONS.list, ...TASK_ACTIONS.watch],
        conditions: inClusters,
      }),
      statementOf({ actions: TASK_ACTIONS.tag, conditions: { StringEquals: { "ecs:CreateAction": "RunTask" } } }),
      statementOf({ actions: TASK_ACTIONS.readLog }),
      ifGiven(
        "PassRoleArns",
        statementOf({
          actions: ["iam:PassRole"],
          resources: ref("PassRoleArns"),
          // The role of a managed EBS volume goes to ECS itself.
          conditions: { StringEquals: { "iam:PassedToService": ["ecs-tasks.amazonaws.com", "ecs.amazonaws.com"] } },
        }),
      ),
    ],
  },
  AwsCustomResource: {
    handsOver: true,
    parameters: ["Actions"],
    statements: [statementOf({ actions: ref("Actions") })],
  },
};

const COMMON_PARAMETERS: ParameterName[] = [
  "ExportPrefix",
  "LogRetentionDays",
  "PermissionsBoundary",
  "FunctionRoleArn",
  "SubnetIds",
  "SecurityGroupIds",
];

export function parametersOf(type: BuiltInType): Map<ParameterName, Parameter> {
  return new Map([...ROLES[type].parameters, ...COMMON_PARAMETERS].map((name) => [name, PARAMETERS[name]]));
}

export function sharedRole(type: BuiltInType): RoleParts {
  const { statements, handsOver = false } = ROLES[type];
  return { statements: [...statements, detectRollbackStatement], handsOver };
}

const isEmpty = (name: ParameterName) => ({
  "Fn::Equals": [PARAMETERS[name].Type === "String" ? ref(name) : { "Fn::Join": ["", ref(name)] }, ""],
});

/** The template of a built-in's function, which exports its service token. */
export function sharedTemplate(type: BuiltInType): Template {
  const given = [...parametersOf(type)]
    .filter(([name, parameter]) => accepts(parameter, "") && name !== "SecurityGroupIds")
    .map(([name]) => [`Has${name}`, { "Fn::Not": [isEmpty(name)] }] as const);
  const code = { ZipFile: builtInCode(type, "shared") };
  return {
    Description: `The function behind Custom::${type}, by pulumi-aws-custom-resources`,
    Parameters: Object.fromEntries(parametersOf(type)),
    Conditions: { ...ROLES[type].conditions, ...Object.fromEntries(given), MakesRole: isEmpty("FunctionRoleArn") },
    Resources: functionResources({ type, code, ...sharedRole(type), settings: "parameters" }),
    Outputs: {
      ServiceToken: { Value: FUNCTION_ARN, Export: { Name: { "Fn::Sub": `\${ExportPrefix}-${type}ServiceToken` } } },
    },
  };
}
