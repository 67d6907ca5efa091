import { relative, sep } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import { fileOf } from "../provider/lifecycle/file";
import type { AnyLifecycle, Lifecycle, Permission } from "../provider/lifecycle/lifecycle";
import { suggest } from "../provider/lifecycle/nearest";
import { Job, ownStack } from "./job";
import { modeOf, NAMESPACE, refusal, type CommonArgs } from "./settings";

/** A value in which any part may be a `pulumi.Output`. */
export type DeepInput<Value> =
  pulumi.Input<Value> | (Value extends object ? { [Key in keyof Value]: DeepInput<Value[Key]> } : never);

export interface LifecycleResourceArgs<Input, Data> extends CommonArgs {
  /** What `defineLifecycle` returned. It must have a `file`, and that file must export it. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- see AnyLifecycle
  lifecycle: Lifecycle<Input, any, Data, any>;
  /** The input of the lifecycle's schema. */
  properties: NoInfer<DeepInput<Input>>;
  /** A bucket in the same region, for Lambda code that is too large for a template. */
  codeBucket?: pulumi.Input<string>;
  /**
   * What the function is allowed in Lambda mode.
   *
   * @default the lifecycle's `permissions`
   */
  policy?: DeepInput<Permission[]>;
}

/** A custom-resource function that was written without this package. */
export interface ExistingFunctionArgs<Data> extends CommonArgs {
  /**
   * The resource's type.
   *
   * @example
   * type: "Custom::DnsRecord"
   */
  type: string;
  serviceToken: pulumi.Input<string>;
  /** Sent as they are written here. */
  properties?: pulumi.Input<Record<string, unknown>>;
  /** The attributes to read. They become outputs of a stack, which are not private. */
  attributes?: readonly (keyof Data & string)[];
}

/**
 * Runs your own lifecycle, in either mode, or drives a custom-resource function that you already have.
 *
 * @example
 * const greeting = new LifecycleResource("greeting", { lifecycle: greeter, properties: { name: "Ada" } });
 * export const text = greeting.get("text");
 */
export class LifecycleResource<Input = unknown, Data = Record<string, string>> extends pulumi.ComponentResource {
  /** All the data. It is a secret when any of it is. */
  readonly data: pulumi.Output<Data>;
  readonly physicalId: pulumi.Output<string>;

  private readonly outputOf: (key: string) => pulumi.Output<unknown>;

  constructor(
    name: string,
    args: LifecycleResourceArgs<Input, Data> | ExistingFunctionArgs<Data>,
    opts: pulumi.ComponentResourceOptions = {},
  ) {
    super(`${NAMESPACE}:index:LifecycleResource`, name, {}, opts);
    const isOwn = "lifecycle" in args;
    const known = [
      "mode",
      "serviceToken",
      "region",
      "properties",
      ...(isOwn ? ["lifecycle", "codeBucket", "policy"] : ["type", "attributes"]),
    ];
    const stray = Object.keys(args).find((key) => !known.includes(key));
    if (stray) throw refusal(this, `${stray}: is not an argument.${suggest(stray, known)}`);
    const { mode, serviceToken, region, properties } = args;

    if (isOwn) {
      const { lifecycle, codeBucket, policy } = args;
      const job = new Job<JsonObject>(this, name, opts, {
        lifecycle: { type: lifecycle.type, file: this.pathOf(lifecycle) },
        args: { mode, serviceToken, region },
        properties,
        read: lifecycle.readOnly ? {} : undefined,
        lambda: { codeBucket, policy },
      });
      this.data = job.whole() as pulumi.Output<Data>;
      this.physicalId = job.physicalId;
      this.outputOf = (key) => job.output(key);
    } else {
      const { type, attributes } = args;
      const stackId = pulumi.output(mode).apply((given) => {
        modeOf(this, given, true);
        return ownStack(this, name, region);
      });
      const job = new Job<{ ref: string; attributes: JsonObject }>(this, name, opts, {
        lifecycle: { type: "ExistingFunction" },
        args: { mode: "local", region },
        properties: { type, serviceToken, properties, attributes, stackId },
      });
      this.data = job.output("attributes") as pulumi.Output<Data>;
      this.physicalId = job.output("ref");
      this.outputOf = (key) => {
        if (!(attributes as string[] | undefined)?.includes(key))
          throw refusal(this, `To read ${JSON.stringify(key)}, add it to attributes.`);
        return job.output("attributes").apply((values) => values[key]);
      };
    }
    this.registerOutputs();
  }

  /** One key of the data. It is a secret just when the lifecycle marked it as one. */
  get<Key extends keyof Data & string>(key: Key): pulumi.Output<Data[Key]> {
    return this.outputOf(key) as pulumi.Output<Data[Key]>;
  }

  /** Relative, and with forward slashes, so that state works in every checkout. */
  private pathOf(lifecycle: AnyLifecycle): string {
    try {
      return relative(process.cwd(), fileOf(lifecycle)).replaceAll(sep, "/");
    } catch (error) {
      throw refusal(this, (error as Error).message);
    }
  }
}
