// Runs a lifecycle's operations, in this process or through the component's stack.
import { randomUUID } from "node:crypto";
import { isDenied, isNotFound, messageOf } from "../aws";
import { startOrPoll, replacementKeyOf, isPending, parse, splitSecrets, pollDelayMs, resourceIdOf } from "../lifecycle";
import type { Context, JsonResult, LifecycleCall } from "../lifecycle";
import { digest, mapEntries, same, Secrets } from "../primitives";
import { isSameResult, runKeyOf, type Decision } from "./decision";
import { deleteKeysOf } from "./deletes";
import { lambdaMode, findLifecycleFile } from "./load-lifecycle";
import { lifecycleInputOf, secretsInCall } from "./once-per";
import {
  escapeKeys,
  lambdaFunctionOf,
  labelOf,
  parseUrn,
  STACK,
  unescapeKeys,
  type Inputs,
  type Outcome,
  type Outputs,
} from "./protocol";
import { tryPreview, flagsFor, quoteForShell, type Scope } from "./scope";
import { SKIP_VARIABLE } from "./skip-list";

/**
 * The label that the nonce was created with. Ids use it, so that a rename between two attempts does not change them.
 */
const firstLabelOf = ({ nonce = "", component }: Inputs) => /^(.*)\/[^/]*$/s.exec(nonce)?.[1] ?? labelOf(component);

function componentIdOf(record: Inputs): string {
  const { project, type } = parseUrn(record.component);
  return digest(project, type, firstLabelOf(record));
}

/** Tags that name the project, the stack and the component, within AWS's limits on a tag's characters and length. */
function originTagsOf({ component }: Inputs): Record<string, string> {
  const { project, stack, name } = parseUrn(component);
  return mapEntries({ project, stack, component: name }, (key, value) => [
    `pulumi:${key}`,
    value.replace(/[^\p{L}\p{Z}\p{N}_.:/=+@-]|[^\0-\uffff]/gu, "_").slice(0, 256),
  ]);
}

/** Pulumi's id of a new resource, which is also its `resourceId`. */
export function newResourceIdOf({ lifecycle }: Scope, news: Inputs): string {
  const { nonce = randomUUID(), properties, target } = news;
  return resourceIdOf(firstLabelOf(news), nonce, replacementKeyOf(lifecycle, properties), target);
}

/** @param olds The state before the operation. The change's id comes from its revision, so retries share one id. */
export function callOf(
  { hooks }: Scope,
  operation: LifecycleCall["operation"],
  id: string,
  news: Inputs,
  olds: Partial<Outputs> = {},
): LifecycleCall {
  const records = [news, ...(olds.component ? [olds as Outputs] : [])];
  const componentIds = news.nonce ? [...new Set(records.map(componentIdOf))] : undefined;
  const ids = { resourceId: id, changeId: digest(id, olds.revision, operation), attemptId: randomUUID(), componentIds };
  return { operation, input: lifecycleInputOf(news), ...ids, originTags: hooks.history && originTagsOf(news) };
}

async function runLocally({ lifecycle }: Scope, context: Context, call: LifecycleCall): Promise<JsonResult> {
  let step = await startOrPoll(lifecycle, call, undefined, context);
  while (isPending(step)) {
    await context.clock.sleep(pollDelayMs(step));
    context.signal.throwIfAborted();
    step = await startOrPoll(lifecycle, call, step, context);
  }
  return step;
}

/**
 * The key by which a component's CloudFormation stack recognises a call that it has already made. A delete's key starts
 * with the digest of its request, so that any job with the same request can find it.
 */
export async function stackKeyOf(
  scope: Scope,
  record: Outputs,
  { operation, changeId }: Pick<LifecycleCall, "operation" | "changeId">,
): Promise<string> {
  if (operation === "delete") return `${(await deleteKeysOf(scope, record)).request ?? ""}-${changeId}`;
  return digest(changeId, await runKeyOf(scope, lifecycleInputOf(record)));
}

