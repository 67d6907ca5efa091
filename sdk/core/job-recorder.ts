// The children that record a job: the intent before its work begins, and its place in the history afterwards.
import { randomUUID } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import { memoize, same, toJson } from "../../provider/primitives";
import { NONCE_STUB, RECORDER_KEY, recordingOf, UNKNOWN } from "../../provider/pulumi/protocol";
import type { DeploymentFacts, LastJob, Outputs } from "../../provider/pulumi/protocol";
import { Child, DeleteNotice, HistoryChild, Nonce } from "./child";
import { lastOutputsOf, type ComponentOptions } from "./component";
import { isKnown, nameOf, readOutput, registrationOf, stayingList } from "./pulumi-internals";
import { warnOfUnsafeEngine } from "./resource-options";
import { inspectInput } from "./resource-tree";
import { runtime } from "./runtime";
import { trackJob } from "./upstream";

export interface DeleteOptions {
  name: string;
  isSet: boolean;
}

const MAX_TURN_MS = 30_000;

type Kept = LastJob & Pick<DeploymentFacts, "history">;

/** What the jobs of one deployment share. */
const jobsOf = memoize<object, { names: string[]; lastTurn?: Promise<unknown> }>(() => ({ names: [] }));

/** An output's value, without its dependencies. It is undefined for a child that `--target` has left out. */
async function valueOf<Value>(output: pulumi.Output<unknown>, ifUnknown?: Value): Promise<Value | undefined> {
  const value = (await isKnown(output)) ? await readOutput(output) : undefined;
  return (value as Value | undefined) || (pulumi.runtime.isDryRun() ? ifUnknown : undefined);
}

/** These children write nothing that a dependent could read. */
function withoutWork<Resource extends Child>(child: Resource): Resource {
  trackJob(child, { reads: true, hasNoPendingChange: Promise.resolve(true) });
  return child;
}

export class JobRecorder {
  readonly hasDelete: boolean;
  readonly attempt: Child;
  /** What the job gets beside its component's inputs. */
  readonly jobInputs: pulumi.Inputs;
  readonly facts: Promise<DeploymentFacts>;
  private readonly nonce: Nonce;
  private readonly history: HistoryChild;
  private readonly jobs = jobsOf(pulumi.runtime.getMonitor() ?? pulumi);
  private endTurn?: (value: unknown) => void;

  constructor(
    private readonly component: pulumi.Resource,
    { retainOnDelete }: ComponentOptions,
    private readonly inputs: pulumi.Inputs,
    given: Promise<DeploymentFacts>,
    deletion: DeleteOptions = { name: "delete", isSet: false },
  ) {
    this.jobs.names.push(nameOf(component));
    this.hasDelete = deletion.isSet && !retainOnDelete;
    const needs = inspectInput([inputs.properties, inputs.lambda]).then(({ dependencies }) => dependencies);
    this.nonce = withoutWork(new Nonce(component, needs));
    this.history = new HistoryChild(component, this.nonce);
    const known = this.addKept(given);
    const marker = known.then((facts) => this.addMarker(facts, deletion.name, !retainOnDelete));
    const facts = marker.then(() => this.awaitTurn()).then(() => known);

    // It has the job's name, so that a pattern that targets, excludes or replaces the job does the same to it. It must
    // not depend on the nonce, or the job would be as deep as the marker.
    const own = { [RECORDER_KEY]: "Attempt", __attempts: undefined, __deployment: undefined };
    const nonce = valueOf(this.nonce.id, UNKNOWN);
    this.attempt = withoutWork(new Child(component, "Attempt", { ...inputs, nonce, marker, facts, ...own }, {}));
    this.facts = facts.then(async (it) => toJson({ ...it, attempts: await valueOf<string>(this.attempt.__attempts) }));
    const outputs = { __record: undefined, revision: undefined, target: undefined };
    this.jobInputs = { nonce: this.nonce.id, marker, facts: this.facts, ...outputs };
  }

  private async loadKept(): Promise<Kept | undefined> {
    return pulumi.runtime.unwrapRpcSecret((await lastOutputsOf(this.history)).__last) as Kept | undefined;
  }

