// The templates of functions that many stacks share. Their parameters narrow the role.
import type { JsonObject } from "../lifecycle/json";
import type { HandlerType } from "../lifecycles/built-ins";
import { builtInCode, FUNCTION_ARN, functionResources, LOG_RETENTION_DAYS, statementOf } from "./function";
import type { Template } from "./template";

const list = (Description: string, Default?: string) => ({ Type: "CommaDelimitedList", Description, Default });

const PARAMETERS = {
  ExportPrefix: {
    Type: "String",
    Description: "The token is exported as <prefix>-<Type>ServiceToken",
    Default: "custom-resources",
  },
  LogRetentionDays: { Type: "Number", Description: "How long the function's log is kept", Default: LOG_RETENTION_DAYS },
  ParameterPaths: {
    ...list("Parameters that may be read, with all below them, as in /shop/prod", "/*"),
    AllowedPattern: "(/[\\w.*-]+)+",
  },
  KmsKeyArns: list("Keys that may decrypt a SecureString", "*"),
  SecretArns: list("Secrets that may be read through /aws/reference/secretsmanager/", ""),
  ClusterArns: list("Clusters in which tasks may run", "*"),
  PassRoleArns: list("Task and execution roles that may be passed to ECS. Empty if the tasks have none"),
  Actions: list("IAM actions that the calls need, as in ec2:DescribeAddresses"),
};

export type ParameterName = keyof typeof PARAMETERS;

/** Lists that may be empty. IAM refuses a statement without resources, so theirs are then left out. */
const MAY_BE_EMPTY: ParameterName[] = ["SecretArns", "PassRoleArns"];

const ref = (Ref: ParameterName) => ({ Ref });
const ifGiven = (name: ParameterName, statement: JsonObject) => ({
  "Fn::If": [`Has${name}`, statement, { Ref: "AWS::NoValue" }],
});

/** An ARN for each of the paths. A template has no loop, but can join a list and split it again. */
function parameterArns(suffix: string): JsonObject {
  const prefix = "arn:*:ssm:*:*:parameter";
  const joined = { "Fn::Join": [`${suffix},${prefix}`, ref("ParameterPaths")] };
  return { "Fn::Split": [",", { "Fn::Join": ["", [prefix, joined, suffix]] }] };
}

const reading = (actions: string[]) => [
  ...["", "/*"].map((suffix) => statementOf({ actions, resources: parameterArns(suffix) })),
  statementOf({
    actions: ["kms:Decrypt"],
    resources: ref("KmsKeyArns"),
    conditions: { StringLike: { "kms:ViaService": "ssm.*" } },
  }),
  ifGiven("SecretArns", statementOf({ actions: ["secretsmanager:GetSecretValue"], resources: ref("SecretArns") })),
];

const regional = (service: string, resource: string) => ({
  "Fn::Sub": `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${resource}`,
});
const seeingRollbacks = statementOf({
  actions: ["cloudformation:DescribeStackEvents"],
  resources: regional("cloudformation", "stack/*"),
});
const inClusters = {
  ArnLike: { "ecs:cluster": { "Fn::If": ["AnyCluster", regional("ecs", "cluster/*"), ref("ClusterArns")] } },
};

const ROLES: Record<HandlerType, { parameters: ParameterName[]; statements: JsonObject[]; conditions?: JsonObject }> = {
  SsmParseDict: {
    parameters: ["ParameterPaths", "KmsKeyArns", "SecretArns"],
    statements: reading(["ssm:GetParameters", "ssm:GetParametersByPath"]),
  },
  GuGetSSMParameter: {
    parameters: ["ParameterPaths", "KmsKeyArns", "SecretArns"],
    statements: reading(["ssm:GetParameters"]),
  },
  ECSRunTask: {
    parameters: ["ClusterArns", "PassRoleArns"],
    conditions: { AnyCluster: { "Fn::Equals": [{ "Fn::Join": ["", ref("ClusterArns")] }, "*"] } },
    statements: [
      statementOf({ actions: ["ecs:DescribeTaskDefinition"] }),
      statementOf({
        actions: ["ecs:RunTask", "ecs:ListTasks", "ecs:DescribeTasks", "ecs:StopTask"],
        conditions: inClusters,
      }),
      statementOf({ actions: ["ecs:TagResource"], conditions: { StringEquals: { "ecs:CreateAction": "RunTask" } } }),
      statementOf({ actions: ["logs:GetLogEvents"] }),
      ifGiven(
        "PassRoleArns",
        statementOf({
          actions: ["iam:PassRole"],
          resources: ref("PassRoleArns"),
          conditions: { StringEquals: { "iam:PassedToService": "ecs-tasks.amazonaws.com" } },
        }),
      ),
      seeingRollbacks,
    ],
  },
  AwsCustomResource: {
    parameters: ["Actions"],
    statements: [statementOf({ actions: ref("Actions") }), seeingRollbacks],
  },
};

/** The template of a built-in's function, which exports its service token. */
export function sharedTemplate(type: HandlerType): Template {
  const { parameters, statements, conditions } = ROLES[type];
  const names: ParameterName[] = [...parameters, "ExportPrefix", "LogRetentionDays"];
  const given = MAY_BE_EMPTY.filter((name) => names.includes(name)).map(
    (name) => [`Has${name}`, { "Fn::Not": [{ "Fn::Equals": [{ "Fn::Join": ["", ref(name)] }, ""] }] }] as const,
  );
  const code = { ZipFile: builtInCode(type) };
  return {
    Description: `The function behind Custom::${type}, by pulumi-aws-custom-resources`,
    Parameters: Object.fromEntries(names.map((name) => [name, PARAMETERS[name]])),
    Conditions: given.length ? { ...conditions, ...Object.fromEntries(given) } : undefined,
    Resources: functionResources({
      type,
      code,
      statements,
      handsOver: type === "ECSRunTask",
      retentionDays: ref("LogRetentionDays"),
    }),
    Outputs: {
      ServiceToken: { Value: FUNCTION_ARN, Export: { Name: { "Fn::Sub": `\${ExportPrefix}-${type}ServiceToken` } } },
    },
  };
}
