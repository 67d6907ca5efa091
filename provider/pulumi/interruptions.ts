// What a killed deployment has done and not stored. The component's stack may tell, or else the lifecycle.
import { isDenied, isNotFound, messageOf } from "../aws";
import { parse } from "../lifecycle";
import type { DecisionFacts } from "./decision";
import { hasDelete } from "./deletes";
import { lambdaMode } from "./load-lifecycle";
import { callOf, openStoredContext, newResourceIdOf, stackKeyOf } from "./operations";
import { hasUnknown, parseHistory, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** Whether a job's delete has begun. Pulumi then still has the job, but not what it made. */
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
    // A deployer who may not look learns nothing, and goes on.
    if (isDenied(error) || isNotFound(error)) return false;
    log.warn(`Cannot tell whether an interrupted deployment has deleted this: ${messageOf(error)}`);
    return false;
  }
}

/** For a preview: whether an operation has begun, so that `up` may take its result. A new resource has no `id` yet. */
export async function wasBegun(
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
      return (await scope.hooks.wasBegun?.((await parse(scope.lifecycle, call.input)) as never, context)) ?? false;
    const key = await lambdaMode.readLastCallKey(lambda.stackId, context, false);
    return key === undefined || key === (await stackKeyOf(scope, news, call));
  } catch {
    // Whatever keeps a preview from looking is for the run to say.
    return false;
  }
}
