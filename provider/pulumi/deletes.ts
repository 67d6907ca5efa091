// A delete never undoes what may still be in use. This compares what a delete would act on with what stays.
import { isAlike, isSameRequest, parse, requestKeysOf, validate } from "../lifecycle";
import { digest, getOrInsert, withAssetsAsHashes } from "../primitives";
import { question, recordNameOf, uniqueNameOf, VARIABLES } from "./answers";
import type { Deployment } from "./deployment";
import { hasUnknown, identityOf, parseUrn } from "./protocol";
import type { Attempt, DeleteKeys, Inputs, Outputs, StayingJob } from "./protocol";
import type { Scope } from "./scope";

export async function hasDelete({ lifecycle }: Scope, { properties }: Inputs): Promise<boolean> {
  return lifecycle.delete !== undefined && lifecycle.deletes?.(await parse(lifecycle, properties)) !== false;
}

/** Later releases compare the keys that they compute with those in state, so the digests' inputs must never change. */
export async function deleteKeysOf({ lifecycle, hooks }: Scope, record: Outputs): Promise<DeleteKeys> {
  const { target = { account: "", region: "" }, physicalId = "" } = record;
  const keyOf = (part: unknown) => digest(lifecycle.type, part);
  if (!hooks.deleteKey) {
    return {
      id: keyOf([target, physicalId]),
      request: keyOf([target, physicalId, withAssetsAsHashes(record.properties)]),
    };
  }
  const { properties } = await validate(lifecycle, record.properties);
  if (!properties) return { id: keyOf([target, physicalId]) };
  return {
    id: keyOf([hooks.scopeOfId?.(properties as never, target) ?? target, physicalId]),
    ...requestKeysOf(lifecycle.type, hooks, properties as never, { ...target, id: physicalId }),
  };
}

/** A partial `destroy` cannot be told from a whole one, so it would delete what another component still needs. */
export async function refuseSharedDelete(scope: Scope, inputs: Inputs): Promise<void> {
  const { component, nonce, properties } = inputs;
  if (!nonce || hasUnknown(properties)) return;
  const { declared } = scope.deployment.deletes;
  // A request that has the physical id in it is this job's alone.
  const keys = await deleteKeysOf(scope, { ...inputs, physicalId: component });
  const [owner] = [...declared].find(([urn, it]) => urn !== component && isSameRequest(it, keys)) ?? [];
  if (!owner) return void declared.set(component, keys);
  throw new Error(
    `onDelete: is the same as that of "${parseUrn(owner).name}", so deleting either would remove what the other needs. ` +
      "Keep it on one of the two. If they remove different things, name those in the onDelete.",
  );
}

/** Whether the delete of a job stands for whatever an attempt has made. */
export async function isCoveredByJob(
  scope: Scope,
  { id, last, deleteBeforeReplace }: Attempt,
  made: Outputs,
): Promise<boolean> {
  const keys = await deleteKeysOf(scope, made);
  const isTask = scope.hooks.startsRuns;
  const deleted = scope.deployment.deletes.jobs;
  // A task that fails may have done a part of its work. Any other create that throws leaves nothing behind.
  if (deleted.some((job) => job.closed?.includes(id) && (job.data ?? !isTask))) return true;
  // Pulumi deletes a job before its attempt, so an earlier `destroy` may have deleted the one that the attempt found.
  const jobs = [...deleted.filter((job) => job.data), ...(last && !deleteBeforeReplace ? [last] : [])];
  return jobs.some(
    (job) =>
      job.deleteKeys &&
      (isSameRequest(job.deleteKeys, keys) || (job.resourceId === made.resourceId && (!isTask || needOf(job, keys)))),
  );
}

/** The jobs that stay in the stack. If they cannot be known, this throws. */
export async function stayingJobsOf({ stayingLists, memories }: Deployment): Promise<StayingJob[]> {
  const lists = await stayingLists();
  const hasProgram = [...memories.values()].some(({ facts }) => facts?.attemptId);
  if (!lists.some(({ hasFailure }) => hasFailure) && (lists.length || !hasProgram))
    return lists.flatMap(({ jobs }) => jobs);
  const cause = lists.length
    ? "Not deleted: something failed earlier in this deployment"
    : "Not deleted: the program has stopped answering";
  throw new Error(
    `${cause}, so it is not known whether the stack still needs what this would remove. ` +
      "Fix that failure, and run `pulumi up` again.",
  );
}

