import * as pulumi from "@pulumi/pulumi";
import type * as Lifecycles from "../../provider/lifecycle";
import type { AnyLifecycle, Lifecycle, Permission } from "../../provider/lifecycle";
import { lazy, suggest, type JsonObject } from "../../provider/primitives";
import {
  addStack,
  componentError,
  governanceOf,
  installedPathOf,
  LifecycleRunner,
  modeOf,
  NAMESPACE,
  withoutHooks,
  type CommonArgs,
  type ComponentOptions,
} from "../core";
import { checkRunArgs, type RunArgs } from "./run-args";

const lifecycles = lazy(() => require("../../provider/lifecycle") as typeof Lifecycles);

/** A value in which any part may be a `pulumi.Output`. */
export type DeepInput<Value> =
  pulumi.Input<Value> | (Value extends object ? { [Key in keyof Value]: DeepInput<Value[Key]> } : never);

/** The args with which a `LifecycleResource` runs a lifecycle that you have written. */
export interface LifecycleResourceArgs<Input, Data> extends CommonArgs {
  /**
   * The lifecycle to run, as `defineLifecycle` returned it. It must have a `file`, and that file must export it.
   *
   * @group What to run
   * @example
   * lifecycle: releaseNote
   */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- see AnyLifecycle
  lifecycle: Lifecycle<Input, any, Data, any>;
  /**
   * The properties of this resource, which the lifecycle's `schema` checks. Any part of them may be an output.
   *
   * @group What to run
   * @example
   * properties: { text: pulumi.interpolate`Released ${tag}` }
   */
  properties: NoInfer<DeepInput<Input>>;
  /**
   * The values that identify a release. The lifecycle's `create` runs only if it has not yet succeeded with this list of
   * values, and what it has made before is kept. So a retry or a rollback runs nothing, and the outputs stay those of
   * the last `create`. A null or an empty text is refused.
   *
   * While you set `oncePer`, changing a property runs nothing. A lifecycle that has a `delete` is refused, unless its
   * `deletes` returns false, because that would remove only what the last `create` has made.
   *
   * @group When to run
   * @default none
   * @example
   * oncePer: [tag]
   */
  oncePer?: pulumi.Input<unknown[]>;
  /**
   * Values of any type whose change runs the lifecycle's `update`, also a change back to earlier values. Without an
   * `update`, it runs `create` again, and a `delete` is refused. The lifecycle does not receive the values, and they
   * run nothing while `oncePer` is set. A null is refused.
   *
   * @group When to run
   * @default none
   * @example
   * triggers: [tag]
   */
  triggers?: pulumi.Input<unknown[]>;
  /**
   * The name of an S3 bucket in the same region. In Lambda mode, the component uploads the function's code there if it
   * is too large for a CloudFormation template. The code goes under `custom-resources/`, and is never deleted.
   *
   * @group Region and Lambda mode
   * @default none, so the code must fit in the template
   * @example
   * codeBucket: bucket.bucket
   */
  codeBucket?: pulumi.Input<string>;
  /**
   * The IAM permissions of the component's function in Lambda mode. Local mode ignores this arg.
   *
   * @group Region and Lambda mode
   * @default the lifecycle's `permissions`
   * @example
   * policy: [{ actions: ["ssm:PutParameter"], resources: ["arn:aws:ssm:*:*:parameter/release-notes/*"] }]
   */
  policy?: DeepInput<Permission[]>;
  // Without `type` here and `lifecycle` below, TypeScript would accept a misspelt property as an existing function's.
  /** Leave this out. Only an existing function has a `type`. */
  type?: undefined;
}

/**
 * The args with which a `LifecycleResource` calls a CloudFormation custom resource function that you already have. The
 * component calls it through a CloudFormation stack, so `mode` cannot be `"local"`.
 */
export interface ExistingFunctionArgs<Attribute extends string = string> extends CommonArgs {
  /**
   * The resource type that CloudFormation sends to the function.
   *
   * @example
   * type: "Custom::DnsRecord"
   */
  type: string;
  /**
   * The ARN of the function, or of the SNS topic that it subscribes to.
   *
   * @example
   * serviceToken: "arn:aws:lambda:eu-west-1:123456789012:function:dns-record"
   */
  serviceToken: pulumi.Input<string>;
  /**
   * The properties that the function receives, with their names exactly as you write them. They go into a
   * CloudFormation template, so none may be a secret.
   *
   * @default none
   * @example
   * properties: { Host: "www", Address: "192.0.2.1" }
   */
  properties?: pulumi.Input<Record<string, unknown>>;
  /**
   * The attributes of the function's reply that you want to read with `get`. They become outputs of the CloudFormation
   * stack, which are not private.
   *
   * @default none
   * @example
   * attributes: ["Fqdn"]
   */
  attributes?: readonly Attribute[];
  /** Leave this out. An existing function has no lifecycle. */
  lifecycle?: undefined;
}

/**
 * Runs a lifecycle that you have written, in either mode, or calls a custom resource function that you already have.
 *
 * @example
 * const note = new LifecycleResource("note", { lifecycle: releaseNote, properties: { text: "First release" } });
 * export const parameterName = note.get("name");
 */