async function dispatch(scope: Scope, context: Context, record: Outputs, call?: LifecycleCall): Promise<JsonResult> {
  const { lambda, properties, data } = record;
  if (!lambda) return call ? runLocally(scope, context, call) : {};
  const { lifecycle, hooks } = scope;
  const { file } = record.lifecycle;
  // If `check` was allowed to make this read itself, it has already shown the warnings.
  const quiet = lifecycle.readOnly && !!data;
  const resource = {
    ...lambda,
    lifecycle,
    hooks,
    context,
    file: file && (findLifecycleFile(file) ?? file),
    properties,
    quiet,
  };
  return lambdaMode.runInLambda(resource, call, call && (await stackKeyOf(scope, record, call)));
}

/** The engine does not enforce `customTimeouts`, nor pass them to a dynamic provider, so they come from the record. */
function runWithCustomTimeout(
  scope: Scope,
  context: Context,
  record: Outputs,
  call: LifecycleCall,
): Promise<JsonResult> {
  const { operation } = call;
  const seconds = record.timeouts?.[operation];
  if (!seconds) return dispatch(scope, context, record, call);
  const input: unknown = scope.lifecycle.withTimeout?.(call.input, { seconds, operation, mode: context.mode });
  if (input) return dispatch(scope, context, record, { ...call, input });
  const signal = AbortSignal.any([context.signal, AbortSignal.timeout(seconds * 1000)]);
  const timeoutError = new Error(
    `The work had not finished after ${seconds} s, which is all that customTimeouts.${operation} allows. It may still be running.`,
  );
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(timeoutError));
    dispatch(scope, { ...context, signal }, record, call).then(resolve, reject);
  });
}

/** Records an operation as done without running it. A skipped update keeps the old data. */
async function skip(scope: Scope, context: Context, record: Outputs, call: LifecycleCall): Promise<JsonResult> {
  scope.log.info(`Skipped, and recorded as done, because ${SKIP_VARIABLE} names it.`);
  if (call.operation === "update") return {};
  // Clear the CloudFormation stack's last call. If that was a delete, the next deployment would think this job deleted.
  if (record.lambda && (await lambdaMode.readLastCallKey(record.lambda.stackId, context, true))) {
    await dispatch(scope, context, record);
  }
  return { data: scope.hooks.history?.dataIfSkipped };
}

async function run(scope: Scope, context: Context, record: Outputs, call: LifecycleCall): Promise<JsonResult> {
  if (scope.isSkipped) return skip(scope, context, record, call);
  const done = await runWithCustomTimeout(scope, context, record, call).catch((error: unknown) => {
    const variable = `${SKIP_VARIABLE}=${quoteForShell(parseUrn(record.component).name)}`;
    const advice = `To record it as done without running it, repeat this command with ${variable} in its environment.`;
    throw scope.hooks.history ? new Error(scope.hooks.history.withSkipAdvice(messageOf(error), advice)) : error;
  });
  if (done.data) logSummary(scope, call, done);
  return done;
}

function logSummary(scope: Scope, { operation }: LifecycleCall, done: JsonResult): void {
  const { lifecycle, secrets, author, log } = scope;
  const { data } = splitSecrets(done, new Secrets());
  const summary = tryPreview(scope, () => lifecycle.preview?.summary?.(operation, data));
  if (typeof summary === "string" && summary) log.info(secrets.redact(summary, author));
}

function outcomeOf({ secrets: known }: Scope, done: JsonResult): Outcome & Pick<Outputs, "failure"> {
  const { data, secrets } = splitSecrets(done, known);
  return {
    data: escapeKeys(data),
    secrets: Object.keys(secrets).length ? escapeKeys(secrets) : undefined,
    physicalId: done.id,
    failure: done.failure && known.redact(done.failure),
  };
}

/** Runs a read in this process. A read creates nothing that must be stored, so its `failure` is simply thrown. */
export async function read(scope: Scope, context: Context, record: Inputs, id = "read"): Promise<Outcome> {
  const { failure, ...outcome } = outcomeOf(
    scope,
    await runLocally(scope, context, callOf(scope, "create", id, record)),
  );
  if (failure) throw new Error(failure);
  return outcome;
}

