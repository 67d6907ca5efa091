// The child that Pulumi stores before a job. It gets the job's args, does no work, and holds the attempts that are open.
// Its keys start with `__`, which keeps them out of diffs and saved plans.
import { randomUUID } from "node:crypto";
import type { JsonObject } from "../primitives";
import { callOf } from "./calls";
import { fingerprintOf } from "./changes";
import { checkInScope } from "./check";
import { checkJob } from "./check-job";
import { hasDelete, isCoveredByJob } from "./deletes";
import type { Deployment } from "./deployment";
import { awaitWork, findWork } from "./interruptions";
import { remove } from "./perform";
import { parseAttempts, RECORDER_KEY, type Attempt } from "./protocol";
import type { ChildProvider } from "./provider";
import { runInScope, type Scope } from "./scope";
import { secret } from "./stored-state";

/** Deletes what an attempt may have made, where no job was stored that would delete it. */
async function removeUnstored(scope: Scope, attempt: Attempt): Promise<void> {
  const { id, inputs, last } = attempt;
  const call = callOf(scope, "create", inputs, last);
  const { resourceId } = call;
  if (!(await hasDelete(scope, inputs)) || (await isCoveredByJob(scope, attempt, { ...inputs, resourceId }))) return;
  const work = await findWork(scope, inputs, call);
  // A call or a user's lifecycle that has failed leaves nothing behind, and a task may.
  if (work.found.state === "none" && !scope.hooks.startsRuns) return;
  const done = await awaitWork(scope, work);
  const physicalId = done?.id ?? scope.hooks.knownIdOf?.(inputs.properties as never, resourceId);
  await remove(scope, { ...inputs, resourceId, physicalId, closed: [id] }, work.found.log);
}

export function attemptsFor(deployment: Deployment): ChildProvider {
  /** By the component's URN. A job that is refused has no entry, and so gets no attempt. */
  const checked = new Map<unknown, { scope: Scope; attempt: Attempt }>();

  function open({ __attempts }: JsonObject, { __job, ...outputs }: JsonObject): JsonObject {
    const { scope, attempt } = checked.get(outputs.__component) ?? {};
    const added = attempt && deployment.answers.of(attempt.inputs) !== "skip" ? [attempt] : [];
    const attempts = JSON.stringify([...parseAttempts(__attempts as string), ...added]);
    return { ...outputs, __attempts: secret(attempts), __deployment: scope?.memory.facts?.attemptId ?? "" };
  }

  return {
    async check({ __job }, news) {
      // What is refused here is refused again when the job is checked, which reports it.
      const job = await checkInScope(deployment, __job as JsonObject, news, async (scope, olds, given, facts) => {
        scope.memory.hasAttempt = false;
        const inputs = await checkJob(scope, olds, given, facts);
        const { attemptId: id = "", last } = facts;
        // Pulumi also deletes a job first in order to replace a dependency that way.
        const isDeleted = deployment.deletes.jobs.some(({ revision }) => revision && revision === last?.revision);
        const deleteBeforeReplace = facts.deleteBeforeReplace ?? (isDeleted || undefined);
        // This child has the job's name, so a pattern that replaces the job replaces it too.
        const isReplaced = !__job && last?.fingerprint !== undefined;
        const demand = isReplaced ? "replaced" : deployment.answers.of(inputs) === "run" ? "forced" : undefined;
        const time = new Date(deployment.clock.now()).toISOString();
        checked.set(news.component, { scope, attempt: { id, time, inputs, last, demand, deleteBeforeReplace } });
        scope.memory.hasAttempt = Boolean(demand ?? inputs.unknown) || fingerprintOf(inputs) !== last?.fingerprint;
        return inputs;
      }).catch(() => secret(__job ?? {}));
      return {
        inputs: { __provider: news.__provider, [RECORDER_KEY]: "Attempt", __component: news.component, __job: job },
      };
    },
    diff(_, { __attempts }, { __component }) {
      const { memory } = checked.get(__component)?.scope ?? {};
      if (memory) memory.attempts = parseAttempts(__attempts as string);
      if (memory?.attempts?.length) memory.hasAttempt = true;
      return Promise.resolve({ changes: memory?.hasAttempt ?? false });
    },
    create: (news) => Promise.resolve({ id: randomUUID(), outs: open({}, news) }),
    update: (_, olds, news) => Promise.resolve({ outs: open(olds, news) }),
    read: (id, { __attempts, ...rest } = {}) =>
      Promise.resolve({ id, props: __attempts ? { ...rest, __attempts: secret(__attempts) } : rest }),
    async delete(_, { __attempts }) {
      for (const attempt of parseAttempts(__attempts as string)) {
        await runInScope(deployment, attempt.inputs, (scope) => removeUnstored(scope, attempt));
      }
    },
  };
}
