import { randomUUID } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import * as pulumi from "@pulumi/pulumi";
import { systemClock, type Clock } from "../../../provider/primitives/clock";
import { isObject, mapEntries, type JsonObject } from "../../../provider/primitives/json";
import { createProvider, type Provider } from "../../../provider/pulumi/provider";
import { Answers } from "../../../provider/pulumi/answers";
import {
  historyWith,
  NONCE_MARK,
  RECORDER_KEY,
  recordingOf,
  UNKNOWN,
  unescapeKeys,
} from "../../../provider/pulumi/protocol";
import type {
  DeclaredInputs,
  DeploymentFacts,
  History,
  Outputs,
  StayingJob,
  StayingList,
} from "../../../provider/pulumi/protocol";
import { fromStored } from "../../../provider/pulumi/stored-state";

export interface DeploymentOptions {
  clock?: Clock;
  /** `aws.requestHandler`. Without it, calls go over a socket, and `account.endpoints` must say where. */
  requestHandler?: object;
  /** Settings of the AWS provider, on top of the keys `test` and `test`. */
  account?: JsonObject;
  region?: string;
  /** The component's URN. */
  component?: string;
  lambda?: DeclaredInputs["lambda"];
  secretProperties?: string[][];
  facts?: Partial<DeploymentFacts>;
  /** CUSTOM_RESOURCES_SKIP */
  skip?: string;
  /** CUSTOM_RESOURCES_RUN */
  run?: string;
  /** The other jobs that stay in the stack. */
  others?: StayingJob[];
  stayingLists?: () => Promise<StayingList[]>;
  /** Lets several resources be part of one deployment. Without it, each command gets a new provider. */
  provider?: Provider;
}

interface Stored {
  id: string;
  inputs: JsonObject;
  outputs: JsonObject;
}

/** `replace` is `--replace` of a pattern that matches the job and its attempt, and `replaceJob` of the job's URN. */
type Command = DeploymentOptions & { replace?: boolean; replaceJob?: boolean };

export type Change = "create" | "update" | "replace" | "same";

/** What the engine does to a value on its way to a provider. */
function unwrap(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unwrap);
  if (!isObject(value)) return value;
  return pulumi.runtime.isRpcSecret(value) ? unwrap(value.value) : mapEntries(value, (key, it) => [key, unwrap(it)]);
}
export const received = (record: JsonObject = {}) => unwrap(JSON.parse(JSON.stringify(record))) as JsonObject;

/** One of the answers that a question offers, as the options of the next command. */
export function answerIn(question: string, answer: "run" | "skip"): DeploymentOptions {
  const [, name] = new RegExp(`^  CUSTOM_RESOURCES_${answer.toUpperCase()}=(\\S+) `, "m").exec(question) ?? [];
  if (!name) throw new Error(`This is no question: ${question}`);
  return { [answer]: name };
}

/**
 * Plays the engine's part for one resource, in this process, so that a test of a rule takes milliseconds. Like a real
 * command, each method gets a new provider. What only the real engine can show is tested there.
 */
export class LocalResource<Data = JsonObject> {
  /** Every line that was printed, as `level: text`. */
  readonly lines: string[] = [];
  /** As stored: secrets are still in their envelopes. */
  state?: Stored;
  /** Replaced, and still to be deleted. */
  private condemned: Stored[] = [];
  private attempt?: Stored;
  private nonce = randomUUID() + NONCE_MARK;
  private marker?: string;
  /** What the nonce and the history's child hold. */
  private revision?: string;
  kept: Pick<DeploymentFacts, "history" | "last"> = {};

  constructor(
    private readonly lifecycle: DeclaredInputs["lifecycle"],
    public dependencies: DeploymentOptions,
  ) {}

  /** What is stored, as the local host reads it. */
  get record(): Outputs {
    return fromStored(received(this.state?.outputs));
  }

  get history(): History {
    return historyWith(this.kept.history, this.state && this.record.historyChanges);
  }

