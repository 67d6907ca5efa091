// Carries out a job's plan, or its delete.
import { randomUUID } from "node:crypto";
import { messageOf } from "../aws";
import type { Context, JsonResult, LifecycleCall } from "../lifecycle";
import { same } from "../primitives";
import { assignmentOf, uniqueNameOf, VARIABLES } from "./answers";
import { guardDelete } from "./deletes";
import { awaitWork, hasBegun } from "./interruptions";
import { lifecycleInputOf, secretsInCall } from "./once-per";
import { callOf, dispatch, openStoredContext, outcomeOf, run } from "./operations";
import { callOfPlan, type Plan } from "./plan";
import { unescapeKeys, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** Waits for what interrupted deployments have begun for other args, and returns the runs that have succeeded. */
export async function awaitOtherWork(scope: Scope, { otherWork, sameWork }: Plan): Promise<Outputs[]> {
  const succeeded = [];
  for (const work of otherWork) {
    const done = await awaitWork(scope, work);
    if (done) succeeded.push({ ...work.inputs, ...outcomeOf(scope, done) });
    const mayHaveCreated = work.call.operation === "create" && (done ?? work.found.state === "unknown");
    if (!mayHaveCreated || work === sameWork || scope.hooks.findRun) continue;
    scope.log.warn(`An interrupted deployment may have created ${done?.id ?? "something"}. If so, remove it by hand.`);
  }
  return succeeded;
}

function updateCallOf({ lifecycle }: Scope, call: LifecycleCall, olds: Outputs, previous: Inputs, news: Inputs) {
  if (news.lambda && secretsInCall(previous).length) {
    throw new Error(
      "The previous args hold a secret. An update sends them to the function, and a secret cannot go into a " +
        'CloudFormation template. Deploy this change with mode "local" first.',
    );
  }
  // In Lambda mode the partial result goes into a template, so its secrets are left out.
  const partialResult = resultOf(news.lambda ? { ...olds, secrets: undefined } : olds);
  const unfinished = olds.failure && { incomplete: true, partialResult: lifecycle.resultSoFar && partialResult };
  return { ...call, previous: lifecycleInputOf(previous), ...unfinished };
}

function resultOf({ data, secrets }: Outputs) {
  return { data: unescapeKeys({ ...data, ...secrets }), secret: Object.keys(unescapeKeys(secrets ?? {})) };
}

async function runOrSkip(scope: Scope, context: Context, plan: Plan, news: Inputs, call: LifecycleCall) {
  const { hooks, log } = scope;
  const { isSkipped, sameWork, olds } = plan;
  if (!isSkipped) {
    // After a change to local mode, the CloudFormation stack still has the result of the interrupted call.
    const begun = sameWork && hasBegun(sameWork) ? sameWork : undefined;
    const lambda = news.lambda ?? begun?.inputs.lambda;
    // An earlier release stored no attempts, so only one with no trace of this release can have been interrupted unseen.
    const isNewRun = (!begun && Boolean(plan.seen.length || scope.memory.facts?.last?.fingerprint)) || undefined;
    const done = await run(scope, context, { ...news, lambda }, { ...call, isNewRun });
    return { ...done, id: done.id ?? call.resourceId };
  }
  log.info(`Skipped, and recorded as done, because ${VARIABLES.skip} names it.`);
  if (news.lambda && olds && !same(olds.lambda, news.lambda)) await dispatch(scope, context, news);
  if (call.operation === "update") return {};
  return { data: hooks.dataIfSkipped, id: hooks.knownIdOf?.(news.properties as never, call.resourceId) };
}

/** Returns the job with its new result, or with its old one if nothing runs. */
export async function perform(scope: Scope, plan: Plan, news: Inputs): Promise<Outputs> {
  const { olds, previous, step } = plan;
  const [context, call] = [await scope.context(), callOfPlan(scope, plan, news)];
  if (!olds || !previous || (step && step !== "update")) {
    const outcome = outcomeOf(scope, await runOrSkip(scope, context, plan, news, call));
    return { ...news, ...outcome, resourceId: call.resourceId, revision: randomUUID() };
  }

  let done: JsonResult = {};
  if (step) done = await runOrSkip(scope, context, plan, news, updateCallOf(scope, call, olds, previous, news));
  else if (!same(olds.lambda, news.lambda)) await dispatch(scope, context, news);
  // If the update returned no data, the old data stays. Its secrets stay secret, and the update may mark more.
  const old = resultOf(olds);
  const secret = done.secret === true || [...(done.secret || []), ...old.secret];
  const outcome = outcomeOf(scope, done.data ? done : { ...done, data: old.data, secret });
  const { physicalId, resourceId } = olds;
  return { ...news, ...outcome, physicalId, resourceId, revision: step ? randomUUID() : olds.revision };
}

/** @param log Where the log is of an attempt whose job was never stored. */
export function remove(scope: Scope, job: Outputs, log?: string): Promise<void> {
  return guardDelete(scope, job, log, async () => {
    const [context, call] = [await openStoredContext(scope, job), callOf(scope, "delete", job, job)];
    const runWith = (input: unknown) => run(scope, context, job, { ...call, input, attemptId: randomUUID() });
    const running = scope.hooks.runDelete?.(
      call.input as never,
      (job.data ?? {}) as never,
      { ...context, ...call },
      runWith,
    );
    const failure = await (running ?? runWith(call.input)).then((done) => done.failure, messageOf);
    const skip = assignmentOf("skip", uniqueNameOf(job));
    const advice = `\nTo leave in place what it would remove, repeat this command with ${skip} in its environment.`;
    if (failure) throw new Error(failure + (job.nonce ? advice : ""));
  });
}