/** @param olds The job that the component had before, as far as it is known. */
export async function create(scope: Scope, id: string, news: Inputs, olds?: Partial<Outputs>): Promise<Outputs> {
  const { readOnly } = scope.lifecycle;
  if (readOnly && news.data && !news.lambda) return news;
  const done = await run(scope, await scope.context(), news, callOf(scope, "create", id, news, olds));
  const outputs = { ...news, ...outcomeOf(scope, done) };
  return readOnly ? outputs : { ...outputs, physicalId: done.id ?? id, revision: randomUUID() };
}

export async function update(
  scope: Scope,
  id: string,
  olds: Outputs,
  news: Inputs,
  { operation }: Decision,
): Promise<Outputs> {
  const { lifecycle } = scope;
  const functionChanged = !same(lambdaFunctionOf(olds), lambdaFunctionOf(news));
  if (operation === "create" || (lifecycle.readOnly && (functionChanged || !news.lambda))) {
    return create(scope, id, news, olds);
  }

  const context = await scope.context();
  const secrets = unescapeKeys(olds.secrets ?? {});
  const data = { ...unescapeKeys(olds.data ?? {}), ...secrets };
  let done: JsonResult = {};
  if (operation) {
    if (news.lambda && secretsInCall(olds).length) {
      throw new Error(
        "The previous args hold a secret. An update sends them to the function, and a secret cannot go into a " +
          "CloudFormation template. " +
          'Deploy this change with mode "local" first.',
      );
    }
    // In Lambda mode the partial result goes into a template, so its secrets are left out.
    const partialResult = news.lambda
      ? { data: unescapeKeys(olds.data ?? {}), secret: [] }
      : { data, secret: Object.keys(secrets) };
    const unfinished = olds.failure && {
      incomplete: true,
      partialResult: lifecycle.resultSoFar && partialResult,
    };
    const call = {
      ...callOf(scope, "update", id, news, olds),
      id: olds.physicalId,
      previous: lifecycleInputOf(olds),
      ...unfinished,
    };
    done = await run(scope, context, news, call);
  }
  if ((!operation || scope.isSkipped) && !same(olds.lambda, news.lambda)) await dispatch(scope, context, news);

  // If the update returned no data, the old data stays. Its secrets stay secret, and the update may mark more.
  const secret = done.secret === true || [...(done.secret || []), ...Object.keys(secrets)];
  const outcome = outcomeOf(scope, done.data ? done : { ...done, data, secret });
  return { ...news, ...outcome, physicalId: olds.physicalId, revision: operation ? randomUUID() : olds.revision };
}

/** Opens a context in the account that an earlier deployment created the resource in. */
export function openStoredContext({ accounts, context, urn }: Scope, olds: Outputs): Promise<Context> {
  const advice =
    "\nThis uses the AWS settings that the last `pulumi up` stored. If they have changed, keep the component in the " +
    "program as it was deployed, and store the new settings with: pulumi up --refresh=false " +
    flagsFor("--target", [urn(), ...(olds.lambda ? [urn(STACK)] : [])]);
  return context(accounts.openForResource(olds, advice));
}

/**
 * Repeats a read, unless it holds its result or only the function may read. Returns undefined if what it read is gone.
 */
export async function refresh(scope: Scope, id: string, olds: Outputs): Promise<Outputs | undefined> {
  const { lifecycle } = scope;
  if (olds.readAt !== undefined || lifecycle.holds?.(await parse(lifecycle, olds.properties))) return olds;
  try {
    const context = await (olds.target ? openStoredContext(scope, olds) : scope.context());
    // The engine refreshes many resources at once, and they can share calls.
    const now = { ...olds, ...(await read(scope, { ...context, hints: { concurrent: true } }, olds, id)) };
    return isSameResult(scope, olds, now) ? { ...now, data: olds.data } : now;
  } catch (error) {
    if (olds.lambda && isDenied(error)) return olds;
    if (!isNotFound(error)) return openStoredContext(scope, olds).then(() => Promise.reject(error as Error));
    scope.log.warn(messageOf(error));
    return undefined;
  }
}

export async function remove(scope: Scope, id: string, olds: Outputs): Promise<void> {
  const call = { ...callOf(scope, "delete", id, olds, olds), id: olds.physicalId };
  const { failure } = await run(scope, await openStoredContext(scope, olds), olds, call);
  if (failure) throw new Error(failure);
}
