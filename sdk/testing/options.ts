import type { AnyLifecycle } from "../../provider/lifecycle";
import type { CustomResourceEvent } from "./results";

/** The options of `CloudFormationDriver.start` that describe the Lambda function. */
export interface FunctionOptions {
  /**
   * The URL of an AWS emulator that receives the handler's AWS calls.
   *
   * @default none, so the driver refuses those calls, and none can reach a real account
   * @example
   * endpoint: "http://127.0.0.1:4566"
   */
  endpoint?: string;
  /**
   * The region of the function and its stack.
   *
   * @default "eu-west-1"
   */
  region?: string;
  /**
   * How many seconds one invocation may take before the driver kills its process, up to 900. The time to load the
   * handler does not count.
   *
   * @default 60
   */
  timeoutSeconds?: number;
  /**
   * Environment variables for the function, which override those that the driver sets. The function inherits none from
   * your test.
   *
   * @default none
   * @example
   * env: { AWS_ENDPOINT_URL_ECS: "http://127.0.0.1:8000" }
   */
  env?: Record<string, string>;
}

/** The option with which `CloudFormationDriver.start` tests a lifecycle. */
interface LifecycleSource {
  /** The lifecycle to test. The driver bundles it into a Lambda handler, as a deployment does. */
  lifecycle: AnyLifecycle;
}

/** The options with which `CloudFormationDriver.start` tests any Lambda handler. */
interface HandlerSource {
  /**
   * The path of a CommonJS file that exports `handler`. As in Lambda's `nodejs24.x`, the handler must return a promise,
   * and gets no callback.
   */
  handler: string;
  /**
   * The resource type to send. The driver sends `"DnsRecord"` as `Custom::DnsRecord`, and a name that contains `::` as
   * it is.
   */
  type: string;
}

/** The options of `CloudFormationDriver.start`. Give either a lifecycle or a handler's file. */
export type DriverOptions = (LifecycleSource | HandlerSource) & FunctionOptions;

/** Options that change how the driver delivers each event. */
export interface DeliveryOptions {
  /**
   * Whether to wrap the event in an SNS notification, with a topic as the service token.
   *
   * @default false
   */
  sns?: boolean;
  /**
   * Delivers the event twice. With `"sequential"`, the second delivery starts when the first is over. With
   * `"overlapping"`, two processes get the event at the same time.
   *
   * @default one delivery
   */
  duplicate?: "sequential" | "overlapping";
  /**
   * How many of the handler's replies the ResponseURL refuses with status 503 before it accepts one.
   *
   * @default 0
   */
  failedPuts?: number;
}

/** The options of the driver's `create` and `update`. The delivery options apply to every event of the operation. */
export interface OperationOptions extends DeliveryOptions {
  /**
   * Whether another resource in the stack fails after this one has succeeded, so that the stack rolls back.
   *
   * @default false
   */
  rollBack?: boolean;
}

/**
 * The fields of an event for the driver's `send`. Only `RequestType` is required. The driver fills in a usual value for
 * a field that you leave out, and does not send a field that you set to `undefined`.
 */
export type EventFields = Pick<CustomResourceEvent, "RequestType"> & {
  [Field in Exclude<keyof CustomResourceEvent, "RequestType">]?: unknown;
} & Record<string, unknown>;
