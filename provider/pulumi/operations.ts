// Runs one of a lifecycle's operations, in this process or through the component's stack.
import { randomUUID } from "node:crypto";
import { UnknownOutcomeError } from "../aws";
import {
  canUpdate,
  keyOfRunArg,
  ownPropertiesOf,
  startOrPoll,
  replacementKeyOf,
  isPending,
  splitSecrets,
  pollDelayMs,
  resourceIdOf,
} from "../lifecycle";
import type { Context, JsonResult, LifecycleCall, Progress } from "../lifecycle";
import { digest, mapEntries, Secrets } from "../primitives";
import { runKeyOf } from "./changes";
import { deleteKeysOf } from "./deletes";
import { lambdaMode, findLifecycleFile } from "./load-lifecycle";
import { createsPerRelease, lifecycleInputOf, oncePerKeyOf } from "./once-per";
import { childUrn, escapeKeys, labelOf, NONCE_MARK, parseAttempts, parseUrn, STACK } from "./protocol";
import type { Inputs, Outcome, Outputs } from "./protocol";
import { tryPreview, flagsFor, type Scope } from "./scope";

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

/** What tells a new resource from the component's others. One that is kept beside its predecessor never shares an id. */
function identityOfNew(scope: Scope, news: Inputs, { revision }: Partial<Outputs>): unknown {
  if (createsPerRelease(scope, news)) return [oncePerKeyOf(news), revision];
  const key = replacementKeyOf(scope.lifecycle, ownPropertiesOf(news.properties));
  const hasTriggers = news.properties[keyOfRunArg("triggers", news.lifecycle)] !== undefined;
  return hasTriggers && !canUpdate(scope, news.properties) ? [key, revision] : key;
}

/** @param olds The state before the operation. The change's id comes from its revision, so retries share one id. */
export function callOf(
  scope: Scope,
  operation: LifecycleCall["operation"],
  news: Inputs,
  olds: Partial<Outputs> = {},
): LifecycleCall {
  const { hooks, memory } = scope;
  const { nonce = randomUUID(), target, image } = news;
  const newId = () => resourceIdOf(firstLabelOf(news), nonce, identityOfNew(scope, news, olds), target);
  const { resourceId = newId(), physicalId: id } = operation === "create" ? {} : olds;
  const records = [news, ...(olds.component ? [olds as Outputs] : [])];
  const last = olds.data ?? (!olds.revision && nonce.endsWith(NONCE_MARK) ? undefined : {});
  const attempts = memory.attempts ?? parseAttempts(memory.facts?.attempts);
  const attempted = [...records, ...attempts.map(({ inputs }) => inputs)].map((it) => it.properties);
  return {
    operation,
    input: lifecycleInputOf(scope, news),
    id,
    resourceId,
    // Values that stand for an image are another change with another image. An earlier release's run knew no image.
    changeId: digest(resourceId, olds.revision, operation, ...(olds.fingerprint && image?.isNamed ? [image.id] : [])),
    attemptId: randomUUID(),
    componentIds: news.nonce ? [...new Set(records.map(componentIdOf))] : undefined,
    originTags: hooks.startsRuns ? originTagsOf(news) : undefined,
    // A delete is not told of the attempts.
    earlierRuns: operation === "delete" ? undefined : hooks.earlierRunsOf?.(last as never, attempted),
  };
}

/** @param progress Where to go on from, if the work has begun. */
export async function runLocally(
  { lifecycle }: Scope,
  context: Context,
  call: LifecycleCall,
  progress?: Progress,
): Promise<JsonResult> {
  let step = await startOrPoll(lifecycle, call, progress, context);
  while (isPending(step)) {
    await context.clock.sleep(pollDelayMs(step));
    context.signal.throwIfAborted();
    step = await startOrPoll(lifecycle, call, step, context);
  }
  return step;
}

/** The same for all calls that would do the same work. A CloudFormation stack keeps it beside its last call's result. */
export async function workKeyOf(
  scope: Scope,
  record: Outputs,
  { operation, changeId }: LifecycleCall,
): Promise<string> {
  if (operation === "delete") return `${(await deleteKeysOf(scope, record)).request ?? ""}-${changeId}`;
  if (createsPerRelease(scope, record)) return changeId;
  return digest(
    changeId,
    await runKeyOf(scope, record.lifecycle.file ? record.properties : lifecycleInputOf(scope, record)),
  );
}

/** Without a call, this only sets up the stack of Lambda mode. */
export async function dispatch(
  scope: Scope,
  context: Context,
  record: Outputs,
  call?: LifecycleCall,
): Promise<JsonResult> {
  const { lambda, properties } = record;
  if (!lambda) return call ? runLocally(scope, context, call) : {};
  const { lifecycle, hooks } = scope;
  const { file } = record.lifecycle;
  const resource = {
    ...lambda,
    lifecycle,
    hooks,
    context,
    file: file && (findLifecycleFile(file) ?? file),
    properties,
    // A read that has its data was made in `check` too, which has shown its warnings.
    quiet: lifecycle.readOnly && !!record.data,
  };
  return lambdaMode.runInLambda(resource, call, call && (await workKeyOf(scope, record, call)));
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
  const timeoutError = new UnknownOutcomeError(
    `The work had not finished after ${seconds} s, which is all that customTimeouts.${operation} allows. It may still be running.`,
  );
  return new Promise((resolve, reject) => {
    signal.addEventListener("abort", () => reject(timeoutError));
    dispatch(scope, { ...context, signal }, record, call).then(resolve, reject);
  });
}

export async function run(scope: Scope, context: Context, record: Outputs, call: LifecycleCall): Promise<JsonResult> {
  const done = await runWithCustomTimeout(scope, context, record, call);
  logSummary(scope, call, done);
  return done;
}

export function logSummary(scope: Scope, { operation }: LifecycleCall, done: JsonResult): void {
  const { lifecycle, secrets, author, log } = scope;
  const { data } = splitSecrets(done, new Secrets());
  const summary = done.data && tryPreview(scope, () => lifecycle.preview?.summary?.(operation, data));
  if (typeof summary === "string" && summary) log.info(secrets.redact(summary, author));
}

export function outcomeOf({ secrets: known }: Scope, done: JsonResult): Outcome & Pick<Outputs, "failure"> {
  const { data, secrets } = splitSecrets(done, known);
  return {
    data: escapeKeys(data),
    secrets: Object.keys(secrets).length ? escapeKeys(secrets) : undefined,
    physicalId: done.id,
    failure: done.failure && known.redact(done.failure),
  };
}

/** Opens a context in the account that an earlier deployment created the resource in. */
export function openStoredContext({ deployment, context, urn }: Scope, olds: Outputs): Promise<Context> {
  const advice =
    "\nThis uses the AWS settings that the last `pulumi up` stored. If they have changed, keep the component in the " +
    "program as it was deployed, and store the new settings with: pulumi up --refresh=false " +
    flagsFor("--target", [childUrn(olds.component, "**", ""), ...(olds.lambda ? [urn(STACK)] : [])]);
  return context(deployment.accounts.openForResource(olds, advice));
}
