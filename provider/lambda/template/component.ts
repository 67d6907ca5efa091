import { digest, mapEntries } from "../../primitives";
import { encode, pack, RESPONSE_ATTRIBUTE, ROLE_PROPAGATION_SECONDS, type ComponentRequest } from "../handler";
import { FUNCTION_ARN, functionResources, requestResource, type FunctionParts } from "./function";
import { fits, type Template } from "./template";

/** The longest that CloudFormation waits. */
const MAX_SERVICE_TIMEOUT = 3600;
/** Extra time for the function to start and to reply. */
const SPARE_SECONDS = 90;

/**
 * A component's stack: one resource that carries one request to a function, shared or its own.
 *
 * Each request is a new resource, so the function only ever sees a Create. The one before is dropped without a Delete.
 * So no rollback, no clean-up and no deletion of the stack runs anything, or can get stuck.
 *
 * @param outputs What the stack keeps beside the response.
 * @param workSeconds How long the request's work can take.
 */
export function componentTemplate(
  type: string,
  request: ComponentRequest,
  outputs: Record<string, string>,
  tokenOrFunction: string | FunctionParts,
  workSeconds = 0,
): Template {
  const shared = typeof tokenOrFunction === "string";
  const logicalId = `Request${digest(request, shared && tokenOrFunction)}`;
  const own = shared ? {} : functionResources(tokenOrFunction);
  const needs = ["Handover", "ReplyCheck"].filter((name) => name in own);
  const seconds = Math.min(workSeconds + ROLE_PROPAGATION_SECONDS + SPARE_SECONDS, MAX_SERVICE_TIMEOUT);
  const templateWith = (text: string): Template => ({
    Description: `Custom::${type} for a Pulumi component, which updates and deletes this stack`,
    Resources: {
      ...own,
      [logicalId]: {
        ...requestResource(type, shared ? tokenOrFunction : FUNCTION_ARN, text, seconds),
        DependsOn: needs.length ? needs : undefined,
      },
    },
    Outputs: {
      ...mapEntries(outputs, (name, Value) => [name, { Value }]),
      Response: { Value: { "Fn::GetAtt": [logicalId, RESPONSE_ATTRIBUTE] } },
    },
  });
  const template = templateWith(encode(request));
  return shared || fits(template) ? template : templateWith(pack(request));
}

/** Why a stack in this region cannot use a service token. Given an account, the function must be in it. */
export function problemInToken(token: unknown, region: string, account?: string): string | undefined {
  const [, itsRegion, itsAccount = ""] =
    /^arn:[\w-]+:(?:lambda|sns):([\w-]+):(\d{12}):[\w:$.-]+$/.exec(String(token)) ?? [];
  if (!itsRegion) return "serviceToken: must be the ARN of a Lambda function or an SNS topic.";
  if (itsRegion !== region) {
    return `serviceToken: is in ${itsRegion}, and a stack in ${region} cannot use it. Set region, or deploy the function there too.`;
  }
  if (account === undefined || account === itsAccount) return undefined;
  return `serviceToken: would do the work in the account ${itsAccount}, and this deploys to ${account}. Give the component an aws.Provider for that account.`;
}
