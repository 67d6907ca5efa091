// The API that every lifecycle is written against, a built-in or a user's.
import type { StandardSchemaV1 } from "@standard-schema/spec";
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
  /** The resource also takes the property `Region`, which says where to work, as a component's `region` does. */
  regional?: boolean;
}

/**
 * What an operation will do, as the words after "will". Give `role` and `region` where it acts under others than the
 * component's. `false` promises that it does nothing, so that the outputs stay as they are.
 */
export type PlannedAction = string | false | { action: string; role?: string; region?: string };

/**
 * What Pulumi prints about a lifecycle. An input is as it was written, without the schema's defaults. In what is printed,
 * a secret is `"[secret]"`, and any part that is not known yet is `"[unknown]"`.
 */
export interface Preview<Input, Data> {
  /**
   * What `create` will do.
   *
   * @default "create the <type>"
   * @example
   * create: ({ text }) => `publish the note "${text}"`
   */
  create?(input: Input): PlannedAction;
  /**
   * What `update` will do.
   *
   * @default "update the <type>"
   */
  update?(input: Input, previous: Input): PlannedAction;
  /**
   * What `delete` will do after a replacement. Pulumi asks nothing about a resource that is only deleted.
   *
   * @default "delete the <type>"
   */
  delete?(input: Input): PlannedAction;
  /** The line that an operation leaves in Pulumi's summary, if it has returned data. It gets no key that is marked as secret. */
  summary?(operation: "create" | "update" | "delete", data: Partial<Data>): string;
  /**
   * With `readOnly`: the values whose changes a preview lists, by the names that their users know.
   *
   * @default each key of the data
   */
  values?(data: Partial<Data>): Record<string, unknown>;
}

/**
 * The life of one kind of resource. It runs unchanged beside Pulumi and in a Lambda. A first lifecycle needs only these
 * members, and any change of its properties then replaces the resource.
 */
export interface Lifecycle<Input, Properties, Data, State>
  extends
    UpdateMembers<Input, Properties, Data, State>,
    PreviewMembers<Input, Properties, Data>,
    LongWorkMembers<Input, Properties, Data, State>,
    ReadMembers<Properties>,
    LambdaMembers<Properties, Data, State> {
  /** Letters and digits. In a template the resource's type is `Custom::<type>`. */
  type: string;
  /** The file that exports this lifecycle: `__filename` or `import.meta.url`. Other processes load it from there. */
  file?: string;
  /** Checks the properties, whose names start in lower case. Any Standard Schema will do: valibot, zod, ArkType. */
  schema: StandardSchemaV1<Input, Properties>;
  /** Makes the resource, and returns its outputs as `{ data }`. If it throws, no `delete` follows. */
  create(properties: Properties, context: OperationContext): Awaitable<Step<Data, State>>;
  /** Removes it. It may be called twice, so take what is already gone for success. */
  delete?(properties: Properties, context: DeleteContext): Awaitable<Step<NoInfer<Data>, State>>;
}

/** For a resource that can change in place. */
export interface UpdateMembers<Input, Properties, Data, State> {
  /** Changes it in place. Return the data again: Pulumi keeps the old data when there is none, but CloudFormation forgets it. */
  update?(properties: Properties, context: UpdateContext<Properties>): Awaitable<Step<NoInfer<Data>, State>>;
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
}

/** For what is found out, and said, before anything changes. */
export interface PreviewMembers<Input, Properties, Data> {
  /**
   * Runs before anything changes, in previews too, so it may only read. Throw to refuse the properties. Return
   * properties to pin what they refer to, such as the latest revision: when those change, `update` runs.
   *
   * A pin is an optional property of the schema, and no secret. An error named like `…NotFound` does not fail a
   * preview whose deployment may create what is missing. In Lambda mode too it runs beside Pulumi, with the
   * deployer's permissions.
   */
  check?(properties: Properties, context: CheckContext): Awaitable<Partial<NoInfer<Input>> | Nothing>;
  /** Says in a preview what each operation will do. Write it after `create`, so that the type of the data is inferred. */
  preview?: Preview<NoInfer<Input>, NoInfer<Data>>;
  /** Whether `delete` has anything to do for these properties. If not, `destroy` needs no credentials and no function. */
  deletes?(properties: Properties): boolean;
}

/** For work that takes longer than one call. */
export interface LongWorkMembers<Input, Properties, Data, State> {
  /** Continues an operation that returned `pending`. Write it after those, so that the type of its state is inferred. */
  poll?(properties: Properties, context: PollContext<State>): Awaitable<Step<Data, NoInfer<State>>>;
  /**
   * Returns an input with which the operation stops by itself within Pulumi's `customTimeouts`. Without one, the
   * deployment fails when the time is over, and the work may go on.
   *
   * @example
   * withTimeout: (input, { seconds }) => ({ ...input, timeoutSeconds: seconds })
   */
  withTimeout?(
    input: NoInfer<Input>,
    limit: { seconds: number; operation: "create" | "update" | "delete"; mode: Context["mode"] },
  ): NoInfer<Input> | undefined;
}

/** For a lifecycle that only looks something up. */
export interface ReadMembers<Properties> {
  /** `create` only looks something up. It then runs in every preview and `up`, and its outputs are known early. */
  readOnly?: boolean;
  /** With `readOnly`: whether to keep the last result until a property changes. */
  holds?(properties: Properties): boolean;
}

/** For Lambda mode, and for CloudFormation templates. */
export interface LambdaMembers<Properties, Data, State> {
  /** What its function must be allowed in Lambda mode. Write any account as in `arn:*:ssm:*:*:parameter/name`. */
  permissions?: Permission[] | ((properties: Properties, context: Context) => Awaitable<Permission[]>);
  /**
   * A stack's outputs are not private, so in Lambda mode a component gets only the plain part of the data.
   * This runs beside Pulumi and fetches the rest. Without it, secret data is refused in that mode.
   */
  fetchSecrets?(
    properties: Properties,
    context: Context,
    plain: NoInfer<Partial<Data>>,
  ): Promise<Partial<NoInfer<Data>>>;
  /** How it looks in a CloudFormation template, where that is not just its names in PascalCase. */
  template?: TemplateShape<NoInfer<Properties>, NoInfer<Data>>;
  /**
   * How long an operation can take. A component's stack then fails some minutes later if the function stays silent.
   *
   * @default one invocation of the function, or with `poll` an hour
   */
  maxSeconds?(properties: Properties, operation: "create" | "update" | "delete"): number;
  /** Returns the most useful part of the data, in at most so many characters. Without it, data that does not fit CloudFormation's reply is a failure. */
  truncate?(data: NoInfer<Data>, length: number): NoInfer<Data>;
  /**
   * What pending work has made so far. If the function has to give up, this is remembered with a `failure`, so that it
   * can still be deleted.
   */
  resultSoFar?(state: NoInfer<State>): Result<NoInfer<Data>>;
}

/** A lifecycle whose types do not matter here. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each is used both ways, so `unknown` would fit none
export type AnyLifecycle = Lifecycle<any, any, any, any>;
