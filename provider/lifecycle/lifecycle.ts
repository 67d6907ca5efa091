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

/** What an operation returns when its work is finished. */
export interface Result<Data> {
  /**
   * The physical id of the resource, of at most 1,024 bytes. `update` and `delete` receive it as `context.id`. An
   * update cannot change it.
   *
   * @default `context.resourceId`
   */
  id?: string;
  /** The outputs of the resource, as an object that can be written as JSON. A program reads them with `get`. */
  data?: Data;
  /**
   * The keys of `data` that are secrets, or `true` if all are.
   *
   * @example
   * data: { name: "/release-notes/1" },
   * secret: ["name"]
   */
  secret?: boolean | readonly NoInfer<keyof Data & string>[];
  /**
   * A message with which the deployment fails, although the resource now exists.
   *
   * A `create` that throws is taken to have left nothing behind, but one that returns a `failure` is not. So
   * `pulumi destroy` calls its `delete`, and the next `pulumi up` calls its `update` with `context.incomplete`. If the
   * lifecycle has no `update`, the next `pulumi up` replaces the resource.
   *
   * @example
   * id: "/release-notes/1",
   * failure: "The note was written, but could not be tagged."
   */
  failure?: string;
}

/**
 * What an operation returns when its work has begun and is not finished. The lifecycle's `poll` is called next, perhaps
 * in another process.
 */
export interface Pending<State> {
  /** The state that `poll` receives as `context.state`. Keep it small, and use only what can be written as JSON. */
  pending: State;
  /**
   * How many seconds to pause before `poll` is called.
   *
   * @default 2
   */
  pollAfterSeconds?: number;
}

type Awaitable<Value> = Value | Promise<Value>;

// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a function without `return` fit
type Nothing = undefined | void;

/**
 * What `create`, `update`, `delete` and `poll` return. An operation that returns nothing has succeeded, and one that
 * throws has failed.
 */
export type Step<Data, State> = Result<Data> | Pending<State> | Nothing;

/** One IAM statement that allows some actions. */
export interface Permission {
  /** The IAM actions to allow, such as `s3:GetObject`. */
  actions: string[];
  /**
   * The ARNs of the resources on which the actions are allowed.
   *
   * @default ["*"]
   */
  resources?: string[];
  /**
   * The statement's `Condition` block, written as in an IAM policy.
   *
   * @default none
   * @example
   * conditions: { StringEquals: { "iam:PassedToService": "ecs-tasks.amazonaws.com" } }
   */
  conditions?: Record<string, Record<string, string | string[]>>;
}

/**
 * How a lifecycle's properties and attributes appear in a CloudFormation template. You need this only if they are not
 * simply the lifecycle's own names in PascalCase.
 */
export interface TemplateShape<Properties, Data> {
  /**
   * Converts the properties that a template gives into the input of the lifecycle's `schema`.
   *
   * @example
   * properties: ({ Message }) => ({ text: Message })
   */
  properties?(template: Record<string, unknown>, log: Logger): unknown;
  /**
   * Returns the attributes that `Fn::GetAtt` can read. After an update that returned no data, `data` is empty.
   *
   * @example
   * attributes: ({ name = "" }) => ({ ParameterName: name })
   */
  attributes?(data: Partial<Data>, resource: { id: string; template: Record<string, unknown> }): Record<string, string>;
  /**
   * Returns whether the id that an update returns replaces the old id. If it does, CloudFormation then sends a Delete
   * for the old id.
   */
  takesNewId?(properties: Properties, previous: Properties): boolean;
  /**
   * Whether the resource also takes the property `Region`, which works like a component's arg `region`.
   *
   * @default false
   */
  regional?: boolean;
}

/**
 * What a preview says that an operation will do. Return the words that follow "will", such as `"publish the note"`.
 * Return an object if the operation uses another role or region than the component does. Return `false` if the
 * operation will do nothing, so that the outputs stay as they are.
 */
export type PlannedAction = string | false | { action: string; role?: string; region?: string };

/**
 * The words that Pulumi prints about a lifecycle's operations. Each function receives the properties as the program
 * wrote them, without the schema's defaults. In what Pulumi prints, a secret appears as `"[secret]"`, and a value that
 * is not known yet as `"[unknown]"`.
 */
export interface Preview<Input, Data> {
  /**
   * Says what `create` will do.
   *
   * @default "create the <type>"
   * @example
   * create: ({ text }) => `publish the note "${text}"`
   */
  create?(input: Input): PlannedAction;
  /**
   * Says what `update` will do.
   *
   * @default "update the <type>"
   * @example
   * update: ({ text }, previous) => `change the note from "${previous.text}" to "${text}"`
   */
  update?(input: Input, previous: Input): PlannedAction;
  /**
   * Says what `delete` will do to the old resource in a replacement. It is not called for a resource that is only
   * deleted, because Pulumi asks a provider nothing about that in a preview.
   *
   * @default "delete the <type>"
   */
  delete?(input: Input): PlannedAction;
  /**
   * Returns a line for Pulumi's final summary, after an operation that has returned data. The keys that the operation
   * marked as secret are left out of `data`.
   *
   * @example
   * summary: (operation, { name }) => `The note is in the parameter ${name}.`
   */
  summary?(operation: "create" | "update" | "delete", data: Partial<Data>): string;
  /**
   * For a `readOnly` lifecycle, returns the values whose changes a preview lists, under the names that you want it to
   * show.
   *
   * @default every key of the data
   */
  values?(data: Partial<Data>): Record<string, unknown>;
}

