import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import type { ReadHints } from "../provider/lifecycles/parameter-store/names";
import { unescapeKeys, type Declared, type Passing } from "../provider/local-host/record";
import { NONCE_STUB, PROVIDER_STUB } from "../provider/local-host/stub";
import { accountOf, awsProviderOf } from "./account";
import { batchOf } from "./batching";
import { inspect, isKnown, peek } from "./inspect";
import { modeOf, NAMESPACE, type CommonArgs } from "./settings";
import { awaitUpstream } from "./upstream";

class Child extends pulumi.CustomResource {
  declare readonly data: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;

  constructor(component: pulumi.Resource, type: string, name: string, inputs: pulumi.Inputs) {
    // Through the provider a child depends on what its credentials need, so that it is deleted before those.
    const dependsOn = awsProviderOf(component);
    super(`pulumi-nodejs:dynamic/${NAMESPACE}:${type}`, name, inputs, { parent: component, dependsOn });
  }
}

/** What a component asks of a lifecycle. */
export interface Order {
  lifecycle: Declared["lifecycle"];
  args: CommonArgs;
  /** @default the args, without the common ones */
  properties?: unknown;
  /** A read has no nonce. It may say which parameters it needs, so that they are fetched with its neighbours'. */
  read?: { names?: (properties: JsonObject) => string[] };
  /** More settings for Lambda mode. */
  lambda?: pulumi.Inputs;
}

/** A lifecycle at work under a component: the component's children, and what they come to. */
export class Job<Data> {
  private readonly child: Child;

  constructor(component: pulumi.Resource, name: string, opts: pulumi.ComponentResourceOptions, order: Order) {
    const { mode, serviceToken, region, ...own } = order.args;
    const { lifecycle, properties = own, read } = order;
    const account = accountOf(component, region);
    const inspection = inspect(properties);

    const lambda = pulumi.output(mode).apply((given) => {
      if (modeOf(component, given, serviceToken !== undefined) === "local") return undefined;
      return { ...order.lambda, serviceToken, stackId: ownStack(component, name, region) };
    });

    this.child = new Child(component, lifecycle.type, name, {
      ...hostInputs(component, account),
      lifecycle,
      properties,
      secretProperties: inspection.then(({ secretPaths }) => (secretPaths.length ? secretPaths : undefined)),
      nonce: read ? undefined : new Child(component, "Nonce", `${name}-nonce`, { __provider: NONCE_STUB }).id,
      lambda,
      passing: passingOf(component, opts, { properties, read }, account, inspection),
      data: undefined,
      secrets: undefined,
      physicalId: undefined,
    });
  }

  get physicalId(): pulumi.Output<string> {
    return this.child.physicalId;
  }

  /**
   * Picks something from the data. It is a secret just when the plain part of the data does not have it.
   * `pick` returns undefined for what it cannot find.
   */
  find<Value>(pick: (data: Partial<Data>, isComplete: boolean) => Value | undefined): pulumi.Output<Value> {
    const found = this.child.data.apply((data = {}) => {
      const plain = pick(unescapeKeys(data) as Partial<Data>, false);
      return plain ?? this.whole().apply((all) => pick(all, true));
    });
    return found as pulumi.Output<Value>;
  }

  /** One key of the data. It is a secret just when it was marked as one. */
  output<Key extends keyof Data & string>(key: Key): pulumi.Output<Data[Key]> {
    const value = this.child.data.apply(async (data = {}) => {
      const plain = unescapeKeys(data);
      // What is absent is no secret, and `secrets` is unknown in a preview that has none.
      const secrets = unescapeKeys(((await peek(this.child.secrets)) ?? {}) as JsonObject);
      return Object.hasOwn(secrets, key) ? this.child.secrets.apply(() => secrets[key]) : plain[key];
    });
    return value as pulumi.Output<Data[Key]>;
  }

  /** All the data. It is a secret when any of it is. */
  whole(): pulumi.Output<Partial<Data>> {
    const all = this.child.data.apply(async (data = {}) => {
      const secrets = (await peek(this.child.secrets)) as JsonObject | undefined;
      const merged = unescapeKeys({ ...data, ...secrets });
      return secrets ? this.child.secrets.apply(() => merged) : merged;
    });
    return all as pulumi.Output<Partial<Data>>;
  }
}

function hostInputs(component: pulumi.Resource, account: Promise<Declared["aws"]>): pulumi.Inputs {
  const aws = account.then(({ region, settings }) => ({ region, settings: settings && pulumi.secret(settings) }));
  return { __provider: PROVIDER_STUB, component: pulumi.output(peek(component.urn)), aws };
}

/** The id of the component's CloudFormation stack, which lives as long as the child that this adds. */
export function ownStack(
  component: pulumi.Resource,
  name: string,
  region: CommonArgs["region"],
): pulumi.Output<string> {
  const passing: Passing = { preview: pulumi.runtime.isDryRun() };
  const inputs = {
    ...hostInputs(component, accountOf(component, region)),
    lifecycle: { type: "Stack" },
    properties: {},
    passing,
  };
  return new Child(component, "Stack", `${name}-stack`, inputs).id;
}

async function passingOf(
  component: pulumi.Resource,
  opts: pulumi.ComponentResourceOptions,
  { properties, read }: Pick<Order, "properties" | "read">,
  account: Promise<Declared["aws"]>,
  inspection: ReturnType<typeof inspect>,
): Promise<Passing> {
  const preview = pulumi.runtime.isDryRun();
  const waitsFor = Promise.all([inspection, inspect(opts.dependsOn)]).then((all) =>
    all.flatMap((it) => [...it.dependencies]),
  );

  const ready = async () => {
    const resolved = pulumi.output(properties);
    const alone =
      (await waitsFor).length > 0 || (await inspection).secretPaths.length > 0 || !(await isKnown(resolved));
    if (alone) return { place: "", names: [] };
    // The URN comes once the component's parents have what they wait for.
    const stack = String(await peek(component.urn)).split("::", 2);
    return {
      place: JSON.stringify([stack, await account]),
      names: read?.names?.((await peek(resolved)) as JsonObject) ?? [],
    };
  };
  const batch = read?.names && (await batchOf(ready()));

  const dependencies = await waitsFor;
  const { changing, written } = await awaitUpstream(dependencies, read !== undefined);
  const hints: ReadHints = { batch, written };
  // What a parent waits for cannot be seen from here.
  return { preview, upstream: dependencies.length || opts.parent ? { changing } : undefined, hints };
}