  private async addKept(given: Promise<DeploymentFacts>): Promise<DeploymentFacts> {
    const [facts, ofNonce, kept] = await Promise.all([given, valueOf<Kept>(this.nonce.__last), this.loadKept()]);
    const { history, ...last } = { ...ofNonce, ...kept };
    const upgrade = last.fingerprint ?? runtime.beforeUnknownJob?.(this.nonce);
    await Promise.all([warnOfUnsafeEngine(this.component), stayingList()?.served, upgrade]);
    const isNameShared = this.jobs.names.filter((it) => it === nameOf(this.component)).length > 1 || undefined;
    return toJson({ ...facts, history, last, isNameShared, attemptId: randomUUID() });
  }

  /**
   * The marker is a random id that Pulumi deletes before the job. It deletes the deepest resources first, and the marker
   * is one deeper than the job: below the history, which depends on the nonce.
   */
  private async addMarker({ ignoreChanges = [], last }: DeploymentFacts, deleteName: string, mayRun: boolean) {
    const isIgnored = last?.deleteKeys && ignoreChanges.some((it) => it === "*" || it === deleteName);
    const runs = isIgnored ? mayRun && last.deleteKeys?.request !== undefined : this.hasDelete;
    if (!runs && !(await lastOutputsOf(this.component)).__notice) return undefined;
    new DeleteNotice(this.component, deleteName, runs);
    const inputs = { __provider: this.inputs.__provider as string, [RECORDER_KEY]: "Marker" };
    const marker = new Child(this.component, "Marker", inputs, { name: "marker-of-*", parent: this.history });
    return valueOf(withoutWork(marker).id, UNKNOWN);
  }

  /**
   * One job at a time is between its attempt and its work. Any other would be left with an open attempt by the failure
   * or the refusal of a resource, and the next deployment would have to ask about it. The provider tells us that the
   * work begins by requesting the list of the jobs that stay.
   */
  private async awaitTurn(): Promise<void> {
    const [{ lastTurn }, requests] = [this.jobs, stayingList()?.requests];
    if (!requests) return;
    const turn = (this.jobs.lastTurn = new Promise((resolve) => (this.endTurn = resolve)));
    await lastTurn;
    requests.removeAllListeners().once("request", () => this.endTurn?.(undefined));
    // A transformation may have made the job wait for one that is behind it.
    void valueOf(this.attempt.id).then(
      () => {
        const timer = setTimeout(() => this.endTurn?.(undefined), MAX_TURN_MS);
        return turn.then(() => clearTimeout(timer));
      },
      () => undefined,
    );
  }

  /** Once the job is registered, this lists it as staying, closes its attempts, and stores its history. */
  async record(job: Child, type: string): Promise<void> {
    const outputs = [job.__record, job.target, job.result, job.data, job.revision, this.component.urn];
    const values = Promise.all(outputs.map((it) => valueOf(it))).finally(() => this.endTurn?.(undefined));
    const [stored, target, result, data, revision, component] = await values;
    const facts = await this.facts;
    // A job of format 1 has no `__record`.
    const record = { revision, ...(stored as object), target, data: result ?? data } as Partial<Outputs>;
    const { attempts, history, last, staying } = recordingOf(record, facts);
    stayingList()?.list.jobs.push({ type, component: String(component), ...staying });
    if (pulumi.runtime.isDryRun() || (await registrationOf(job))?.failed !== false) return;

    const kept = last && { ...last, history };
    if (kept && !same(kept, await this.loadKept())) {
      pulumi.runtime.registerResourceOutputs(this.history, { __last: pulumi.secret(kept) });
    }
    // Only a deployment that has stored the attempt may write to these two. In a refresh, the engine would refuse.
    if ((await valueOf(this.attempt.__deployment)) !== facts.attemptId) return;
    const closed = { __provider: this.inputs.__provider as string, [RECORDER_KEY]: "Attempt" };
    pulumi.runtime.registerResourceOutputs(this.attempt, {
      ...closed,
      __attempts: attempts && pulumi.secret(attempts),
    });
    if (last)
      pulumi.runtime.registerResourceOutputs(this.nonce, {
        __provider: NONCE_STUB,
        __last: { revision: last.revision },
      });
  }
}