/** Whether a job that stays needs what a delete would remove. */
function needOf(
  other: Pick<StayingJob, "deleteKeys" | "createdAt">,
  keys: DeleteKeys,
  writtenAt?: number,
): "request" | "id" | "maybe" | undefined {
  const { deleteKeys, createdAt = 0 } = other;
  if (!deleteKeys) return "maybe";
  if (isSameRequest(deleteKeys, keys)) return "request";
  if (deleteKeys.id === keys.id) return "id";
  // Jobs that have been deployed side by side are different things.
  const isNewer = writtenAt === undefined || createdAt > writtenAt;
  return isNewer && isAlike(deleteKeys, keys) ? "maybe" : undefined;
}

/** A job that has been renamed has another URN, so it is also matched by its revision. */
const isDeletedFirst = ({ deployment, memory }: Scope, { revision }: Outputs) =>
  [...deployment.memories.values()].some(
    (it) =>
      it.deletesFirst && (it === memory || (revision && revision === (it.plan?.olds ?? it.facts?.last)?.revision)),
  );

async function stayingJobsLike(scope: Scope, job: Outputs): Promise<StayingJob[]> {
  if (isDeletedFirst(scope, job))
    return scope.deployment.stayingLists({ begins: scope.memory.facts?.attemptId }).then(() => []);
  const all = await stayingJobsOf(scope.deployment);
  // Only `destroy --run-program` deletes a job that the program has registered, and then nothing stays.
  const isDestroy = !job.nonce || all.some(({ identity }) => identity === identityOf(job));
  return isDestroy ? [] : all.filter(({ type }) => type === job.lifecycle.type);
}

function describeSuccessor({ component, deleteKeys }: StayingJob): string {
  const name = `"${parseUrn(component).name}"`;
  return deleteKeys
    ? `${name} is newer and has the same command or the same onDelete, so it may have taken over what this would remove.`
    : `${name} may take over what this would remove, and this deployment has left it out. A plain \`pulumi up\` would tell.`;
}

/**
 * Every delete passes here. It is skipped if a job that stays needs what it would remove, and asks if one may.
 *
 * @param whereIsLog Where the log is of an attempt whose job was never stored.
 */
export async function guardDelete(
  scope: Scope,
  job: Outputs,
  whereIsLog: string | undefined,
  remove: () => Promise<void>,
): Promise<void> {
  const { log, hooks, deployment } = scope;
  const { answers, deletes } = deployment;
  const keys = await deleteKeysOf(scope, job);
  deletes.jobs.push({ ...job, deleteKeys: keys });
  // What a create that has failed may have left is for its attempt to delete.
  if (!(job.data ?? whereIsLog) || !(await hasDelete(scope, job))) return;
  const answer = job.nonce && answers.of(job);
  if (answer === "skip") {
    log.info(`Skipped the delete, because ${VARIABLES.skip} names it. Whatever it created is left in place.`);
    return;
  }

  const staying = await stayingJobsLike(scope, job);
  const [byRequest, byId, successor] = (["request", "id", "maybe"] as const).map((need) =>
    staying.find((it) => needOf(it, keys, job.writtenAt) === need),
  );
  const owner = byRequest ?? byId;
  if (owner) {
    const what = (byRequest && hooks.deleteArg) ?? "physical id";
    const advice = byRequest ? "" : " If the two are different things, remove this one by hand.";
    const { name } = parseUrn(owner.component);
    log.info(`Skipped the delete: "${name}" stays in the stack, and has the same ${what}.${advice}`);
    return;
  }

  // A name that also means the successor is there to run that, and not to delete what it has.
  const isAnswered = answer === "run" && !(successor && answers.of(successor) === "run");
  if (!isAnswered && (successor ?? whereIsLog ?? job.physicalId === undefined)) {
    const doubt = successor
      ? describeSuccessor(successor)
      : "a run failed or was interrupted, and the stack has no result of it. What this would remove may not exist, or may not be its own.";
    const effects = { run: `runs its ${hooks.deleteArg ?? "delete"}.`, skip: "leaves everything in place." };
    throw question(
      [`Not known whether to delete this: ${doubt}`, whereIsLog],
      successor ? recordNameOf(job) : uniqueNameOf(job),
      effects,
    );
  }
  // One request runs once, as when a job is in state beside the one that it has replaced.
  const request = [keys.request, hooks.deleteKey ? "" : job.resourceId].join();
  await getOrInsert(deletes.started, request, remove);
}
