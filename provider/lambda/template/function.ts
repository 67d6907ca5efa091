import { readFileSync } from "node:fs";
import { digest, packageFile, type JsonObject } from "../../primitives";
import type { BuiltInType } from "../../resources";
import { encode, OWN_STACK_VARIABLE, REQUEST_PROPERTY } from "../handler";
import type { FunctionSettings } from "./governance";
import { LOG_RETENTION_DAYS } from "./parameters";
import { handoverPolicy, lifecyclePolicy, policyOf, VPC_STATEMENT, type RoleParts } from "./role";

export const FUNCTION_ARN = { "Fn::GetAtt": ["Function", "Arn"] };

/** The longest that Lambda allows. */
export const MAX_FUNCTION_SECONDS = 900;

/** Whether a function is shared, and so serves templates too, or is a component's own. */
export type FunctionUse = "shared" | "own";

/** Where the build puts a built-in's code. */
export const handlerFile = (type: BuiltInType, use: FunctionUse = "shared"): string =>
  packageFile(`dist/handlers/${use}/${type}.js`);

export const builtInCode = (type: BuiltInType, use: FunctionUse): string =>
  readFileSync(handlerFile(type, use), "utf8");

export interface FunctionParts extends RoleParts {
  type: string;
  code: JsonObject;
  /** A shared function has its settings from the template's parameters. */
  settings?: FunctionSettings | "parameters";
}

/** The parameter behind each setting. The template has the conditions `Has<parameter>` and `MakesRole`. */
const PARAMETER_OF = {
  permissionsBoundary: "PermissionsBoundary",
  functionRoleArn: "FunctionRoleArn",
  vpc: "SubnetIds",
};

const FROM_PARAMETERS = {
  permissionsBoundary: { Ref: "PermissionsBoundary" },
  functionRoleArn: { Ref: "FunctionRoleArn" },
  vpc: { subnetIds: { Ref: "SubnetIds" }, securityGroupIds: { Ref: "SecurityGroupIds" } },
};

/** Conditionals that are decided now for a component's own function, and by CloudFormation for a shared function. */
function conditionalsFor(settings: NonNullable<FunctionParts["settings"]>) {
  const isShared = settings === "parameters";
  const values = isShared ? FROM_PARAMETERS : settings;
  return {
    isShared,
    values,
    ifSet: (key: keyof FunctionSettings, value: unknown, otherwise?: unknown): unknown => {
      if (!isShared) return values[key] ? value : otherwise;
      return { "Fn::If": [`Has${PARAMETER_OF[key]}`, value, otherwise ?? { Ref: "AWS::NoValue" }] };
    },
    onlyIf: (Condition: "MakesRole" | "HasSubnetIds", resource: JsonObject): JsonObject | undefined => {
      if (isShared) return { Condition, ...resource };
      return (Condition === "MakesRole" ? !values.functionRoleArn : values.vpc) ? resource : undefined;
    },
  };
}

/** A resource that carries a request to a function. It is retained, so it gets no Delete that could get stuck. */
export function requestResource(
  type: string,
  ServiceToken: unknown,
  request: string,
  seconds: number,
): { Properties: JsonObject } & JsonObject {
  const Properties: JsonObject = { ServiceToken, ServiceTimeout: seconds, [REQUEST_PROPERTY]: request };
  return { Type: `Custom::${type}`, DeletionPolicy: "Retain", UpdateReplacePolicy: "Retain", Properties };
}

/**
 * A function in a VPC goes Inactive after 14 idle days, and its next call fails. A component then tries again, but a
 * user's template cannot. So this rule calls a shared function, which drops the event since it has no ResponseURL.
 */
const TIMER = {
  Type: "AWS::Events::Rule",
  Properties: { ScheduleExpression: "rate(1 day)", Targets: [{ Id: "1", Arn: FUNCTION_ARN }] },
};

const TIMER_PERMISSION = {
  Type: "AWS::Lambda::Permission",
  Properties: {
    Action: "lambda:InvokeFunction",
    FunctionName: { Ref: "Function" },
    Principal: "events.amazonaws.com",
    SourceArn: { "Fn::GetAtt": ["Timer", "Arn"] },
  },
};

/** The resources of one function: itself, its log group, and its role unless it is given one. */
export function functionResources({ type, code, statements, handsOver, settings = {} }: FunctionParts): JsonObject {
  const { isShared, values, ifSet, onlyIf } = conditionalsFor(settings);
  const VpcConfig = { SubnetIds: values.vpc?.subnetIds, SecurityGroupIds: values.vpc?.securityGroupIds };
  const allowed = [...statements, ifSet("vpc", VPC_STATEMENT)].filter(Boolean);
  const PolicyDocument = lifecyclePolicy(allowed, { "Fn::GetAtt": ["LogGroup", "Arn"] });
  const trust = { Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" };
  const role = {
    AssumeRolePolicyDocument: policyOf([trust]),
    PermissionsBoundary: ifSet("permissionsBoundary", values.permissionsBoundary),
    Policies: [{ PolicyName: "lifecycle", PolicyDocument }],
  };
  // This is a separate policy, because a role that named its own function would be a circular dependency.
  const handover = { PolicyName: "handover", Roles: [{ Ref: "Role" }], PolicyDocument: handoverPolicy(FUNCTION_ARN) };
  // A function with no route to S3 cannot reply. This empty request finds that out in minutes, before any work begins.
  const replyCheck = requestResource("ReplyCheck", FUNCTION_ARN, encode({ format: 1 }), 180);

  const resources = {
    LogGroup: {
      Type: "AWS::Logs::LogGroup",
      Properties: { RetentionInDays: isShared ? { Ref: "LogRetentionDays" } : LOG_RETENTION_DAYS },
    },
    Role: onlyIf("MakesRole", { Type: "AWS::IAM::Role", Properties: role }),
    Handover: handsOver && onlyIf("MakesRole", { Type: "AWS::IAM::Policy", Properties: handover }),
    Function: {
      Type: "AWS::Lambda::Function",
      Properties: {
        // A changed description gives the function new credentials. With its old ones, it may be denied for minutes.
        Description: `Custom::${type}, by pulumi-aws-custom-resources${isShared ? "" : ` (role ${digest(role)})`}`,
        Runtime: "nodejs24.x",
        Handler: "index.handler",
        MemorySize: 512,
        Timeout: MAX_FUNCTION_SECONDS,
        Role: ifSet("functionRoleArn", values.functionRoleArn, { "Fn::GetAtt": ["Role", "Arn"] }),
        VpcConfig: ifSet("vpc", VpcConfig),
        Environment: isShared ? { Variables: { [OWN_STACK_VARIABLE]: { Ref: "AWS::StackId" } } } : undefined,
        LoggingConfig: { LogGroup: { Ref: "LogGroup" } },
        Code: code,
      },
    },
    Timer: isShared && onlyIf("HasSubnetIds", TIMER),
    AllowTimer: isShared && onlyIf("HasSubnetIds", TIMER_PERMISSION),
    ReplyCheck: onlyIf("HasSubnetIds", { ...replyCheck, Properties: { ...replyCheck.Properties, VpcConfig } }),
  };
  return Object.fromEntries(Object.entries(resources).filter(([, resource]) => resource));
}