  /** The data, plain and secret. */
  get data(): Data {
    const { data, secrets } = this.record;
    return unescapeKeys({ ...data, ...secrets }) as Data;
  }

  /** The keys of the data that are stored as secrets. */
  get secretKeys(): string[] {
    return Object.keys(unescapeKeys((this.state?.outputs.secrets ?? {}) as JsonObject));
  }

  /** What would happen, and the inputs that the preview would show. */
  async preview(properties: object, once: Command = {}): Promise<{ change: Change; inputs: JsonObject }> {
    const provider = this.provider(once);
    const declared = this.declare(properties, { ...once, facts: { ...once.facts, preview: true } });
    if (this.isJob) await plan(provider, this.attempt, { ...declared, [RECORDER_KEY]: "Attempt" }, once.replace);
    return plan(provider, this.state, declared, once.replace ?? once.replaceJob);
  }

  /** `once` holds for this deployment alone. `failsElsewhere` ends the deployment as soon as the job is stored. */
  async up(properties: object, once: Command & { failsElsewhere?: boolean } = {}): Promise<Change> {
    const staying: StayingJob[] = [];
    const provider = this.provider(once, staying);
    this.marker ??= randomUUID();
    const declared = this.declare(properties, once);
    const condemned = [];
    if (this.isJob) {
      const { change, inputs } = await plan(
        provider,
        this.attempt,
        { ...declared, [RECORDER_KEY]: "Attempt" },
        once.replace,
      );
      if (change === "replace") condemned.push(this.attempt!);
      this.attempt = await apply(provider, this.attempt, change, inputs);
      declared.facts.attempts = received(this.attempt.outputs).__attempts as string;
    }

    let old = this.state;
    const { change, inputs } = await plan(provider, old, declared, once.replace ?? once.replaceJob);
    if (change === "replace" && declared.facts.deleteBeforeReplace) {
      await provider.delete(old!.id, received(old!.outputs));
      this.state = old = undefined;
    }
    const store = (state: Stored) => {
      if (old && change === "replace") this.condemned.push(old);
      this.state = state;
    };
    // The engine stores a resource whose error has an id, and keeps the old inputs if that was an update.
    const storeFailure = (error: Error & { id?: string; properties: JsonObject }): never => {
      if (error.id)
        store({ id: error.id, inputs: change === "update" ? old!.inputs : inputs, outputs: error.properties });
      throw error;
    };
    store(await apply(provider, old, change, inputs).catch(storeFailure));
    if (once.failsElsewhere) return change;

    if (this.isJob) staying.push(this.storeRecording(declared));
    for (const stored of [...this.condemned, ...condemned]) {
      await provider.delete(stored.id, received(stored.outputs));
      this.condemned = this.condemned.filter((it) => it !== stored);
    }
    return change;
  }

  async refresh(once: DeploymentOptions = {}): Promise<void> {
    const old = this.state!;
    const { id, props = {} } = await this.provider(once).read(old.id, received(old.outputs));
    this.state = id ? { ...old, outputs: props } : undefined;
  }

  /**
   * Deletes in Pulumi's order. `keepsNonce` is a `destroy` that is interrupted after the job has gone, `onlyMarker` one
   * that fails before it comes to the job, and `onlyJob` one that targets the job.
   */
  async destroy(once: DeploymentOptions & { keepsNonce?: boolean; onlyMarker?: boolean; onlyJob?: boolean } = {}) {
    const provider = this.provider(once);
    if (!once.onlyJob) this.marker = undefined;
    if (once.onlyMarker) return;
    if (!once.onlyJob) this.kept = {};
    for (const stored of [...this.condemned, ...(this.state ? [this.state] : [])]) {
      await provider.delete(stored.id, received(stored.outputs));
      this.condemned = this.condemned.filter((it) => it !== stored);
    }
    this.state = undefined;
    if (once.onlyJob || once.keepsNonce) return;
    if (this.attempt) await provider.delete(this.attempt.id, received(this.attempt.outputs));
    this.attempt = undefined;
    this.replaceNonce();
  }