/**
 * Says how to create, update and delete one kind of resource. The same lifecycle runs in local mode and in a Lambda
 * function. A first lifecycle needs only `type`, `file`, `schema`, `create` and `delete`. Any change to its properties
 * then replaces the resource.
 *
 * TypeScript infers four types for a lifecycle. `Input` is the properties as a program writes them, and `Properties` is
 * what the schema makes of those. `Data` is the resource's outputs, and `State` is what an unfinished operation passes
 * to `poll`. A function that returns `Awaitable<…>` may be `async`.
 */
export interface Lifecycle<Input, Properties, Data, State>
  extends
    UpdateMembers<Input, Properties, Data, State>,
    PreviewMembers<Input, Properties, Data>,
    LongWorkMembers<Input, Properties, Data, State>,
    ReadMembers<Properties>,
    LambdaMembers<Properties, Data, State> {
  /**
   * The name of this kind of resource, in up to 52 letters and digits. A CloudFormation template names it
   * `Custom::<type>`.
   *
   * @example
   * type: "ReleaseNote"
   */
  type: string;
  /**
   * The file that exports this lifecycle. Write `__filename`, or `import.meta.url` in an ES module. A
   * `LifecycleResource` needs it, because the lifecycle runs in another process than your program, which loads it from
   * there.
   *
   * @example
   * file: __filename
   */
  file?: string;
  /**
   * The schema that checks the resource's properties, whose names must start in lower case. You can use any library
   * that implements Standard Schema, such as valibot, zod or ArkType.
   *
   * @example
   * schema: v.object({ text: v.string(), timeoutSeconds: v.optional(v.number()) })
   */
  schema: StandardSchemaV1<Input, Properties>;
  /**
   * Creates the resource, and returns its id and its outputs. If `create` throws, `delete` is not called, so undo any
   * steps that it has already taken.
   *
   * @example
   * async create({ text }, { client, resourceId }) {
   *   const name = `/release-notes/${resourceId}`;
   *   await client(SSM).putParameter({ Name: name, Value: text, Type: "String", Overwrite: true });
   *   return { id: name, data: { name } };
   * }
   */
  create(properties: Properties, context: OperationContext): Awaitable<Step<Data, State>>;
  /**
   * Deletes the resource. It may be called twice, so treat a resource that is already gone as a success.
   *
   * @example
   * async delete(_, { client, id }) {
   *   await client(SSM).deleteParameters({ Names: [id] });
   * }
   */
  delete?(properties: Properties, context: DeleteContext): Awaitable<Step<NoInfer<Data>, State>>;
}

/** The members of a lifecycle whose resource can change without being replaced. */
export interface UpdateMembers<Input, Properties, Data, State> {
  /**
   * Changes the resource in place. Return its data again: if you return none, Pulumi keeps the old data, but
   * CloudFormation forgets it.
   *
   * @example
   * async update({ text }, { client, id }) {
   *   await client(SSM).putParameter({ Name: id, Value: text, Overwrite: true });
   *   return { data: { name: id } };
   * }
   */
  update?(properties: Properties, context: UpdateContext<Properties>): Awaitable<Step<NoInfer<Data>, State>>;
  /**
   * The properties whose change replaces the resource instead of updating it. You can also give a function, and the
   * resource is then replaced when its result changes.
   *
   * The properties are compared as the program wrote them, before the schema adds its defaults. So writing out a
   * default counts as a change, unless your function fills that default in.
   *
   * @default none, or every property if the lifecycle has no `update`
   * @example
   * replaceOn: ["text"]
   */
  replaceOn?: readonly NoInfer<keyof Input & string>[] | ((input: NoInfer<Input>) => unknown);
  /**
   * What happens when the component moves to another account or region. Both values create the resource in the new
   * place. `"replace"` then deletes the old one, and `"create"` leaves it there.
   *
   * @default "replace"
   */
  onMove?: "replace" | "create";
}

