// Runs one of a lifecycle's operations, in this process or through the component's stack.
import { UnknownOutcomeError } from "../aws";
import { isPending, pollDelayMs, splitSecrets, startOrPoll } from "../lifecycle";
import type { Context, JsonResult, LifecycleCall, Progress } from "../lifecycle";
import { Secrets } from "../primitives";
import { workKeyOf } from "./calls";
import { flagsFor } from "./command-lines";
import { lambdaMode, findLifecycleFile } from "./load-lifecycle";
import { childUrn, escapeKeys, STACK, type Outcome, type Outputs } from "./protocol";
import { tryPreview, type Scope } from "./scope";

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