  /** As `--replace` of the component does. */
  replaceNonce(): void {
    [this.nonce, this.revision] = [randomUUID() + NONCE_MARK, undefined];
  }

  /** A component knows whether its lifecycle only reads, and gives a read no other children. */
  private get isJob(): boolean {
    const { type, file } = this.lifecycle;
    return file && existsSync(file)
      ? !/readOnly: true/.test(readFileSync(file, "utf8"))
      : !/^(SsmParseDict|GuGetSSMParameter)$/.test(type);
  }

  private storeRecording({ component, facts }: ReturnType<LocalResource["declare"]>): StayingJob {
    const { attempts, history, last, staying } = recordingOf(this.record, facts);
    if (last) [this.kept, this.revision] = [{ history, last }, last.revision];
    this.attempt!.outputs = { [RECORDER_KEY]: "Attempt", __attempts: attempts };
    return { type: this.lifecycle.type, component, ...staying };
  }

  /** @param staying Absent where no program runs. */
  private provider(once: DeploymentOptions, staying?: StayingJob[]): Provider {
    if (once.provider) return once.provider;
    const { clock = systemClock, requestHandler, skip, run, others = [] } = { ...this.dependencies, ...once };
    const print = async (_: string, level: string, line: string) =>
      void this.lines.push(...line.split("\n").map((it) => `${level}: ${it}`));
    const answers = new Answers({ CUSTOM_RESOURCES_SKIP: skip, CUSTOM_RESOURCES_RUN: run });
    const { stayingLists = async () => (staying ? [{ jobs: [...staying, ...others] }] : []) } = once;
    return createProvider({ clock, requestHandler, print, answers, stayingLists });
  }

  private declare(properties: object, once: DeploymentOptions) {
    const {
      account,
      component,
      region = "eu-west-1",
      lambda,
      secretProperties,
      facts,
    } = { ...this.dependencies, ...once };
    const { history, last } = this.kept;
    const ofJob = { attemptId: randomUUID(), history, last: { revision: this.revision, ...last } };
    return {
      lifecycle: this.lifecycle,
      component: component ?? "urn:pulumi:dev::test::custom-resources:index:Component::it",
      aws: {
        region: region || undefined,
        settings: JSON.stringify({ accessKey: "test", secretKey: "test", ...account }),
      },
      ...(this.isJob && { nonce: this.nonce, marker: this.marker ?? UNKNOWN }),
      facts: { preview: false, secretProperties, ...(this.isJob && ofJob), ...facts } as DeploymentFacts,
      ...{ properties, lambda },
    };
  }
}

async function plan(provider: Provider, old: Stored | undefined, declared: JsonObject, replace = false) {
  const check = async (olds?: JsonObject) => {
    const { inputs = {}, failures = [] } = await provider.check(received(olds), received(declared));
    if (failures[0]) throw new Error(failures[0].reason);
    return inputs;
  };
  if (!old || replace) return { change: old ? ("replace" as const) : ("create" as const), inputs: await check() };
  const inputs = await check(old.inputs);
  const { changes, replaces = [] } = await provider.diff(old.id, received(old.outputs), received(inputs));
  if (replaces.length) return { change: "replace" as const, inputs: await check() };
  return { change: changes ? ("update" as const) : ("same" as const), inputs };
}

async function apply(provider: Provider, old: Stored | undefined, change: Change, inputs: JsonObject): Promise<Stored> {
  if (old && change === "same") return { ...old, inputs };
  const { id = old!.id, outs = {} }: { id?: string; outs?: JsonObject } = await (old && change === "update"
    ? provider.update(old.id, received(old.outputs), received(inputs))
    : provider.create(received(inputs)));
  return { id, inputs, outputs: outs };
}
