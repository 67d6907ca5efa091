import { UnknownOutcomeError } from "../../aws";
import { parse, type Context, type JsonResult, type LifecycleCall } from "../../lifecycle";
import { digest, same, type JsonObject } from "../../primitives";
import type { ComponentResponse } from "../handler";
import type { Template } from "../template";
import { withAdvice } from "./advice";
import { adviceOnFailedCall, deployedGovernance, buildTemplate, type LambdaResource } from "./lambda-resource";
import { Stack, type StackOutputs } from "./stack";

const responseIn = ({ Response }: StackOutputs) => JSON.parse(Response ?? "{}") as ComponentResponse;

/**
 * The response to the stack's last call, if that had this key and has succeeded, or else that call's state. Unless told to
 * wait, this takes a stack that is busy to be running it.
 */
export async function readResponse(
  stackId: string,
  context: Context,
  key: string,
  wait: boolean,
): Promise<JsonResult | "running" | "none" | "unknown"> {
  const stack = new Stack(stackId, context);
  const outputs = (await stack.readOutputsUnlessBusy()) ?? (wait ? await stack.readOutputs() : undefined);
  if (!outputs) return "running";
  const { id, data, failure, isUnknown } = responseIn(outputs);
  if (outputs.Key !== key || failure) return "none";
  return isUnknown ? "unknown" : { id, data };
}

/**
 * Has a function run a call, through the component's stack. Without a call, it only sets that stack up.
 *
 * @param key The same for all calls that would do the same work. The stack keeps it beside the response.
 */
export async function runInLambda(given: LambdaResource, call?: LifecycleCall, key = digest()): Promise<JsonResult> {
  const { lifecycle, context } = given;
  const before = await new Stack(given.stackId, context).readOutputs();
  const isDelete = call?.operation === "delete";
  // A delete gets the old stored settings, and must not undo the governance settings that its replacement has deployed.
  const resource = isDelete ? { ...given, governance: deployedGovernance(before, given.governance) } : given;

  // CloudFormation carries on when Pulumi is killed, so the stack may already have made this change.
  const keyInEarlierReleases = digest(call?.changeId, call?.input);
  const last = before.Key === key || before.Key === keyInEarlierReleases ? responseIn(before) : undefined;
  // Pulumi stores nothing about a failed delete, so the retry has the same key, and must run all the same.
  const hasFailed = last?.undeliverable ?? (isDelete && last?.failure);
  const isAlreadyDone = call && !lifecycle.readOnly && last && !hasFailed;
  if (isAlreadyDone) {
    context.log.info("Not run again: the component's CloudFormation stack has already finished this change.");
    if (!isDelete) await applyGovernance(resource, before, key);
  }
  const {
    id,
    data,
    withheld,
    warnings = [],
    undeliverable,
    isUnknown,
    failure,
  } = responseIn(isAlreadyDone ? before : await deploy(resource, await buildTemplate(resource, before, key, call)));

  if (isUnknown) throw new UnknownOutcomeError(undeliverable);
  // What a create has made is stored without its data, so that it can be finished or deleted like any other resource.
  if (undeliverable && call?.operation === "create" && lifecycle.delete) return { id, failure: undeliverable };
  if (undeliverable && !isDelete) throw new Error(undeliverable);
  if (!resource.quiet) for (const warning of warnings) context.log.warn(warning);
  if (!withheld) return { id, data, failure };
  const secrets = (await lifecycle.fetchSecrets?.(
    await parse(lifecycle, call?.input),
    context,
    data ?? {},
  )) as JsonObject;
  return { id, data: { ...data, ...secrets }, secret: Object.keys(secrets), failure };
}

function deploy(resource: LambdaResource, template: Template): Promise<StackOutputs> {
  const stack = new Stack(resource.stackId, resource.context, resource.governance);
  return stack.deploy(template).catch(async (error: unknown) => {
    throw withAdvice(error, await adviceOnFailedCall(error, resource));
  });
}

/**
 * Deploys governance settings that changed after the call was made.
 * The stack keeps its response, in case of another kill.
 */
async function applyGovernance(resource: LambdaResource, before: StackOutputs, key: string): Promise<void> {
  if (same(deployedGovernance(before), resource.governance ?? {})) return;
  const template = await buildTemplate(resource, before, key);
  await deploy(resource, { ...template, Outputs: { ...template.Outputs, Response: { Value: before.Response } } });
}
