import { randomUUID } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import { systemClock, type Clock } from "../../../provider/primitives/clock";
import { isObject, mapEntries, type JsonObject } from "../../../provider/primitives/json";
import { createProvider, type Provider } from "../../../provider/pulumi/provider";
import {
  unescapeKeys,
  type DeclaredInputs,
  type Outputs,
  type DeploymentFacts,
} from "../../../provider/pulumi/protocol/record";
import { SkipList } from "../../../provider/pulumi/skip-list";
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
}

export type Change = "create" | "update" | "replace" | "same";

/** What the engine does to a value on its way to a provider. */
function unwrap(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unwrap);
  if (!isObject(value)) return value;
  return pulumi.runtime.isRpcSecret(value) ? unwrap(value.value) : mapEntries(value, (key, it) => [key, unwrap(it)]);
}
export const received = (record: JsonObject = {}) => unwrap(JSON.parse(JSON.stringify(record))) as JsonObject;

/**
 * Plays the engine's part for one resource, in this process, so that a test of a rule takes milliseconds. Like a real
 * command, each method gets a new provider. What only the real engine can show is tested there.
 */
export class LocalResource<Data = JsonObject> {
  /** Every line that was printed, as `level: text`. */
  readonly lines: string[] = [];
  /** As stored: secrets are still in their envelopes. */
  state?: { id: string; inputs: JsonObject; outputs: JsonObject };
  /** Replaced, and still to be deleted. */
  private condemned: NonNullable<LocalResource["state"]>[] = [];
  private nonce = randomUUID();
  /** What the nonce remembers of the job. */
  private last: DeploymentFacts["last"];
  /** What the history's copy remembers of the job. */
  private copy: DeploymentFacts["last"];

  constructor(
    private readonly lifecycle: DeclaredInputs["lifecycle"],
    public dependencies: DeploymentOptions,
  ) {}

  /** What is stored, as the local host reads it. */
  get record(): Outputs {
    return fromStored(received(this.state?.outputs));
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
  async preview(properties: object, once: DeploymentOptions = {}): Promise<{ change: Change; inputs: JsonObject }> {
    return this.plan(this.provider(once), properties, { ...once, facts: { ...once.facts, preview: true } });
  }

  /** `once` holds for this deployment alone. `replace` is `--replace`, and `failsElsewhere` puts off the clean-up. */
  async up(
    properties: object,
    once: DeploymentOptions & { replace?: boolean; failsElsewhere?: boolean } = {},
  ): Promise<Change> {
    const provider = this.provider(once);
    const old = this.state;
    const { change, inputs } = await this.plan(provider, properties, once);
    /** The engine stores a resource whose error has an id. */
    const halfMade = (error: Error & { id?: string; properties: JsonObject }): never => {
      if (error.id) this.state = { id: error.id, inputs, outputs: error.properties };
      throw error;
    };
    if (old && change === "same") this.state = { ...old, inputs };
    else if (old && change === "update") {
      const { outs = {} } = await provider.update(old.id, received(old.outputs), received(inputs)).catch(halfMade);
      this.state = { id: old.id, inputs, outputs: outs };
    } else {
      const { id, outs = {} } = await provider.create(received(inputs)).catch(halfMade);
      this.state = { id, inputs, outputs: outs };
      if (old) this.condemned.push(old);
    }
    const { revision, deleteKeys, target, history, salt } = this.record;
    this.copy = "oncePer" in properties ? { deleteKeys, target, history, salt } : undefined;
    this.last = { revision, deleteKeys, target, history, salt };
    for (const { id, outputs } of once.failsElsewhere ? [] : this.condemned.splice(0)) {
      await provider.delete(id, received(outputs));
    }
    return change;
  }

  async refresh(once: DeploymentOptions = {}): Promise<void> {
    const old = this.state!;
    const { id, props = {} } = await this.provider(once).read(old.id, received(old.outputs));
    this.state = id ? { ...old, outputs: props } : undefined;
  }

  /** `keepsNonce` is a `destroy` that is interrupted after the job has gone, and `onlyJob` one that targets it. */
  async destroy(once: DeploymentOptions & { keepsNonce?: boolean; onlyJob?: boolean } = {}): Promise<void> {
    const provider = this.provider(once);
    for (const { id, outputs } of [...this.condemned, ...(this.state ? [this.state] : [])]) {
      await provider.delete(id, received(outputs));
    }
    [this.state, this.condemned] = [undefined, []];
    if (once.onlyJob) return;
    if (this.copy) [this.copy, this.last] = [undefined, { ...this.last, history: undefined }];
    if (!once.keepsNonce) this.replaceNonce();
  }

  /** As `--replace` of the component does. */
  replaceNonce(): void {
    [this.nonce, this.last] = [randomUUID(), undefined];
  }

  private provider(once: DeploymentOptions): Provider {
    const { clock = systemClock, requestHandler, skip } = { ...this.dependencies, ...once };
    const print = async (_: string, level: string, line: string) =>
      void this.lines.push(...line.split("\n").map((it) => `${level}: ${it}`));
    return createProvider({ clock, requestHandler, print, skipList: new SkipList(skip) });
  }

  private async plan(provider: Provider, properties: object, once: DeploymentOptions & { replace?: boolean }) {
    const {
      account,
      component,
      region = "eu-west-1",
      lambda,
      secretProperties,
      facts,
    } = { ...this.dependencies, ...once };
    const declared = {
      lifecycle: this.lifecycle,
      component: component ?? "urn:pulumi:dev::test::custom-resources:index:Component::it",
      aws: {
        region: region || undefined,
        settings: JSON.stringify({ accessKey: "test", secretKey: "test", ...account }),
      },
      nonce: this.nonce,
      facts: {
        preview: false,
        secretProperties,
        last: this.copy ? { ...this.copy, ...this.last } : this.last,
        ...facts,
      },
      ...{ properties, lambda },
    };
    const check = async (olds?: JsonObject) => {
      const { inputs = {}, failures = [] } = await provider.check(received(olds), received(declared));
      if (failures[0]) throw new Error(failures[0].reason);
      return inputs;
    };

    const old = this.state;
    if (!old || once.replace)
      return { change: old ? ("replace" as const) : ("create" as const), inputs: await check() };
    const inputs = await check(old.inputs);
    const { changes, replaces = [] } = await provider.diff(old.id, received(old.outputs), received(inputs));
    if (replaces.length) return { change: "replace" as const, inputs: await check() };
    return { change: changes ? ("update" as const) : ("same" as const), inputs };
  }
}
