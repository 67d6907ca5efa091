import { existsSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { JsonObject } from "../primitives";
import type { LifecycleCall } from "./call";
import type {
  CheckContext,
  Context,
  DeleteContext,
  Logger,
  OperationContext,
  PollContext,
  UpdateContext,
} from "./context";

/** Finished work. */
export interface Result<Data> {
  /** The physical id, of at most 1,024 bytes. By default it is `context.resourceId`. An update keeps it. */
  id?: string;
  /** The outputs, as JSON. */
  data?: Data;
  /** The keys of `data` that are secrets, or `true` for all. */
  secret?: boolean | readonly NoInfer<keyof Data & string>[];
  /**
   * Fails the deployment with this message, although the resource exists. Unlike after a throw, it is remembered:
   * `delete` removes it, and the next `pulumi up` calls `update` with `context.incomplete`. Without `update`, it is
   * replaced.
   */
  failure?: string;
}

/** Work that has begun. The host calls `poll` with this state, perhaps in another process. */
export interface Pending<State> {
  /** A little JSON. */
  pending: State;
  /**
   * The pause before `poll`.
   *
   * @default 2
   */
  pollAfterSeconds?: number;
}

type Awaitable<Value> = Value | Promise<Value>;

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a function without `return` fit
type Nothing = undefined | void;

/** What an operation returns. Nothing is success, and throwing is failure. */
export type Step<Data, State> = Result<Data> | Pending<State> | Nothing;

/** One IAM statement that allows something. */
export interface Permission {
  /** The actions that it allows, such as `s3:GetObject`. */
  actions: string[];
  /**
   * The ARNs that it allows them on.
   *
   * @default ["*"]
   */
  resources?: string[];
  /** IAM's `Condition` block. */
  conditions?: Record<string, Record<string, string | string[]>>;
}

/** How a lifecycle looks in a CloudFormation template, where that is not just its names in PascalCase. */
export interface TemplateShape<Properties, Data> {
  /** Turns a template's properties into the schema's input. */
  properties?(template: Record<string, unknown>, log: Logger): unknown;
  /** What `Fn::GetAtt` can read. `data` is empty when an update returned none. */
  attributes?(data: Partial<Data>, resource: { id: string; template: Record<string, unknown> }): Record<string, string>;
  /** Whether the id that an update returns replaces the old one. CloudFormation then sends a Delete for the old one. */
  takesNewId?(properties: Properties, previous: Properties): boolean;
  /** @internal The property `Region` says where to work, as a component's `region` does. */
  regional?: boolean;
}

/** The life of one kind of resource. It runs unchanged in the Pulumi process and in a Lambda. */
export interface Lifecycle<Input, Properties, Data, State> {
  /** Letters and digits. In a template the resource's type is `Custom::<type>`. */
  type: string;
  /** The file that exports this lifecycle: `__filename` or `import.meta.url`. Other processes load it from there. */
  file?: string;
  /** Checks the properties, whose names start in lower case. Any Standard Schema will do: valibot, zod, ArkType. */
  schema: StandardSchemaV1<Input, Properties>;
  /**
   * The properties whose change means a new resource, or a function that picks what does.
   * Without `update`, every change means one. They are compared as written, before the schema's defaults, so
   * writing out a default is a change, unless the function fills it in.
   */
  replaceOn?: readonly NoInfer<keyof Input & string>[] | ((input: NoInfer<Input>) => unknown);
  /**
   * What a change of account or region means. `"create"` never deletes the old resource.
   *
   * @default "replace"
   */
  onMove?: "replace" | "create";
  /** `create` only looks something up. It then runs in every preview and `up`, and its outputs are known early. */
  readOnly?: boolean;
  /** With `readOnly`: whether to keep the last result until a property changes. */
  holds?(properties: Properties): boolean;
  /** What its function must be allowed in Lambda mode. Write any account as in `arn:*:ssm:*:*:parameter/name`. */
  permissions?: Permission[] | ((properties: Properties, context: Context) => Awaitable<Permission[]>);
  /**
   * Runs before anything changes, in previews too, so it may only read. Throw to refuse the properties. Return
   * properties to pin what they refer to, such as the latest revision: when those change, `update` runs.
   *
   * A pin is an optional property of the schema, and no secret. An error named like `…NotFound` does not fail a
   * preview whose deployment may create what is missing. In Lambda mode too it runs beside Pulumi, with the
   * deployer's permissions.
   */
  check?(properties: Properties, context: CheckContext): Awaitable<Partial<NoInfer<Input>> | Nothing>;
  /** Makes the resource, and returns its outputs as `{ data }`. If it throws, no `delete` follows. */
  create(properties: Properties, context: OperationContext): Awaitable<Step<Data, State>>;
  /** Changes it in place. Return the data again: Pulumi keeps the old data when there is none, but CloudFormation forgets it. */
  update?(properties: Properties, context: UpdateContext<Properties>): Awaitable<Step<NoInfer<Data>, State>>;
  /** Removes it. It may be called twice, so take what is already gone for success. */
  delete?(properties: Properties, context: DeleteContext): Awaitable<Step<NoInfer<Data>, State>>;
  /** Whether `delete` has anything to do for these properties. If not, `destroy` needs no credentials and no function. */
  deletes?(properties: Properties): boolean;
  /** Continues an operation that returned `pending`. Write it after those, so that the type of its state is inferred. */
  poll?(properties: Properties, context: PollContext<State>): Awaitable<Step<Data, NoInfer<State>>>;
  /**
   * A stack's outputs are not private, so in Lambda mode a component gets only the plain part of the data.
   * This runs beside Pulumi and fetches the rest. Without it, secret data is refused in that mode.
   */
  fetchSecrets?(
    properties: Properties,
    context: Context,
    plain: NoInfer<Partial<Data>>,
  ): Promise<Partial<NoInfer<Data>>>;
  /** @internal Where it can stop its own work in time: the input that keeps it within Pulumi's `customTimeouts`. */
  withTimeout?(
    input: NoInfer<Input>,
    seconds: number,
    mode: Context["mode"],
    operation: "create" | "update" | "delete",
  ): NoInfer<Input> | undefined;
  /** @internal How long an operation can take. By default that is one invocation of a function, or with `poll` an hour. */
  maxSeconds?(properties: Properties, operation: "create" | "update" | "delete"): number;
  /** How it looks in a CloudFormation template, where that is not just its names in PascalCase. */
  template?: NoInfer<TemplateShape<Properties, Data>>;
}

/** A lifecycle whose types do not matter here. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each is used both ways, so `unknown` would fit none
export type AnyLifecycle = Lifecycle<any, any, any, any>;

/** Defines a lifecycle, and infers its types from the schema and from what `create` and `poll` return. */
export function defineLifecycle<Input, Properties, Data extends object = object, State = never>(
  lifecycle: Lifecycle<Input, Properties, Data, State>,
): Lifecycle<Input, Properties, Data, State> {
  const problem = problemInDefinition(lifecycle);
  if (problem) throw new Error(problem);
  return lifecycle;
}

/** Plain JavaScript has no compiler to say so. */
function problemInDefinition({ type = "", schema, create }: Partial<Record<keyof AnyLifecycle, unknown>>) {
  if (typeof type !== "string" || !/^[A-Za-z][A-Za-z0-9]{0,51}$/.test(type)) {
    return `${JSON.stringify(type)} cannot be a lifecycle's type. Use up to 52 letters and digits, as in "DnsRecord".`;
  }
  if (!(schema as Partial<StandardSchemaV1> | undefined)?.["~standard"]) {
    return `The lifecycle ${type} needs a Standard Schema as its \`schema\`, such as one of valibot or zod.`;
  }
  return typeof create === "function" ? undefined : `The lifecycle ${type} needs a \`create\` function.`;
}

/**
 * What a preview and a summary say of a built-in. It stands apart from the lifecycle, since no function needs it.
 * Any part of an input may be Pulumi's text for a value that is not known yet.
 */
export interface Preview<Properties = never, Data = never> {
  /** What an operation does, as the words after "will", or undefined when it does nothing. */
  action?(operation: LifecycleCall["operation"], input: Properties, previous?: Properties): string | undefined;
  /** The role and the region of that action, where they are not the component's. */
  overrides?(
    operation: LifecycleCall["operation"],
    input: Properties,
    previous?: Properties,
  ): { role?: string; region?: string };
  /** The line that an operation which has returned data leaves in Pulumi's summary. */
  summary?(operation: LifecycleCall["operation"], data: Data): string;
  /** A read's values, by the names that its user knows them by. */
  values?(data: Partial<Data>): Record<string, unknown>;
}

/** What a built-in may add to its lifecycle, so that a function's limits cost it less than a failure. */
export interface ReplyHooks<Data = JsonObject, State = unknown> {
  /** The most useful part of data that is too long for a reply, in at most so many characters. */
  truncate?(data: Data, length: number): Data;
  /** What pending work has made so far. It is remembered if the function has to give up. */
  resultSoFar?(state: State): Result<Data>;
}

/** The path of the file that exports a user's lifecycle. */
export function fileOf({ file = "", type }: AnyLifecycle): string {
  const path = file.startsWith("file:") ? fileURLToPath(file) : file;
  if (existsSync(path)) return realpathSync(path);
  throw new Error(
    `The lifecycle ${type} ${file ? `is not in ${file}` : "does not say where it is"}. ` +
      "Give it `file: __filename`, or `file: import.meta.url` in an ES module.",
  );
}
