import type * as pulumi from "@pulumi/pulumi";
import type { AwsCustomResourceArgs, ECSRunTaskArgs } from "../../components";
import type { CommonArgs } from "../../core";

/** The options of `customResourceMocks`, which say what the mocked AWS holds and how it answers. */
export interface MockOptions {
  /**
   * The parameters in Parameter Store, by name. A value is text, an object that is stored as JSON, or the result of
   * `secureString` or `stringList`. A name may end in `:version` or `:label`.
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
   * @default every resource is created, and has no data
   * @example
   * resources: { note: { data: { name: "/release-notes/1" } } }
   */
  resources?: Record<string, MockResource>;
  /**
   * The region for a component that gets none from its args, from its AWS provider or from the config `aws:region`.
   *
   * @default "us-east-1"
   * @example
   * region: "eu-west-1"
   */
  region?: string;
  /**
   * The id of the account that the program deploys to. Any `serviceToken` in the program must be in this account.
   *
   * @default "123456789012"
   * @example
   * accountId: "111122223333"
   */
  accountId?: string;
}

/** How the task of a mocked ECSRunTask ends. */
export interface MockTask {
  /**
   * The container's exit code. Any code but 0 fails the deployment, unless the task has `wait: false`.
   *
   * @default 0
   */
  exitCode?: number;
  /**
   * The value of the component's output `taskArn`.
   *
   * @default an ARN that ends in the component's name
   */
  taskArn?: string;
  /**
   * The value of the component's output `logStream`.
   *
   * @default none
   */
  logStream?: string;
}

/** How AWS answers the call that creates a mocked AwsCustomResource, which is `onCreate`, or else `onUpdate`. */
export interface MockCall {
  /**
   * The response to the call, as the AWS SDK would return it.
   *
   * @default an empty response
   */
  response?: object;
  /**
   * Makes the call fail with an AWS error that has this code.
   *
   * @default none, so the call succeeds
   * @example
   * errorCode: "ResourceNotFoundException"
   */
  errorCode?: string;
  /**
   * The response to the lookup in the call's `waitFor`. If this response does not end the wait, the wait times out at
   * once.
   *
   * @default none, so the wait succeeds
   * @example
   * waitResponse: { DBSnapshots: [{ Status: "available" }] }
   */
  waitResponse?: object;
}

/**
 * The result of a mocked LifecycleResource. It stands in for what your `create`, or an existing function, would return.
 */
export interface MockResource {
  /**
   * The physical id of the resource.
   *
   * @default an id that is made from the component's name
   */
  id?: string;
  /**
   * The data that the lifecycle returns, or the attributes that the existing function returns.
   *
   * @default none
   */
  data?: Record<string, unknown>;
  /**
   * The keys of a lifecycle's `data` that are secrets, or `true` if all are.
   *
   * @default none
   */
  secret?: boolean | string[];
  /**
   * A message with which the deployment fails.
   *
   * @default none, so the resource is created
   */
  failure?: string;
}

/** Like `pulumi.Unwrap`, which would turn `unknown` into `never`. */
type Resolved<Value> = Value extends Promise<infer Inner> | pulumi.OutputInstance<infer Inner>
  ? Resolved<Inner>
  : Value extends object
    ? { [Key in keyof Value]: Resolved<Value[Key]> }
    : Value;

/**
 * The args of an ECSRunTask, without `mode`, `serviceToken` and `region`. Outputs and secrets are replaced by their
 * plain values.
 */
export type TaskArgs = Resolved<Omit<ECSRunTaskArgs, keyof CommonArgs>>;

/**
 * The args of an AwsCustomResource, without `mode`, `serviceToken`, `region` and `policy`. Outputs and secrets are
 * replaced by their plain values.
 */
export type CallArgs = Resolved<Omit<AwsCustomResourceArgs, keyof CommonArgs | "policy">>;

/**
 * What `customResourceMocks` returns. It has the mocks to give to Pulumi, and the args that the program gave each
 * component. Reading a name that no component has throws an error.
 */
export interface CustomResourceMocks {
  /**
   * Returns the mocks to pass to `pulumi.runtime.setMocks`. They answer for this package's components, and pass every
   * other resource and function to your own mocks. If you give none, another resource's outputs are its inputs, and an
   * AWS resource also gets an `arn`. Each call of `wrap` starts a new deployment.
   *
   * @example
   * await pulumi.runtime.setMocks(mocks.wrap(myOwnMocks));
   */
  wrap(own?: Partial<pulumi.runtime.Mocks>): pulumi.runtime.Mocks;
  /**
   * Waits until all the program's resources are registered. It rejects if a component has failed, or if the option
   * `tasks`, `calls` or `resources` has a name that no component has.
   *
   * @example
   * await assert.rejects(mocks.settled(), /exited with code 1/);
   */
  settled(): Promise<void>;
  /**
   * The args that the program gave each ECSRunTask, by the component's name.
   *
   * @example
   * assert.deepEqual(mocks.tasks.migrate.oncePer, ["1.4.2"]);
   */
  readonly tasks: Record<string, TaskArgs>;
  /**
   * The args that the program gave each AwsCustomResource, by the component's name.
   *
   * @example
   * assert.equal(mocks.calls.address.onUpdate?.action, "DescribeAddresses");
   */
  readonly calls: Record<string, CallArgs>;
  /**
   * The `properties` that the program gave each LifecycleResource, by the component's name.
   *
   * @example
   * assert.equal(mocks.resources.note.text, "First release");
   */
  readonly resources: Record<string, Record<string, unknown>>;
}
