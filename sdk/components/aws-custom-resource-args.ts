import type * as pulumi from "@pulumi/pulumi";
import type { Permission } from "../../provider/lifecycle";
import type { CommonArgs } from "../core";
import type { DeepInput } from "./lifecycle-resource";

/** Where the physical id of an `AwsCustomResource` comes from. Give either `id` or `responsePath`. */
export interface PhysicalResourceId {
  /**
   * The id itself, if you know it before the call.
   *
   * @default none
   */
  id?: pulumi.Input<string>;
  /**
   * The dotted path of the field that holds the id in the call's response.
   *
   * @default none
   */
  responsePath?: pulumi.Input<string>;
}

/** A lookup that the component repeats after a call, until AWS shows that the call has taken effect. */
export interface WaitFor {
  /** The API action to repeat, such as `"describeDBSnapshots"`. */
  action: pulumi.Input<string>;
  /**
   * The input of that action, written like the `parameters` of a call. The component replaces the string
   * `"PHYSICAL:RESOURCEID:"` with the id that this wait's own call has returned, or else with the physical id.
   *
   * @default none
   * @example
   * parameters: { DBSnapshotIdentifier: "PHYSICAL:RESOURCEID:" }
   */
  parameters?: pulumi.Input<Record<string, unknown>>;
  /**
   * The dotted path of the field to watch in the response.
   *
   * @default none, so the wait ends as soon as the action succeeds
   * @example
   * path: "DBSnapshots.0.Status"
   */
  path?: pulumi.Input<string>;
  /**
   * The wait ends when the field at `path` has this value, or one of the values in this list. Values are compared as
   * text.
   *
   * @default any value, so the wait ends as soon as the field exists
   * @example
   * equals: "available"
   */
  equals?: pulumi.Input<string | number | boolean | pulumi.Input<string | number | boolean>[]>;
  /**
   * The deployment fails at once when the field at `path` has this value, or one of the values in this list.
   *
   * @default none
   * @example
   * failsOn: ["failed", "deleted"]
   */
  failsOn?: pulumi.Input<string | number | boolean | pulumi.Input<string | number | boolean>[]>;
  /**
   * Whether to wait for something to disappear. The wait then ends when AWS answers "not found", when the response has
   * nothing at `path`, or when that field has a value in `equals`.
   *
   * @default false
   */
  gone?: pulumi.Input<boolean>;
  /**
   * How many seconds the call and its wait may take together, before the deployment fails. The most is 86400 (a day),
   * or 3300 in Lambda mode.
   *
   * @default 3000
   */
  timeoutSeconds?: pulumi.Input<number>;
  /**
   * How many seconds to pause before the first lookup, up to 900. Raise it for a service that still shows the old
   * status for a while after the call.
   *
   * @default 1
   */
  delaySeconds?: pulumi.Input<number>;
  /**
   * The fields of the last response to keep for `getWaitResponseField`. A path also keeps everything below it.
   *
   * @default all fields
   */
  outputPaths?: pulumi.Input<pulumi.Input<string>[]>;
  /**
   * A regular expression for error codes that the wait treats as "not found", in addition to the usual ones.
   *
   * @default none
   */
  ignoreErrorCodesMatching?: pulumi.Input<string>;
  /**
   * The AWS service to ask.
   *
   * @default the service of the call
   */
  service?: pulumi.Input<string>;
  /**
   * The region in which to repeat the lookup.
   *
   * @default the region of the call
   */
  region?: pulumi.Input<string>;
}

/** One call to an AWS API. */
export interface AwsCall {
  /**
   * The AWS service to call, written as `"EC2"`, `"ec2"` or `"@aws-sdk/client-ec2"`. You must install that service's
   * package of the AWS SDK in your project.
   */
  service: pulumi.Input<string>;
  /** The API action to call, written as `"DescribeAddresses"` or `"describeAddresses"`. */
  action: pulumi.Input<string>;
  /**
   * The input of the action, with the names that the AWS SDK for JavaScript uses. The component converts each value to
   * the type that the action takes, and refuses a value that does not fit. Give bytes as a `Buffer`, or as
   * `{ $bytes: base64 }`. The string `"PHYSICAL:RESOURCEID:"` is replaced with the physical id.
   *
   * Where the action takes text, an object is sent as JSON. Pulumi sorts an object's keys, so give that JSON as text if
   * the order of its keys matters.
   *
   * @default none
   * @example
   * parameters: { FunctionName: "seed", Payload: { release: 7 } }
   */
  parameters?: pulumi.Input<Record<string, unknown>>;
  /**
   * The id of what the call creates, or the field of the response that holds that id. Later calls can refer to it as
   * `"PHYSICAL:RESOURCEID:"`. Pulumi stores it in plain text.
   *
   * Set it on the call that creates the resource: `onCreate`, or else `onUpdate`. If you give only `onDelete`, set it
   * there. Changing it replaces the resource. On any other call, it says which id that call's `waitFor` gets.
   *
   * @default an id that is made from the names of the stack and the component
   * @example
   * physicalResourceId: { responsePath: "AllocationId" }
   */
  physicalResourceId?: pulumi.Input<string | PhysicalResourceId>;
  /**
   * The fields of the response to keep. A path also keeps everything below it. In Lambda mode, use this to make a long
   * response fit CloudFormation's limit of 4,096 bytes.
   *
   * @default all fields
   * @example
   * outputPaths: ["Addresses.0.PublicIp"]
   */
  outputPaths?: pulumi.Input<pulumi.Input<string>[]>;
  /**
   * A regular expression for the error codes that count as success. It is matched against the code of an AWS error, the
   * code of a failed entry in a batch call, and the type of an error that an invoked Lambda function throws. A failed entry
   * that has no code is matched by the name of its list, such as `InvalidParameters`.
   *
   * @default none
   * @example
   * ignoreErrorCodesMatching: "NotFound"
   */
  ignoreErrorCodesMatching?: pulumi.Input<string>;
  /**
   * The region in which to make this call. Changing it on the call that creates the resource replaces the resource,
   * unless the service is a global one, such as IAM.
   *
   * @default the region of the component
   */
  region?: pulumi.Input<string>;
  /**
   * The ARN of a role to assume for this call and its wait. The role may be in another account. If you move the call
   * that creates the resource to another account, the resource is replaced.
   *
   * @default none, so the call uses the credentials of the deployment, or in Lambda mode those of the function
   * @example
   * assumedRoleArn: "arn:aws:iam::444455556666:role/seeder"
   */
  assumedRoleArn?: pulumi.Input<string>;
  /**
   * The external id to send when assuming `assumedRoleArn`, if that role's trust policy asks for one.
   *
   * @default none
   */
  externalId?: pulumi.Input<string>;
  /**
   * A lookup to repeat after the call, until the call has taken effect. Changing only this does not repeat the call.
   *
   * @default none, so the deployment goes on as soon as AWS has answered
   * @example
   * waitFor: { action: "describeTable", parameters: { TableName: "shop" }, path: "Table.TableStatus", equals: "ACTIVE" }
   */
  waitFor?: pulumi.Input<WaitFor>;
}

