import type * as pulumi from "@pulumi/pulumi";
import type { AwsCustomResourceArgs, ECSRunTaskArgs } from "../../components";
import type { CommonArgs } from "../../core";

/** What AWS holds, and how it answers. */
export interface MockOptions {
  /**
   * What Parameter Store holds, by name. A value is text, an object that is stored as JSON, or what `secureString` or
   * `stringList` returns. A name may end in a version or a label.
   *
   * @default none
   * @example
   * parameters: { "/shop/app": { "shop/web": "1.4.2" }, "/shop/password": secureString("hunter2") }
   */
  parameters?: Record<string, string | object>;
  /**
   * How each ECSRunTask ends, by the component's name.
   *
   * @default every task succeeds
   * @example
   * tasks: { migrate: { exitCode: 1 } }
   */
  tasks?: Record<string, MockTask>;
  /**
   * How AWS answers each AwsCustomResource, by the component's name.
   *
   * @default every call succeeds, with an empty response
   * @example
   * calls: { address: { response: { Addresses: [{ PublicIp: "203.0.113.7" }] } } }
   */
  calls?: Record<string, MockCall>;
  /**
   * What each LifecycleResource returns, by the component's name.
   *
   * @default every one succeeds, with no data
   * @example
   * resources: { note: { data: { name: "/release-notes/1" } } }
   */
  resources?: Record<string, MockResource>;
  /**
   * The region of a component that gets none from its args, its AWS provider or `aws:region`.
   *
   * @default "us-east-1"
   * @example
   * region: "eu-west-1"
   */
  region?: string;
  /**
   * The account that the program deploys to. A `serviceToken` must be in it.
   *
   * @default "123456789012"
   * @example
   * accountId: "111122223333"
   */
  accountId?: string;
}

/** How a task ends. */
export interface MockTask {
  /**
   * Any code but 0 fails the deployment, unless the task has `wait: false`.
   *
   * @default 0
   */
  exitCode?: number;
  /**
   * The output `taskArn`.
   *
   * @default an ARN that ends in the component's name
   */
  taskArn?: string;
  /**
   * The output `logStream`.
   *
   * @default none
   */
  logStream?: string;
}

/** How AWS answers `onCreate`, or else `onUpdate`. */
export interface MockCall {
  /**
   * The response, as the AWS SDK would return it.
   *
   * @default an empty one
   */
  response?: object;
  /**
   * The code of an error with which the call fails instead.
   *
   * @example
   * errorCode: "ResourceNotFoundException"
   */
  errorCode?: string;
  /**
   * The response to the call's `waitFor`. If it does not end the wait, the wait times out at once.
   *
   * @default none, and the wait succeeds
   * @example
   * waitResponse: { DBSnapshots: [{ Status: "available" }] }
   */
  waitResponse?: object;
}

/** What your lifecycle's `create`, or an existing function, would return. */
export interface MockResource {
  /**
   * The physical id.
   *
   * @default one that is made from the component's name
   */
  id?: string;
  /** The lifecycle's data, or the function's attributes. */
  data?: Record<string, unknown>;
  /** The keys of a lifecycle's `data` that are secrets, or `true` for all. */
  secret?: boolean | string[];
  /** Fails the deployment with this message. */
  failure?: string;
}

/** Like `pulumi.Unwrap`, which would turn `unknown` into `never`. */
type Resolved<Value> = Value extends Promise<infer Inner> | pulumi.OutputInstance<infer Inner>
  ? Resolved<Inner>
  : Value extends object
    ? { [Key in keyof Value]: Resolved<Value[Key]> }
    : Value;

/** An ECSRunTask's args, with plain values in place of outputs and secrets. */
export type TaskArgs = Resolved<Omit<ECSRunTaskArgs, keyof CommonArgs>>;

/** An AwsCustomResource's args, with plain values in place of outputs and secrets. */
export type CallArgs = Resolved<Omit<AwsCustomResourceArgs, keyof CommonArgs | "policy">>;

/** The mocks, and what the program has asked of them. Reading a name that no component has is an error. */
export interface CustomResourceMocks {
  /**
   * Mocks for `pulumi.runtime.setMocks`, which answer for this package's components and pass all else to yours.
   * Without yours, a resource's outputs are its inputs and an `arn`. Each call starts a new deployment.
   *
   * @example
   * await pulumi.runtime.setMocks(mocks.wrap(myOwnMocks));
   */
  wrap(own?: Partial<pulumi.runtime.Mocks>): pulumi.runtime.Mocks;
  /**
   * Waits until the program's resources are registered. It rejects if a component has failed, or if `tasks`, `calls` or
   * `resources` in the options names no component.
   *
   * @example
   * await assert.rejects(mocks.settled(), /exited with code 1/);
   */
  settled(): Promise<void>;
  /**
   * The args of each ECSRunTask, by its name.
   *
   * @example
   * mocks.tasks.migrate.command
   */
  readonly tasks: Record<string, TaskArgs>;
  /**
   * The args of each AwsCustomResource, by its name.
   *
   * @example
   * mocks.calls.address.onUpdate?.parameters
   */
  readonly calls: Record<string, CallArgs>;
  /** The `properties` of each LifecycleResource, by its name. */
  readonly resources: Record<string, Record<string, unknown>>;
}
