import { randomUUID } from "node:crypto";
import { hasMoved } from "./changes";
import { isSameRequest } from "./deletes";
import { oncePerKeyOf, shownValuesOf } from "./once-per";
import type { Plan } from "./plan";
import { changesAfter, parseHistory, unescapeKeys, type HistoryChange, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** Collects one deployment's changes to a job's history. */
export class HistoryWriter {
  private readonly changes: Omit<HistoryChange, "id">[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly plan: Plan,
  ) {}

  /** The changes that the job's record carries: the new ones, after those that the history does not have yet. */
  get text(): string | undefined {
    const before = this.plan.olds?.historyChanges;
    if (!this.changes.length) return before;
    const pending = changesAfter(parseHistory(this.scope.memory.facts?.history), before);
    return JSON.stringify([...pending, ...this.changes.map((it) => ({ ...it, id: randomUUID() }))]);
  }

  addRun(job: Outputs, isSkipped = false): void {
    const { hooks, secrets, deployment } = this.scope;
    const { properties, data, image } = job;
    const result = isSkipped ? undefined : unescapeKeys({ ...data, ...job.secrets });
    const { time, ...described } = hooks.describeRun?.(properties as never, result as never) ?? {};
    const when = time ?? new Date(deployment.clock.now()).toISOString();
    const run = { time: when, outcome: isSkipped ? "skipped" : "succeeded", ...described, oncePer: shownValuesOf(job) };
    const key = oncePerKeyOf(job);
    // Values that have stood for the image do so once more even if they do not name it, since it may be the wrong one.
    const isBound = image?.isNamed === true || this.plan.history.namesImage;
    const release = key ? { key, image: isBound ? image?.id : undefined } : undefined;
    this.changes.push({ run, release, namesImage: image?.isNamed, hasSecrets: secrets.areIn(run) || undefined });
  }

  /** Records what this deployment has done with the job. */
  addJob(job: Outputs): void {
    const { step, history, isSkipped } = this.plan;
    if (this.startsAfresh(job)) this.changes.push({ base: parseHistory() });
    if (step) return job.failure ? undefined : this.addRun(job, isSkipped);

    // Values that are deployed with no run count as done, as when `oncePer` has just been added.
    const [key, image] = [oncePerKeyOf(job), job.image?.isNamed ? job.image.id : undefined];
    const release = history.done.find(([it]) => it === key);
    if (key && (!release || (image && !release[3])))
      this.changes.push({ release: { key, image }, namesImage: !!image });
  }

  /** The history ends when the job moves, and when its delete has run or is about to. */
  private startsAfresh(job: Outputs): boolean {
    const { olds, step, causes, isSkipped } = this.plan;
    const { last, deleteBeforeReplace } = this.scope.memory.facts ?? {};
    const { deleteKeys, target } = olds ?? last ?? {};
    if (causes.deleted || hasMoved({ target }, job)) return true;
    if (step !== "replace" || isSkipped || deleteKeys?.request === undefined) return false;
    return deleteBeforeReplace === true || !job.deleteKeys || !isSameRequest(deleteKeys, job.deleteKeys);
  }
}
