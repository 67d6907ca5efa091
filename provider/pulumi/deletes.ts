// A delete never undoes what may still be in use. This compares what a delete would act on with what stays.
import { parse, validate } from "../lifecycle";
import { digest, getOrInsert, memoize, withAssetsAsHashes } from "../primitives";
import { question, recordNameOf, uniqueNameOf, VARIABLES } from "./answers";
import {
  hasUnknown,
  identityOf,
  parseUrn,
  type DeleteKeys,
  type Inputs,
  type Outputs,
  type StayingJob,
} from "./protocol";
import { flagsFor, type Deployment, type Scope } from "./scope";

const deletesOf = memoize<
  Deployment,
  { owners: Map<string, string>; started: Map<unknown, Promise<void>>; jobs: Outputs[] }
>(() => ({
  /** By the key of a request: the component in the program that has it. */
  owners: new Map(),
  /** By the key of a request. */
  started: new Map(),
  /** The jobs that Pulumi has set out to delete. */
  jobs: [],
}));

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
    request: hooks
      .deleteKey(properties as never, { ...target, id: physicalId })
      ?.map(keyOf)
      .join(""),
    likeness: hooks.likenessOf?.(properties as never).map(keyOf),
  };
}

export const isSameRequest = ({ request: a }: DeleteKeys, { request: b }: DeleteKeys): boolean =>
  a !== undefined && b !== undefined && (a.startsWith(b) || b.startsWith(a));

/** A partial `destroy` cannot be told from a whole one, so it would delete what another component still needs. */
export async function refuseSharedDelete(scope: Scope, inputs: Inputs): Promise<void> {
  const { component, nonce, properties } = inputs;
  // A request that has the physical id in it is this job's alone.
  const { request } =
    nonce && !hasUnknown(properties) ? await deleteKeysOf(scope, { ...inputs, physicalId: component }) : {};
  const owner = request && getOrInsert(deletesOf(scope.deployment).owners, request, () => component);
  if (!owner || owner === component) return;
  throw new Error(
    `onDelete: is the same as that of "${parseUrn(owner).name}", so deleting either would remove what the other needs. ` +
      "Keep it on one of the two. If they remove different things, name those in the onDelete.",
  );
}

export const noteDeleted = ({ deployment }: Scope, job: Outputs): number => deletesOf(deployment).jobs.push(job);

/** Whether this deployment has come to the delete of a job that covers an attempt. */
export async function wasDeletedWith(scope: Scope, attemptId: string, inputs: Inputs): Promise<boolean> {
  const keys = await deleteKeysOf(scope, inputs);
  const covers = ({ closed = [], deleteKeys }: Outputs) =>
    closed.includes(attemptId) || (deleteKeys !== undefined && isSameRequest(deleteKeys, keys));
  return deletesOf(scope.deployment).jobs.some(covers);
}

/** The jobs that stay in the stack. If they cannot be known, this throws. */
export async function stayingJobsOf({ stayingLists, memories }: Deployment): Promise<StayingJob[]> {
  const lists = await stayingLists();
  const hasProgram = [...memories.values()].some(({ facts }) => facts?.attemptId);
  if (!lists.some(({ hasFailure }) => hasFailure) && (lists.length || !hasProgram))
    return lists.flatMap(({ jobs }) => jobs);
  const cause = lists.length ? "something failed earlier in this deployment" : "the program has stopped answering";
  throw new Error(
    `Not deleted: ${cause}, so it is not known whether the stack still needs what this would remove. ` +
      "Fix that failure, and run `pulumi up` again.",
  );
}

/** Whether a job that stays needs what a delete would remove. */
export function needOf(
  other: StayingJob,
  keys: DeleteKeys,
  writtenAt?: number,
): "request" | "id" | "maybe" | undefined {
  const { deleteKeys, createdAt = 0 } = other;
  if (!deleteKeys) return "maybe";
  if (isSameRequest(deleteKeys, keys)) return "request";
  if (deleteKeys.id === keys.id) return "id";
  // Jobs that have been deployed side by side are different things.
  const isNewer = writtenAt === undefined || createdAt > writtenAt;
  return isNewer && deleteKeys.likeness?.some((it) => keys.likeness?.includes(it)) ? "maybe" : undefined;
}

/** A renamed job has another URN, so it is also matched by its nonce. */
function findReplacement({ deployment, memory }: Scope, { nonce }: Outputs) {
  const isRenamed = ({ plan, given }: typeof memory) => nonce !== undefined && nonce === (plan?.olds ?? given)?.nonce;
  return [...deployment.memories.values()].find(
    (it) =>
      it.facts?.deleteBeforeReplace && it.plan?.step === "replace" && !it.isCreated && (it === memory || isRenamed(it)),
  );
}

async function stayingJobsLike(scope: Scope, job: Outputs): Promise<StayingJob[]> {
  const replacement = findReplacement(scope, job);
  if (replacement && !replacement.hasAttempt) {
    throw new Error(
      "Not deleted: with deleteBeforeReplace, a replacement of this child alone could be interrupted without a trace. " +
        `Replace its component instead: pulumi up ${flagsFor("--replace", [replacement.given?.component ?? ""])}`,
    );
  }
  const all = replacement ? [] : await stayingJobsOf(scope.deployment);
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
 * @param log Where the log is, if the job has not been seen to succeed.
 */
export async function guardDelete(
  scope: Scope,
  job: Outputs,
  log: string | undefined,
  remove: () => Promise<void>,
): Promise<void> {
  const { answers } = scope.deployment;
  const keys = await deleteKeysOf(scope, job);
  noteDeleted(scope, { ...job, deleteKeys: keys });
  if (!(await hasDelete(scope, job))) return;
  const answer = job.nonce && answers.of(job);
  if (answer === "skip") {
    return scope.log.info(
      `Skipped the delete, because ${VARIABLES.skip} names it. Whatever it created is left in place.`,
    );
  }

  const staying = await stayingJobsLike(scope, job);
  const [byRequest, byId, successor] = (["request", "id", "maybe"] as const).map((need) =>
    staying.find((it) => needOf(it, keys, job.writtenAt) === need),
  );
  const owner = byRequest ?? byId;
  if (owner) {
    const what = (byRequest && scope.hooks.deleteArg) ?? "physical id";
    const advice = byRequest ? "" : " If the two are different things, remove this one by hand.";
    const { name } = parseUrn(owner.component);
    return scope.log.info(`Skipped the delete: "${name}" stays in the stack, and has the same ${what}.${advice}`);
  }

  // A name that also means the successor is there to run that, and not to delete what it has.
  const isAnswered = answer === "run" && !(successor && answers.of(successor) === "run");
  if (!isAnswered && (successor ?? log) && !findReplacement(scope, job)) {
    const doubt = successor
      ? describeSuccessor(successor)
      : "its first run failed or was interrupted, so what it would remove may not exist, or may not be its own.";
    const effects = { run: `runs its ${scope.hooks.deleteArg ?? "delete"}.`, skip: "leaves everything in place." };
    throw question(
      [`Not known whether to delete this: ${doubt}`, log],
      successor ? recordNameOf(job) : uniqueNameOf(job),
      effects,
    );
  }
  // A job can be in state twice, as itself and as what it has replaced.
  await getOrInsert(deletesOf(scope.deployment).started, keys.request ?? job, remove);
}
