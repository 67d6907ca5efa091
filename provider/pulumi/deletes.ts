// A delete never undoes what is still in the stack. This compares what a delete would act on with what stays.
import { messageOf } from "../aws";
import { parse, validate } from "../lifecycle";
import { digest, withAssetsAsHashes } from "../primitives";
import { parseUrn, type DeleteKeys, type Inputs, type Outputs, type StayingJobs } from "./protocol";
import type { Scope } from "./scope";
import { SKIP_VARIABLE } from "./skip-list";

const REPEATED_DELETE_FAILED =
  "The same delete has just succeeded for another resource, so this failure is ignored. If the two are different things, remove this one by hand.";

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
  };
}

export const isSameRequest = ({ request: a }: DeleteKeys, { request: b }: DeleteKeys): boolean =>
  a !== undefined && b !== undefined && (a.startsWith(b) || b.startsWith(a));

/** Decides which of one deployment's deletes run. */
export class DeleteGuard {
  /** The deletes that have started, by the key of their request. */
  private readonly started = new Map<string | undefined, { done: Promise<void>; components: string[] }>();

  constructor(private readonly staying: StayingJobs) {}

  /** Adds a job to the list of those that stay in the stack, and returns it with its delete keys. */
  async markAsStaying(scope: Scope, job: Outputs): Promise<Outputs> {
    if (!job.nonce) return job;
    const deleteKeys = await deleteKeysOf(scope, job);
    this.staying.add({
      type: job.lifecycle.type,
      name: parseUrn(job.component).name,
      revision: job.revision,
      deleteKeys,
    });
    return { ...job, deleteKeys };
  }

  /** Runs a delete, unless a job that stays needs what it would remove. If that cannot be known, it throws. */
  async runUnlessNeeded(scope: Scope, olds: Outputs, remove: () => Promise<void>): Promise<void> {
    const keys = await deleteKeysOf(scope, olds);
    const all = this.staying.all();
    // Only `destroy --run-program` deletes a job that the program has registered, and then nothing stays.
    const listed = all.some((it) => it !== "failure" && it.revision === olds.revision) ? [] : all;
    if (listed.includes("failure")) {
      throw new Error(
        "Not deleted: something failed earlier in this deployment, so it is not known whether the stack still needs " +
          "what this would remove. Fix that failure, and run `pulumi up` again.",
      );
    }
    const jobs = listed.filter((it) => it !== "failure").filter(({ type }) => type === olds.lifecycle.type);

    const withSameRequest = jobs.find(({ deleteKeys }) => deleteKeys && isSameRequest(deleteKeys, keys));
    const other = withSameRequest ?? jobs.find(({ deleteKeys }) => deleteKeys?.id === keys.id);
    if (other) {
      const what = (withSameRequest && scope.hooks.deleteArg) ?? "physical id";
      const advice = withSameRequest ? "" : " If the two are different things, remove this one by hand.";
      scope.log.info(`Skipped the delete: "${other.name}" stays in the stack, and has the same ${what}.${advice}`);
      return;
    }
    const withoutDeleteKeys = jobs.find(
      ({ revision }) => !jobs.some((it) => it.revision === revision && it.deleteKeys),
    );
    if (withoutDeleteKeys) {
      throw new Error(
        `Not deleted: "${withoutDeleteKeys.name}" may still need what this would remove. An earlier version of ` +
          "pulumi-aws-custom-resources deployed it, and this deployment leaves it out. " +
          "Run `pulumi up` without --target and --exclude.",
      );
    }

    await this.runOneAtATime(scope, olds, remove);
  }

  /**
   * Deletes with the same request run in sequence. A later one may find nothing left, so its failure is only a warning.
   */
  async runOneAtATime(scope: Scope, olds: Outputs, remove: () => Promise<void>): Promise<void> {
    const { log, accounts, isSkipped } = scope;
    if (isSkipped) {
      log.info(`Skipped the delete, because ${SKIP_VARIABLE} names it. Whatever it created is left in place.`);
      return;
    }
    const { request } = await deleteKeysOf(scope, olds);
    const { component } = olds;
    const earlier = this.started.get(request);
    const runAfter = async (done: Promise<void>) => {
      await done;
      if (earlier?.components.includes(component)) {
        log.info("Skipped the delete: it has just run for this component.");
        return;
      }
      // Sign in first, so that bad credentials fail the delete and are not mistaken for a
      // resource that is already gone.
      await accounts.openForResource(olds);
      await remove().catch((error: unknown) => log.warn(`${REPEATED_DELETE_FAILED}\n${messageOf(error)}`));
    };
    const done = earlier ? runAfter(earlier.done) : remove();
    this.started.set(request, { done, components: [component, ...(earlier?.components ?? [])] });
    await done;
  }
}
