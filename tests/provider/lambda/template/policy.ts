// As much of IAM as our roles use: statements that allow, with wildcards and four condition operators.
import type { Permission } from "../../../../provider/lifecycle";
import { statementOf } from "../../../../provider/lambda/template/role";
import type { Template } from "../../../../provider/lambda/template/template";
import type { Call } from "../../../support/local-aws";
import { resourcesOf, type Deployment } from "./intrinsics";

type OneOrMore = string | string[];

interface Statement {
  Effect: string;
  Action: OneOrMore;
  Resource: OneOrMore;
  Condition?: Record<string, Record<string, OneOrMore>>;
}

/** One question to IAM. */
export interface Need {
  action: string;
  resource: string;
  /** The request's condition keys. */
  keys?: Record<string, string | undefined>;
}

/** AWS checks these actions as part of other calls, so no call has their name. */
const CHECKED_BY_AWS = /^(iam:PassRole|ecs:TagResource|kms:Decrypt|logs:CreateLogStream|logs:PutLogEvents)$/;

function isLike(pattern: string, text: string): boolean {
  const source = pattern.replace(/[^\w]/g, (character) => ({ "*": ".*", "?": "." })[character] ?? `\\${character}`);
  return new RegExp(`^${source}$`, "s").test(text);
}

/** In an ARN's first five parts, a wildcard stops at the colon. */
function isLikeArn(pattern: string, arn: string): boolean {
  const partsOf = (text: string) => /^([^:]*):([^:]*):([^:]*):([^:]*):([^:]*):(.*)$/s.exec(text)?.slice(1);
  const [patterns, parts] = [partsOf(pattern), partsOf(arn)];
  return patterns && parts ? patterns.every((it, at) => isLike(it, parts[at]!)) : pattern === arn;
}

const OPERATORS: Record<string, (wanted: string, given: string) => boolean> = {
  StringEquals: (wanted, given) => wanted === given,
  StringLike: isLike,
  ArnEquals: isLikeArn,
  ArnLike: isLikeArn,
};

const some = (values: OneOrMore, test: (value: string) => boolean) => [values].flat().some(test);
const covers = (granted: string, action: string) => isLike(granted.toLowerCase(), action.toLowerCase());

function allows({ Action, Resource, Condition = {} }: Statement, { action, resource, keys = {} }: Need): boolean {
  const holds = (operator: string, wanted: OneOrMore, given: string | undefined) =>
    given !== undefined && some(wanted, (it) => OPERATORS[operator]!(it, given));
  return (
    some(Action, (it) => covers(it, action)) &&
    some(Resource, (it) => it === "*" || isLikeArn(it, resource)) &&
    Object.entries(Condition).every(([operator, block]) =>
      Object.entries(block).every(([key, wanted]) => holds(operator, wanted, keys[key])),
    )
  );
}

/** What IAM is asked for one call, with the condition keys that AWS gives each action. */
export function needsOf({ action: own, input, resources, permissions, account, region }: Call): Need[] {
  const cluster = String(input.cluster ?? "default");
  const clusterArn = cluster.startsWith("arn:") ? cluster : `arn:aws:ecs:${region}:${account}:cluster/${cluster}`;
  const inCluster = { "ecs:cluster": clusterArn };
  const via = permissions.some(({ action }) => action.startsWith("secretsmanager:")) ? "secretsmanager" : "ssm";
  const keysOf: Record<string, Need["keys"]> = {
    "ecs:RunTask": inCluster,
    "ecs:ListTasks": inCluster,
    "ecs:DescribeTasks": inCluster,
    "ecs:StopTask": inCluster,
    "ecs:TagResource": { "ecs:CreateAction": own === "ecs:RunTask" ? "RunTask" : undefined },
    "iam:PassRole": { "iam:PassedToService": own === "ecs:RunTask" ? "ecs-tasks.amazonaws.com" : undefined },
    "kms:Decrypt": { "kms:ViaService": own.startsWith("ssm:") ? `${via}.${region}.amazonaws.com` : undefined },
  };
  // A call that a test's fault has hit never got as far as IAM.
  const asked = permissions.length ? permissions : resources.map((resource) => ({ action: own, resource }));
  return asked.map((need) => ({ ...need, keys: keysOf[need.action] }));
}

/**
 * What a role may do.
 *
 * @example
 * const policy = Policy.inTemplate(sharedTemplate("ECSRunTask"), { parameters: { PassRoleArns: "" } });
 * assert.deepEqual(policy.denied(aws.calls), []);
 */
export class Policy {
  constructor(readonly statements: Statement[]) {
    for (const statement of statements) {
      const { Effect, Action, Resource, Condition = {}, ...rest } = statement;
      const wellFormed =
        Effect === "Allow" &&
        !Object.keys(rest).length &&
        Object.keys(Condition).every((operator) => operator in OPERATORS) &&
        [Action, Resource].every((values) => [values].flat().length && [values].flat().every(Boolean));
      if (!wellFormed) throw new Error(`This statement is malformed, or beyond us: ${JSON.stringify(statement)}`);
    }
  }

  /** All that the template's roles and policies grant. */
  static inTemplate(template: Template, deployment?: Deployment): Policy {
    type Document = { PolicyDocument?: { Statement: Statement[] }; Policies?: Document[] };
    const resources = Object.values(resourcesOf(template, deployment)) as { Type: string; Properties: Document }[];
    const documents = resources
      .filter(({ Type }) => Type.startsWith("AWS::IAM::"))
      .flatMap(({ Properties }) => Properties.Policies ?? [Properties]);
    return new Policy(documents.flatMap(({ PolicyDocument }) => PolicyDocument?.Statement ?? []));
  }

  /** What a lifecycle asks for. */
  static of(permissions: Permission[]): Policy {
    return new Policy(permissions.map(statementOf) as unknown as Statement[]);
  }

  allows(need: Need): boolean {
    return this.statements.some((statement) => allows(statement, need));
  }

  /** What these calls need and the role lacks, as `action on resource`. */
  denied(calls: (Call | Need)[]): string[] {
    const lacking = flatten(calls).filter((need) => !this.allows(need));
    return [...new Set(lacking.map(({ action, resource }) => `${action} on ${resource}`))];
  }

  /** The granted actions that none of these calls needs, but for those that AWS checks by itself. */
  unused(calls: (Call | Need)[]): string[] {
    const used = [...new Set(flatten(calls).map(({ action }) => action))];
    const granted = [...new Set(this.statements.flatMap(({ Action }) => Action))];
    return granted.filter((it) => !CHECKED_BY_AWS.test(it) && !used.some((action) => covers(it, action)));
  }
}

const flatten = (calls: (Call | Need)[]) => calls.flatMap((it) => ("permissions" in it ? needsOf(it) : [it]));
