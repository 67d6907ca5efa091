import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { JsonObject } from "../lifecycle/json";
import type { HandlerType } from "../lifecycles/built-ins";

export const FUNCTION_ARN = { "Fn::GetAtt": ["Function", "Arn"] };
export const LOG_RETENTION_DAYS = 30;

/** Where the build puts a built-in's code. */
export const handlerFile = (type: HandlerType): string =>
  join(dirname(require.resolve("pulumi-aws-custom-resources/package.json")), "dist", "handlers", `${type}.js`);

export const builtInCode = (type: HandlerType): string => readFileSync(handlerFile(type), "utf8");

/** An IAM statement, from a lifecycle's permission or from one whose parts come from the template's parameters. */
export function statementOf(permission: { actions: unknown; resources?: unknown; conditions?: unknown }): JsonObject {
  return {
    Effect: "Allow",
    Action: permission.actions,
    Resource: permission.resources ?? "*",
    Condition: permission.conditions,
  };
}

const policy = (Statement: unknown[]) => ({ Version: "2012-10-17", Statement });

export interface FunctionParts {
  type: string;
  code: JsonObject;
  statements: unknown[];
  /** Its work may outlast one invocation. */
  handsOver: boolean;
  retentionDays?: unknown;
}

/** One function, with its role and its log group. */
export function functionResources({ type, code, statements, handsOver, retentionDays }: FunctionParts): JsonObject {
  const ownLog = {
    actions: ["logs:CreateLogStream", "logs:PutLogEvents"],
    resources: { "Fn::GetAtt": ["LogGroup", "Arn"] },
  };
  const trust = { Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" };
  // A policy of its own, since the role cannot name a function that needs the role.
  const Handover = {
    Type: "AWS::IAM::Policy",
    Properties: {
      PolicyName: "handover",
      Roles: [{ Ref: "Role" }],
      PolicyDocument: policy([statementOf({ actions: ["lambda:InvokeFunction"], resources: FUNCTION_ARN })]),
    },
  };
  return {
    LogGroup: { Type: "AWS::Logs::LogGroup", Properties: { RetentionInDays: retentionDays ?? LOG_RETENTION_DAYS } },
    Role: {
      Type: "AWS::IAM::Role",
      Properties: {
        AssumeRolePolicyDocument: policy([trust]),
        Policies: [{ PolicyName: "lifecycle", PolicyDocument: policy([statementOf(ownLog), ...statements]) }],
      },
    },
    ...(handsOver ? { Handover } : {}),
    Function: {
      Type: "AWS::Lambda::Function",
      Properties: {
        Description: `Custom::${type}, by pulumi-aws-custom-resources`,
        Runtime: "nodejs24.x",
        Handler: "index.handler",
        MemorySize: 512,
        Timeout: 900,
        Role: { "Fn::GetAtt": ["Role", "Arn"] },
        LoggingConfig: { LogGroup: { Ref: "LogGroup" } },
        Code: code,
      },
    },
  };
}
