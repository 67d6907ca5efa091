import { randomUUID } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import { systemClock, type Clock } from "../../provider/lifecycle/clock";
import { isObject, mapEntries, type JsonObject } from "../../provider/lifecycle/json";
import { createProvider, type Provider } from "../../provider/local-host/provider";
import { unescapeKeys, type Declared, type Passing } from "../../provider/local-host/record";

export interface Surroundings {
  clock?: Clock;
  /** `aws.requestHandler`. Without it, calls go over a socket, and `account.endpoints` must say where. */
  requestHandler?: object;
  /** Settings of the AWS provider, on top of the keys `test` and `test`. */
  account?: JsonObject;
  region?: string;
  lambda?: Declared["lambda"];
  secretProperties?: string[][];
  passing?: Partial<Passing>;
}

export type Change = "create" | "update" | "replace" | "same";

/** What the engine does to a value on its way to a provider. */
function unwrap(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unwrap);
  if (!isObject(value)) return value;
  return pulumi.runtime.isRpcSecret(value) ? unwrap(value.value) : mapEntries(value, (key, it) => [key, unwrap(it)]);
}
const received = (record: JsonObject = {}) => unwrap(JSON.parse(JSON.stringify(record))) as JsonObject;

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

  constructor(
    private readonly lifecycle: Declared["lifecycle"],
    public surroundings: Surroundings,
  ) {}

  /** The data, plain and secret. */
  get data(): Data {
    const { data, secrets } = received(this.state?.outputs) as Record<string, JsonObject>;
    return unescapeKeys({ ...data, ...secrets }) as Data;
  }

  /** The keys of the data that are stored as secrets. */
  get secretKeys(): string[] {
    return Object.keys(unescapeKeys((this.state?.outputs.secrets ?? {}) as JsonObject));
  }

  /** What would happen, and the inputs that the preview would show. */
  async preview(properties: object, once: Surroundings = {}): Promise<{ change: Change; inputs: JsonObject }> {
    return this.plan(this.provider(once), properties, { ...once, passing: { ...once.passing, preview: true } });
  }

  /** `once` holds for this deployment alone. `replace` is `--replace`, and `failsElsewhere` puts off the clean-up. */
  async up(
    properties: object,
    once: Surroundings & { replace?: boolean; failsElsewhere?: boolean } = {},
  ): Promise<Change> {
    const provider = this.provider(once);
    const old = this.state;
    const { change, inputs } = await this.plan(provider, properties, once);
    if (old && change === "same") this.state = { ...old, inputs };
    else if (old && change === "update") {
      const { outs = {} } = await provider.update(old.id, received(old.outputs), received(inputs));
      this.state = { id: old.id, inputs, outputs: outs };
    } else {
      const { id, outs = {} } = await provider.create(received(inputs));
      this.state = { id, inputs, outputs: outs };
      if (old) this.condemned.push(old);
    }
    for (const { id, outputs } of once.failsElsewhere ? [] : this.condemned.splice(0)) {
      await provider.delete(id, received(outputs));
    }
    return change;
  }

  async refresh(once: Surroundings = {}): Promise<void> {
    const old = this.state!;
    const { id, props = {} } = await this.provider(once).read(old.id, received(old.outputs));
    this.state = id ? { ...old, outputs: props } : undefined;
  }

  async destroy(once: Surroundings = {}): Promise<void> {
    if (this.state) await this.provider(once).delete(this.state.id, received(this.state.outputs));
    this.state = undefined;
    this.nonce = randomUUID();
  }

  private provider(once: Surroundings): Provider {
    const { clock = systemClock, requestHandler } = { ...this.surroundings, ...once };
    const print = async (_: string, level: string, line: string) => void this.lines.push(`${level}: ${line}`);
    return createProvider({ clock, requestHandler, print });
  }

  private async plan(provider: Provider, properties: object, once: Surroundings & { replace?: boolean }) {
    const { account, region = "eu-west-1", lambda, secretProperties, passing } = { ...this.surroundings, ...once };
    const declared = {
      lifecycle: this.lifecycle,
      component: "urn:pulumi:dev::test::custom-resources:index:Component::it",
      aws: {
        region: region || undefined,
        settings: JSON.stringify({ accessKey: "test", secretKey: "test", ...account }),
      },
      nonce: this.nonce,
      passing: { preview: false, secretProperties, ...passing },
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