/** The args of an `AwsCustomResource`. Give at least one of `onCreate`, `onUpdate` and `onDelete`. */
export interface AwsCustomResourceArgs extends CommonArgs {
  /**
   * The call to make when the resource is created. Give at least one of `onCreate`, `onUpdate` and `onDelete`.
   *
   * @group The calls
   * @default the call in `onUpdate`
   * @example
   * onCreate: {
   *   service: "EC2",
   *   action: "AllocateAddress",
   *   physicalResourceId: { responsePath: "AllocationId" },
   * }
   */
  onCreate?: pulumi.Input<AwsCall>;
  /**
   * The call to make when `onCreate` or `onUpdate` has changed. Without an `onCreate`, the component also makes this
   * call when the resource is created.
   *
   * @group The calls
   * @default none, so a change to what `onCreate` sends is refused
   * @example
   * onUpdate: { service: "EC2", action: "DescribeAddresses", parameters: { PublicIps: ["203.0.113.7"] } }
   */
  onUpdate?: pulumi.Input<AwsCall>;
  /**
   * The call to make when the resource is deleted. It is skipped while another resource in the stack has the same
   * physical id or the same `onDelete`. Two resources in one program may not have the very same `onDelete`.
   *
   * @group The calls
   * @default none, so deleting the resource makes no call
   * @example
   * onDelete: { service: "EC2", action: "ReleaseAddress", parameters: { AllocationId: "PHYSICAL:RESOURCEID:" } }
   */
  onDelete?: pulumi.Input<AwsCall>;
  /**
   * Whether `onDelete` may act in another account or region than a call that makes something, as when the other side
   * deletes a peering connection. Without it that is refused, because a forgotten role would delete the wrong thing.
   *
   * @group The calls
   * @default false
   * @example
   * allowDeleteElsewhere: true
   */
  allowDeleteElsewhere?: pulumi.Input<boolean>;
  /**
   * The values that identify a release. The call is made only if it has not yet succeeded with this list of values, and
   * what earlier calls have made is kept. So a retry or a rollback makes no call and deletes nothing. A null or an empty
   * text is refused.
   *
   * While you set `oncePer`, changing another arg makes no call, except in another account or region. Give the call in
   * `onCreate`. An `onDelete` is refused, because it would remove only what the last call has made.
   *
   * @group When to call
   * @default none
   * @example
   * onCreate: { service: "Lambda", action: "invoke", parameters: { FunctionName: "announce", Payload: { tag } } },
   * oncePer: [tag]
   */
  oncePer?: pulumi.Input<unknown[]>;
  /**
   * Values of any type whose change makes the call in `onUpdate`, also a change back to earlier values. Without an
   * `onUpdate`, it makes the call in `onCreate` again, and an `onDelete` is refused. The values make no call while
   * `oncePer` is set. A null is refused.
   *
   * @group When to call
   * @default none
   * @example
   * onUpdate: { service: "Lambda", action: "invoke", parameters: { FunctionName: "clear-cache" } },
   * triggers: [tag]
   */
  triggers?: pulumi.Input<unknown[]>;
  /**
   * Whether every field of the response is a Pulumi secret. A decrypted parameter, a secret's value and credentials are
   * secrets even without it. Lambda mode refuses `secure`, because the outputs of a CloudFormation stack are not
   * private.
   *
   * @group Secret responses
   * @default false
   * @example
   * secure: true
   */
  secure?: pulumi.Input<boolean>;
  /**
   * The IAM permissions of the component's function in Lambda mode. They replace the default, so list the calls' own
   * actions too. Local mode ignores this arg.
   *
   * @group Region and Lambda mode
   * @default the IAM actions of the calls and their waits, on any resource, and permission to assume each
   * `assumedRoleArn`
   * @example
   * policy: [{ actions: ["s3:ListBucket"], resources: [bucket.arn] }]
   */
  policy?: DeepInput<Permission[]>;
}
