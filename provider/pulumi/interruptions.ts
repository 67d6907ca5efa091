// Finds out what a killed deployment did and never stored, from the CloudFormation stack or from the lifecycle's hooks.
import { isDenied, isNotFound, messageOf } from "../aws";
import { parse } from "../lifecycle";
import type { DecisionFacts } from "./decision";
import { hasDelete } from "./deletes";
import { lambdaMode } from "./load-lifecycle";
import { callOf, openStoredContext, newResourceIdOf, stackKeyOf } from "./operations";
import { hasUnknown, parseHistory, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** Whether a job's delete has begun. The job is then still in Pulumi's state, but what it created may be gone. */
export async function wasDeleted(
  scope: Scope,
  id: string,
  olds: Outputs,
  preview: boolean,
): Promise<DecisionFacts["wasDeleted"]> {
  const { lifecycle, hooks, log } = scope;
  if (!olds.nonce || !(olds.lambda ?? hooks.wasDeleted)) return false;
  try {
    if (!(await hasDelete(scope, olds))) return false;
    const context = await openStoredContext(scope, olds);
    if (olds.lambda) {
      const key = await lambdaMode.readLastCallKey(olds.lambda.stackId, context, !preview);
      if (key === undefined) return "unknown";
      if (key.startsWith(await stackKeyOf(scope, olds, { operation: "delete", changeId: "" }))) return true;
    }
    const deletion = { ...context, ...callOf(scope, "delete", id, olds, olds), id: olds.physicalId ?? id };
    const since = parseHistory(olds.history).runs.at(-1)?.time;
    const properties = (await parse(lifecycle, olds.properties)) as never;
    return await hooks.wasDeleted?.(properties, deletion, (olds.data ?? {}) as never, since);
  } catch (error) {
    // Missing permission to look must not block the deployment, so assume that nothing was deleted.
    if (isDenied(error) || isNotFound(error)) return false;
    log.warn(
      `Cannot tell whether an interrupted deployment has deleted this resource, so it is assumed to exist: ${messageOf(error)}`,
    );
    return false;
  }
}

/** For a preview: whether an operation has begun, so that `up` may reuse its result. A new resource has no `id` yet. */
export async function wasStarted(
  scope: Scope,
  operation: "create" | "update",
  id: string | undefined,
  news: Inputs,
  olds?: Partial<Outputs>,
): Promise<boolean> {
  const { nonce, properties, aws, lambda } = news;
  if (hasUnknown([nonce, properties, aws, lambda])) return false;
  const call = callOf(scope, operation, id ?? newResourceIdOf(scope, news), news, olds);
  try {
    const context = { ...(await scope.context()), ...call };
    if (!lambda)
      return (await scope.hooks.wasStarted?.((await parse(scope.lifecycle, call.input)) as never, context)) ?? false;
    const key = await lambdaMode.readLastCallKey(lambda.stackId, context, false);
    return key === undefined || key === (await stackKeyOf(scope, news, call));
  } catch {
    // The preview goes on. If the problem matters, the run itself reports it.
    return false;
  }
}
