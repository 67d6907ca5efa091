import { randomUUID } from "node:crypto";
import { isDenied, isNotFound, messageOf } from "../aws/errors";
import type { Call, Done } from "../lifecycle/call";
import { same } from "../lifecycle/json";
import { identityOf, parse, resourceIdOf } from "../lifecycle/properties";
import { hasMoved, needsWork } from "./diff";
import { callOf, outcomeOf, runHere, type Job } from "./job";
import type * as LambdaMode from "./lambda-mode";
import { unescapeKeys, type Inputs, type Outputs } from "./record";

async function run(job: Job, inputs: Inputs, call?: Call): Promise<Done> {
  if (!inputs.lambda) return call ? runHere(job, call) : {};
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- local mode never pays for loading it
  const { runInLambda } = require("./lambda-mode") as typeof LambdaMode;
  return runInLambda(job, inputs, inputs.lambda, call);
}

/** Pulumi's id of a resource, which is also its `resourceId`. */
export function idOf({ lifecycle }: Job, { component, nonce, properties, target }: Inputs): string {
  const [stack, name] = [/^urn:pulumi:(.*?)::/.exec(component)?.[1], component.split("::").at(-1)];
  const label = `${stack ?? ""}-${name ?? ""}`;
  return resourceIdOf(label, nonce ?? randomUUID(), identityOf(lifecycle, properties), target);
}

/** `revision` is that of the resource that this one succeeds. */
export async function create(job: Job, id: string, inputs: Inputs, revision?: string): Promise<Outputs> {
  const { readOnly } = job.lifecycle;
  if (readOnly && inputs.data && !inputs.lambda) return inputs;
  const done = await run(job, inputs, callOf("create", inputs.properties, id, revision));
  const outcome = outcomeOf(done, job.secrets);
  return readOnly
    ? { ...inputs, ...outcome }
    : { ...inputs, ...outcome, physicalId: done.id ?? id, revision: randomUUID() };
}

export async function update(job: Job, id: string, olds: Outputs, news: Inputs): Promise<Outputs> {
  const { lifecycle } = job;
  const remodelled = !same(olds.lambda, news.lambda);
  const redo = lifecycle.readOnly ? needsWork(olds, news) || remodelled || !news.lambda : hasMoved(olds, news);
  if (redo) return create(job, id, news, olds.revision);

  const { physicalId } = olds;
  let { revision } = olds;
  let done: Done = {};
  if (needsWork(olds, news)) {
    if (news.lambda && olds.secretProperties) {
      throw new Error(
        "An update is told the previous args, and their secret cannot go into a template. " +
          'Deploy this change with mode "local" first.',
      );
    }
    const call = { ...callOf("update", news.properties, id, revision), id: physicalId, previous: olds.properties };
    done = await run(job, news, call);
    revision = randomUUID();
  } else if (remodelled) await run(job, news);

  // Without new data the old stays, and what is secret in it stays so or becomes so.
  const secret = done.secret === true || [...(done.secret || []), ...Object.keys(unescapeKeys(olds.secrets ?? {}))];
  const kept = { data: unescapeKeys({ ...olds.data, ...olds.secrets }), secret };
  return { ...news, ...outcomeOf(done.data ? done : kept, job.secrets), physicalId, revision };
}

/** A read that follows the latest values is made again. Undefined means that what it read is gone. */
export async function refresh(job: Job, id: string, olds: Outputs): Promise<Outputs | undefined> {
  if (olds.readAt !== undefined || job.lifecycle.holds?.(await parse(job.lifecycle, olds.properties))) return olds;
  try {
    return { ...olds, ...outcomeOf(await runHere(job, callOf("create", olds.properties, id)), job.secrets) };
  } catch (error) {
    if (olds.lambda && isDenied(error)) return olds;
    if (!isNotFound(error)) throw error;
    job.context.log.warn(messageOf(error));
    return undefined;
  }
}

export async function remove(job: Job, id: string, olds: Outputs): Promise<void> {
  const now = await job.account.target().catch((cause: unknown) => {
    if (!olds.aws.settings) throw cause;
    const advice =
      "A delete uses the AWS settings that were stored last, so renew them by an `up` with the component in place";
    throw new Error(advice, { cause });
  });
  if (olds.target && olds.target.account !== now.account) {
    throw new Error(
      `This was created in the account ${olds.target.account}, and the credentials are now for ${now.account}. ` +
        "Delete it with credentials for the first, or forget it with `pulumi state delete`.",
    );
  }
  await run(job, olds, { ...callOf("delete", olds.properties, id, olds.revision), id: olds.physicalId });
}
