// The children that record a job: the intent before its work begins, and its place in the history afterwards.
import { randomUUID } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import { same } from "../../provider/primitives";
import { NONCE_STUB, RECORDER_KEY, recordingOf, UNKNOWN } from "../../provider/pulumi/protocol";
import type { DeploymentFacts, LastJob, Outputs } from "../../provider/pulumi/protocol";
import { Child, DeleteNotice, HistoryChild, inputsFor, Nonce, type ChildInputs } from "./child";
import { lastOutputsOf, type ComponentOptions } from "./component";
import { jobsOf, type DeploymentJobs } from "./deployment-jobs";
import { engineAddress, nameOf, registrationOf, valueOf } from "./pulumi-internals";
import { refuseUnsafeEngine } from "./resource-options";
import { inspectInput } from "./resource-tree";
import { runtime } from "./runtime";
import { secretsOfConfig } from "./settings";
import { trackJob } from "./upstream";

export interface DeleteOptions {
  name: string;
  isSet: boolean;
}

const MAX_TURN_MS = 30_000;

type Kept = LastJob & Pick<DeploymentFacts, "history">;

/** A resource has no id in a preview that creates it, nor if `--target` has left it out. */
const idOf = async (child: pulumi.CustomResource) =>
  (await valueOf<string>(child.id)) || (pulumi.runtime.isDryRun() ? UNKNOWN : undefined);

async function idsByUrn(resources: pulumi.Resource[]): Promise<DeploymentFacts["replacedWith"]> {
  const custom = resources.filter((it) => pulumi.CustomResource.isInstance(it));
  const entries = custom.map(async (it) => [String(await valueOf(it.urn)), await idOf(it)] as const);
  return Object.fromEntries(await Promise.all(entries));
}

const recorderOf = (kind: string) => ({ __provider: runtime.providerStub(), [RECORDER_KEY]: kind });

/** These children write nothing that a dependent could read. */
function withoutWork<Resource extends Child>(child: Resource): Resource {
  trackJob(child, { reads: true, hasNoPendingChange: Promise.resolve(true) });
  return child;
}

export class JobRecorder {
  readonly hasDelete: boolean;
  readonly attempt: Child;
  /** What the job gets beside its component's inputs. */
  readonly jobInputs: Partial<ChildInputs>;
  readonly facts: Promise<DeploymentFacts>;
  private readonly nonce: Nonce;
  private readonly history: HistoryChild;
  private readonly attemptId = randomUUID();
  /** Undefined under mocks. */
  private readonly jobs?: DeploymentJobs;

  constructor(
    private readonly component: pulumi.Resource,
    { retainOnDelete, replacementTrigger, replaceWith }: ComponentOptions,
    inputs: ChildInputs,
    deletion: DeleteOptions = { name: "delete", isSet: false },
  ) {
    const engine = engineAddress();
    this.jobs = engine ? jobsOf(engine) : undefined;
    this.jobs?.names.set(nameOf(component), (this.jobs.names.get(nameOf(component)) ?? 0) + 1);
    this.hasDelete = deletion.isSet && !retainOnDelete;
    const needs = inspectInput([inputs.properties, inputs.lambda]).then(({ dependencies }) => dependencies);
    this.nonce = withoutWork(new Nonce(component, { needs, replacementTrigger: replacementTrigger as unknown }));
    this.history = new HistoryChild(component, this.nonce);
    const known = this.addKept(inputs.facts, replaceWith);
    const marker = known.then((facts) => this.addMarker(facts, deletion.name, !retainOnDelete));
    const facts = marker
      .then(() => (pulumi.runtime.isDryRun() ? undefined : this.jobs?.awaitTurn(this.attemptId)))
      .then(() => known);

    // It has the job's name, so that a pattern that targets, excludes or replaces the job does the same to it. It must
    // not depend on the nonce, or the job would be as deep as the marker.
    const own = {
      ...inputsFor(component, { ...inputs, nonce: idOf(this.nonce), marker, facts }),
      ...recorderOf("Attempt"),
    };
    this.attempt = withoutWork(new Child(component, "Attempt", own, { outputs: ["__attempts", "__deployment"] }));
    const configSecrets = engine && !pulumi.runtime.isDryRun() ? secretsOfConfig() : undefined;
    this.facts = facts.then(async (it) => ({
      ...it,
      configSecrets,
      attempts: await valueOf<string>(this.attempt.__attempts),
    }));
    this.jobInputs = { nonce: this.nonce.id, marker, facts: this.facts };
  }