export class LifecycleResource<Input = unknown, Data = unknown, Attribute extends string = never>
  extends pulumi.ComponentResource
{
  /**
   * All the `data` that the lifecycle returned, or the `attributes` of an existing function. This output is a secret if
   * any key is one.
   *
   * @example
   * export const everything = note.data;
   */
  readonly data: pulumi.Output<DataOf<Data, Attribute>>;
  /**
   * The `id` that the lifecycle's `create` returned, or else the default id. For an existing function, it is the
   * `PhysicalResourceId` of its reply.
   *
   * @example
   * export const id = note.physicalId;
   */
  readonly physicalId: pulumi.Output<string>;

  private readonly outputs: Outputs;

  constructor(
    name: string,
    args: LifecycleResourceArgs<Input, Data> | ExistingFunctionArgs<Attribute>,
    opts: ComponentOptions = {},
  ) {
    super(`${NAMESPACE}:index:LifecycleResource`, name, {}, withoutHooks(opts));
    this.outputs = args.type === undefined ? runLifecycle(this, args, opts) : callExistingFunction(this, args, opts);
    this.data = this.outputs.data as typeof this.data;
    this.physicalId = this.outputs.physicalId;
    this.registerOutputs(this.outputs.storedOutputs);
  }

  /**
   * Returns one key of `data`. The result is a secret only if that key is one, whatever the other keys are.
   *
   * @example
   * export const parameterName = note.get("name");
   */
  get<Key extends keyof DataOf<Data, Attribute> & string>(key: Key): pulumi.Output<DataOf<Data, Attribute>[Key]> {
    return this.outputs.get(key) as pulumi.Output<DataOf<Data, Attribute>[Key]>;
  }
}

/** A lifecycle's data, or else an existing function's attributes. */
type DataOf<Data, Attribute extends string> = unknown extends Data ? Record<Attribute, string> : Data;

interface Outputs {
  storedOutputs: Promise<pulumi.Inputs>;
  data: pulumi.Output<unknown>;
  physicalId: pulumi.Output<string>;
  get(key: string): pulumi.Output<unknown>;
}

function runLifecycle<Input, Data>(
  component: pulumi.Resource,
  args: LifecycleResourceArgs<Input, Data>,
  opts: ComponentOptions,
): Outputs {
  refuseUnknownArgs(component, args, ["lifecycle", "oncePer", "triggers", "codeBucket", "policy"]);
  const { lifecycle, properties, oncePer, triggers, codeBucket, policy, ...common } = args;
  const file = locateLifecycle(component, lifecycle);
  const [runArg] = Object.entries({ oncePer, triggers }).find(([, it]) => it !== undefined) ?? [];
  if (runArg && lifecycle.readOnly)
    throw componentError(
      component,
      `${runArg}: a readOnly lifecycle runs in every deployment. Remove it, or use \`holds\`.`,
    );
  const runner = new LifecycleRunner<JsonObject>(component, opts, {
    lifecycle: { type: lifecycle.type, file },
    args: common,
    properties: runArg ? checkRunArgs(component, args).then(() => withRunArgs(properties, args)) : properties,
    read: lifecycle.readOnly ? { holds: lifecycle.holds !== undefined } : undefined,
    lambda: { codeBucket, policy },
    delete: { name: "delete", isSet: lifecycle.delete !== undefined },
  });
  const { physicalId, storedOutputs } = runner;
  return { data: runner.whole(), physicalId, storedOutputs, get: (key) => runner.output(key) };
}

/** Puts the two args beside the properties, under keys that the lifecycle never sees. Each secret keeps its own path. */
async function withRunArgs(given: unknown, { oncePer, triggers }: RunArgs): Promise<unknown> {
  const add = (own: unknown) => ({ ...(own as object), $oncePer: oncePer, $triggers: triggers });
  const properties = await given;
  return pulumi.Output.isInstance(properties) ? properties.apply(add) : add(properties);
}

function callExistingFunction(component: pulumi.Resource, args: ExistingFunctionArgs, opts: ComponentOptions): Outputs {
  refuseUnknownArgs(component, args, ["type", "attributes"]);
  const { mode, region, ...resource } = args;
  const stackId = pulumi.output(mode).apply((given) => {
    modeOf(component, given, true);
    return addStack(component, region, { uses: resource });
  });
  // The lifecycle that deploys the CloudFormation stack runs locally. Only the user's function runs in Lambda.
  const runner = new LifecycleRunner<{ ref: string; attributes: JsonObject }>(component, opts, {
    lifecycle: { type: "ExistingFunction" },
    args: { mode: "local", region },
    properties: { ...resource, stackId, cloudFormationRoleArn: governanceOf(component).cloudFormationRoleArn },
  });
  const data = runner.output("attributes");
  const get = (key: string) => {
    if (args.attributes?.includes(key)) return data.apply((values) => values[key]);
    throw componentError(component, `Cannot read the attribute ${JSON.stringify(key)}. Add it to the arg attributes.`);
  };
  return { data, physicalId: runner.output("ref"), storedOutputs: runner.storedOutputs, get };
}

function refuseUnknownArgs(component: pulumi.Resource, args: object, own: string[]): void {
  const known = ["mode", "serviceToken", "region", "properties", ...own];
  const [unexpected] = Object.entries(args).find(([key, value]) => value !== undefined && !known.includes(key)) ?? [];
  if (unexpected) throw componentError(component, `${unexpected}: is not an argument.${suggest(unexpected, known)}`);
}

function locateLifecycle(component: pulumi.Resource, lifecycle: AnyLifecycle | undefined): string {
  if (!lifecycle?.schema) {
    throw componentError(
      component,
      "There is nothing to run. Give a lifecycle that defineLifecycle returned, or a type and a serviceToken.",
    );
  }
  try {
    return installedPathOf(lifecycles.fileOf(lifecycle));
  } catch (error) {
    throw componentError(component, (error as Error).message);
  }
}
