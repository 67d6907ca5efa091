// Carries out a job's plan, or its delete.
import { randomUUID } from "node:crypto";
import { isOutcomeUnknown, messageOf, UnknownOutcomeError } from "../aws";
import type { JsonResult, LifecycleCall } from "../lifecycle";
import { same } from "../primitives";
import { assignmentOf, uniqueNameOf, VARIABLES } from "./answers";
import { callOf } from "./calls";
import { guardDelete } from "./deletes";
import { awaitWork } from "./interruptions";
import { createsPerRelease, lifecycleInputOf, secretsInCall } from "./once-per";
import { dispatch, openStoredContext, outcomeOf, run } from "./operations";
import { callOfPlan, keepsResult, type Plan } from "./plan";
import { unescapeKeys, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** Waits for what interrupted deployments have begun for other args, and returns the runs that have succeeded. */
export async function awaitOtherWork(scope: Scope, { otherWork, sameWork }: Plan): Promise<Outputs[]> {
  const succeeded = [];
  for (const work of otherWork) {
    const done = await awaitWork(scope, work);
    if (done) succeeded.push({ ...work.inputs, ...outcomeOf(scope, done) });
    const isUntracked = done ? !createsPerRelease(scope, work.inputs) : work.found.state === "unknown";
    if (!isUntracked || work.call.operation !== "create" || work === sameWork || scope.hooks.startsRuns) continue;
    scope.log.warn(`An interrupted deployment may have created ${done?.id ?? "something"}. If so, remove it by hand.`);
  }
  return succeeded;
}

function resultOf({ data, secrets }: Outputs) {
  return { data: unescapeKeys({ ...data, ...secrets }), secret: Object.keys(unescapeKeys(secrets ?? {})) };
}

/** What an update is told of the resource as it is. */
function startOfUpdate(scope: Scope, { step, olds, previous }: Plan, { lambda }: Inputs): Partial<LifecycleCall> {
  if (step !== "update" || !olds || !previous) return {};
  if (lambda && secretsInCall(previous).length) {
    throw new Error(
      "The previous args hold a secret. An update sends them to the function, and a secret cannot go into a " +
        'CloudFormation template. Deploy this change with mode "local" first.',
    );
  }
  // In Lambda mode the partial result goes into a template, so its secrets are left out.
  const partialResult = scope.lifecycle.resultSoFar && resultOf(lambda ? { ...olds, secrets: undefined } : olds);
  return { previous: lifecycleInputOf(scope, previous), ...(olds.failure && { incomplete: true, partialResult }) };
}

async function runOrSkip(scope: Scope, plan: Plan, news: Inputs, call: LifecycleCall): Promise<JsonResult> {
  const { olds, step, isSkipped, begun, isNewRun } = plan;
  const context = await scope.context();
  if (step && !isSkipped) {
    // After a change to local mode, the CloudFormation stack still has the result of the interrupted call.
    const record = { ...news, lambda: news.lambda ?? begun?.inputs.lambda };
    const done = await run(scope, context, record, { ...call, ...startOfUpdate(scope, plan, news), isNewRun });
    return { ...done, id: done.id ?? call.resourceId };
  }
  if (step) scope.log.info(`Skipped, and recorded as done, because ${VARIABLES.skip} names it.`);
  if (olds && !same(olds.lambda, news.lambda)) await dispatch(scope, context, news);
  if (keepsResult(plan)) return { secret: scope.hooks.hidesData?.(news.properties as never) };
  return { data: scope.hooks.dataIfSkipped, id: scope.hooks.knownIdOf?.(news.properties as never, call.resourceId) };
}

/** Returns the job with its new result, or with its old one if nothing runs. */
export async function perform(scope: Scope, plan: Plan, news: Inputs): Promise<Outputs> {
  const { olds, step } = plan;
  const call = callOfPlan(scope, plan, news);
  const done = await runOrSkip(scope, plan, news, call);
  // A release whose call fails carries the last one that succeeded, in case the program goes back.
  const lastSuccess = olds && (olds.failure ? olds.replaced : JSON.stringify(olds));
  const replaced = done.failure && createsPerRelease(scope, news) ? lastSuccess : undefined;
  const job = { ...news, replaced, revision: step ? randomUUID() : olds?.revision };
  if (!olds || !keepsResult(plan)) return { ...job, ...outcomeOf(scope, done), resourceId: call.resourceId };

  // If the update returned no data, the old data stays. Its secrets stay secret, and the update may mark more.
  const old = resultOf(olds);
  const secret = done.secret === true || [...(done.secret || []), ...old.secret];
  const outcome = outcomeOf(scope, done.data ? done : { ...done, data: old.data, secret });
  return { ...job, ...outcome, physicalId: olds.physicalId, resourceId: olds.resourceId };
}

/** @param log Where the log is of an attempt whose job was never stored. */
export function remove(scope: Scope, job: Outputs, log?: string): Promise<void> {
  return guardDelete(scope, job, log, async () => {
    const [context, call] = [await openStoredContext(scope, job), callOf(scope, "delete", job, job)];
    const runWith = (input: unknown) => run(scope, context, job, { ...call, input, attemptId: randomUUID() });
    const [input, data] = [call.input, job.data ?? {}] as [never, never];
    const running = scope.hooks.runDelete?.(input, data, { ...context, ...call }, runWith);
    try {
      const { failure } = await (running ?? runWith(input));
      if (failure) throw new Error(failure);
    } catch (error) {
      const skip = assignmentOf("skip", uniqueNameOf(job));
      const advice = `\nTo leave in place what it would remove, repeat this command with ${skip} in its environment.`;
      throw new (isOutcomeUnknown(error) ? UnknownOutcomeError : Error)(messageOf(error) + (job.nonce ? advice : ""));
    }
  });
}