  private async loadKept(): Promise<Kept | undefined> {
    return pulumi.runtime.unwrapRpcSecret((await lastOutputsOf(this.history)).__last) as Kept | undefined;
  }

  private async addKept(given: Promise<DeploymentFacts>, replaceWith?: pulumi.Resource[]): Promise<DeploymentFacts> {
    const [facts, ofNonce, kept] = await Promise.all([given, valueOf<Kept>(this.nonce.__last), this.loadKept()]);
    const { history, ...last } = { ...ofNonce, ...kept };
    if (this.jobs)
      await Promise.all([(this.jobs.engineCheck ??= refuseUnsafeEngine(this.component)), this.jobs.served]);
    if (!last.fingerprint) await runtime.beforeUnknownJob?.(this.nonce);
    const isNameShared = (this.jobs?.names.get(nameOf(this.component)) ?? 0) > 1 || undefined;
    const replacedWith = replaceWith && (await idsByUrn(replaceWith));
    return { ...facts, history, last, isNameShared, replacedWith, attemptId: this.attemptId };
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
    const marker = new Child(this.component, "Marker", recorderOf("Marker"), {
      name: "marker-of-*",
      parent: this.history,
    });
    return idOf(withoutWork(marker));
  }

  /** Ends the job's turn once it is registered, or after a time: a transformation may have made it wait for the next. */
  private async endTurn(registered: Promise<unknown>): Promise<void> {
    await Promise.allSettled([valueOf(this.attempt.id)]);
    const end = () => this.jobs?.endTurn(this.attemptId);
    const timer = setTimeout(end, MAX_TURN_MS).unref();
    await Promise.allSettled([registered]);
    clearTimeout(timer);
    end();
  }

  /** Once the job is registered, this lists it as staying, closes its attempts, and stores its history. */
  async record(job: Child, type: string): Promise<void> {
    const outputs = [job.__record, job.target, job.revision, this.component.urn];
    const values = Promise.all([this.facts, job.loadResult(), ...outputs.map((it) => valueOf(it))]);
    void this.endTurn(values);
    // Pulumi reports a failed registration itself.
    const registered = await values.catch(() => undefined);
    if (!registered) return;
    const [facts, data, stored, target, revision, component] = registered;
    // A job of format 1 has no `__record`.
    const record = { revision, ...(stored as object), target, data } as Partial<Outputs>;
    const { attempts, history, last, staying } = recordingOf(record, facts);
    this.jobs?.list.jobs.push({ type, component: String(component), ...staying });
    if (pulumi.runtime.isDryRun() || (await registrationOf(job))?.failed !== false) return;

    const kept = last && { ...last, history };
    if (kept && !same(kept, await this.loadKept())) {
      pulumi.runtime.registerResourceOutputs(this.history, { __last: pulumi.secret(kept) });
    }
    // Only a deployment that has stored the attempt may write to these two. In a refresh, the engine would refuse.
    if ((await valueOf(this.attempt.__deployment)) !== facts.attemptId) return;
    pulumi.runtime.registerResourceOutputs(this.attempt, {
      ...recorderOf("Attempt"),
      __attempts: attempts && pulumi.secret(attempts),
    });
    if (last)
      pulumi.runtime.registerResourceOutputs(this.nonce, {
        __provider: NONCE_STUB,
        __last: { revision: last.revision },
      });
  }
}