/** The members with which a lifecycle checks and describes a change before Pulumi makes it. */
export interface PreviewMembers<Input, Properties, Data> {
  /**
   * Checks the properties before anything changes, and throws to refuse them. It also runs in previews, so it must only
   * read. It always runs on the machine that runs Pulumi, with your own credentials, even in Lambda mode. An error with
   * a name like `…NotFound` does not fail a preview if the deployment may create what is missing.
   *
   * It may return properties that record what it has looked up, such as a latest revision. They are added to the
   * resource's properties, so `update` runs when they change. Each must be an optional property of the schema, and must
   * not be a secret.
   *
   * @example
   * async check({ text }) {
   *   if (Buffer.byteLength(text) > 4096) throw new Error("text: is too long for a parameter. Shorten it.");
   * }
   */
  check?(properties: Properties, context: CheckContext): Awaitable<Partial<NoInfer<Input>> | Nothing>;
  /**
   * The words with which a preview says what each operation will do. Write it below `create`, so that TypeScript can
   * infer the type of the data.
   */
  preview?: Preview<NoInfer<Input>, NoInfer<Data>>;
  /**
   * Returns whether `delete` has anything to do for these properties. If it has not, `pulumi destroy` does not call it,
   * and needs neither credentials nor a Lambda function for that.
   *
   * @default true if the lifecycle has a `delete`
   */
  deletes?(properties: Properties): boolean;
}

/** The members of a lifecycle whose work takes longer than one call. */
export interface LongWorkMembers<Input, Properties, Data, State> {
  /**
   * Continues an operation that has returned `pending`. It is called again until it returns a result or throws. Write
   * it below the operations that return `pending`, so that TypeScript can infer the type of the state.
   *
   * @example
   * async poll(_, { client, state }) {
   *   const { InvalidParameters } = await client(SSM).getParameters({ Names: [state.name] });
   *   return InvalidParameters?.length ? { pending: state } : { id: state.name, data: { name: state.name } };
   * }
   */
  poll?(properties: Properties, context: PollContext<State>): Awaitable<Step<Data, NoInfer<State>>>;
  /**
   * Returns properties with which the operation stops by itself within the time that Pulumi's `customTimeouts` allows.
   * If you leave this out or return nothing, the deployment fails when that time is over, and the work may go on.
   *
   * @example
   * withTimeout: (input, { seconds }) => ({ ...input, timeoutSeconds: seconds })
   */
  withTimeout?(
    input: NoInfer<Input>,
    limit: { seconds: number; operation: "create" | "update" | "delete"; mode: Context["mode"] },
  ): NoInfer<Input> | undefined;
}

/** The members of a lifecycle that only looks something up. */
export interface ReadMembers<Properties> {
  /**
   * Whether `create` only looks something up. If so, it runs in every preview and every `pulumi up`, and a preview
   * knows its outputs.
   *
   * @default false
   */
  readOnly?: boolean;
  /**
   * For a `readOnly` lifecycle, returns whether to keep the last result until a property changes, instead of looking it
   * up again.
   *
   * @default false
   */
  holds?(properties: Properties): boolean;
}

/** The members that matter only in Lambda mode and in CloudFormation templates. */
export interface LambdaMembers<Properties, Data, State> {
  /**
   * The IAM permissions that the lifecycle's function needs in Lambda mode, or a function that works them out from the
   * properties. In an ARN, you can write `*` for the partition, the region and the account.
   *
   * @default none
   * @example
   * permissions: [{ actions: ["ssm:PutParameter"], resources: ["arn:*:ssm:*:*:parameter/release-notes/*"] }]
   */
  permissions?: Permission[] | ((properties: Properties, context: Context) => Awaitable<Permission[]>);
  /**
   * Fetches the secret keys of the data in Lambda mode. The function cannot send those back, because the outputs of a
   * CloudFormation stack are not private. This runs on the machine that runs Pulumi, and receives the other keys as
   * `plain`. Without it, an operation that returns secret data fails in Lambda mode.
   */
  fetchSecrets?(
    properties: Properties,
    context: Context,
    plain: NoInfer<Partial<Data>>,
  ): Promise<Partial<NoInfer<Data>>>;
  /**
   * How the resource's properties and attributes appear in a CloudFormation template.
   *
   * @default the lifecycle's own names, in PascalCase
   */
  template?: TemplateShape<NoInfer<Properties>, NoInfer<Data>>;
  /**
   * Returns the most seconds that an operation can take. If the function has not replied a few minutes after that, the
   * component's CloudFormation stack fails instead of waiting longer.
   *
   * @default the length of one invocation of the function, or an hour if the lifecycle has a `poll`
   * @example
   * maxSeconds: () => 60
   */
  maxSeconds?(properties: Properties, operation: "create" | "update" | "delete"): number;
  /**
   * Returns the most useful part of the data, in at most `length` characters. It is called when the data does not fit
   * CloudFormation's reply of 4,096 bytes. Without it, such an operation fails.
   */
  truncate?(data: NoInfer<Data>, length: number): NoInfer<Data>;
  /**
   * Returns what an operation that is still pending has created so far. If the function has to give up, as when it runs
   * out of time, this result is stored with a `failure`, so that the resource can still be deleted.
   *
   * @example
   * resultSoFar: (state) => ({ id: state.name })
   */
  resultSoFar?(state: NoInfer<State>): Result<NoInfer<Data>>;
}

/** A lifecycle with any types of properties, data and state. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each is used both ways, so `unknown` would fit none
export type AnyLifecycle = Lifecycle<any, any, any, any>;
