import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import { unescapeKeys, type Declared, type Passing } from "../provider/local-host/record";
import { PROVIDER_STUB } from "../provider/local-host/stub";
import { accountOf } from "./account";
import { Child, Nonce } from "./child";
import { inspect, peek } from "./inspect";
import { passingOf, type Read } from "./passing";
import { modeOf, refusal, type CommonArgs } from "./settings";

/** What a component asks of a lifecycle. */
export interface Order {
  lifecycle: Declared["lifecycle"];
  args: CommonArgs;
  /** @default the args, without the common ones */
  properties?: unknown;
  /** Present for a lifecycle that only reads, which needs no nonce. */
  read?: Read;
  /** More settings for Lambda mode. */
  lambda?: pulumi.Inputs;
}

/** A lifecycle at work under a component: the component's children, and what they come to. */
export class Job<Data> {
  private readonly child: Child;

  constructor(component: pulumi.Resource, name: string, opts: pulumi.ComponentResourceOptions, order: Order) {
    const { mode, serviceToken, region, ...own } = { ...order.args };
    const { lifecycle, properties = own, read } = order;
    const account = accountOf(component, region);
    const lambda = pulumi.output(mode).apply((given) => {
      if (modeOf(component, given, serviceToken !== undefined) === "local") return undefined;
      const settings = { ...order.lambda, serviceToken };
      const stackId = ownStack(component, name, region);
      return refuseSecrets(component, settings).then(() => ({ ...settings, stackId }));
    });

    const inputs = {
      ...hostInputs(component, account),
      lifecycle,
      properties,
      nonce: read ? undefined : new Nonce(component, name).id,
      lambda,
      passing: passingOf(component, opts, { properties, read, account, ownRegion: region !== undefined }),
      data: undefined,
      secrets: undefined,
      physicalId: undefined,
    };
    this.child = new Child(component, lifecycle.type, name, inputs, { role: read ? "reads" : "works" });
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
      return Object.hasOwn(secrets, key) ? asSecret(secrets[key]) : plain[key];
    });
    return value as pulumi.Output<Data[Key]>;
  }

  /** All the data. It is a secret when any of it is. */
  whole(): pulumi.Output<Partial<Data>> {
    const all = this.child.data.apply(async (data = {}) => {
      const secrets = (await peek(this.child.secrets)) as JsonObject | undefined;
      const merged = unescapeKeys({ ...data, ...secrets });
      return secrets ? asSecret(merged) : merged;
    });
    return all as pulumi.Output<Partial<Data>>;
  }
}

/** `pulumi.secret(value)` would copy the value, and lose a key named `__proto__`. */
const asSecret = (value: unknown) => pulumi.secret(true).apply(() => value);

async function refuseSecrets(component: pulumi.Resource, settings: object): Promise<void> {
  const [path] = (await inspect(settings)).secretPaths;
  if (!path) return;
  throw refusal(
    component,
    `${path.join(".")}: a secret cannot go into a template. If it is none, use pulumi.unsecret.`,
  );
}

function hostInputs(component: pulumi.Resource, account: Promise<Declared["aws"]>): pulumi.Inputs {
  const aws = account.then(({ region, settings }) => ({ region, settings: settings && pulumi.secret(settings) }));
  return { __provider: PROVIDER_STUB, component: pulumi.output(peek(component.urn)), aws };
}

/**
 * The id of the component's CloudFormation stack, which lives as long as the child that this adds.
 * It is deleted before the resources that it `uses`.
 */
export function ownStack(
  component: pulumi.Resource,
  name: string,
  region: CommonArgs["region"],
  uses?: unknown,
): pulumi.Output<string> {
  const needs = inspect(uses).then(({ dependencies }) => dependencies);
  const passing: Passing = { preview: pulumi.runtime.isDryRun() };
  const inputs = {
    ...hostInputs(component, accountOf(component, region)),
    lifecycle: { type: "Stack" },
    properties: {},
    passing,
  };
  return new Child(component, "Stack", `${name}-stack`, inputs, { needs }).id;
}
