import * as pulumi from "@pulumi/pulumi";
import type { Permission } from "../provider/lifecycle/lifecycle";
import { suggest } from "../provider/lifecycle/nearest";
import type { Data } from "../provider/lifecycles/aws-call/lifecycle";
import { Job } from "./job";
import type { DeepInput } from "./lifecycle-resource";
import { NAMESPACE, refusal, type CommonArgs } from "./settings";

/** One call to AWS. */
export interface AwsCall {
  /** As in `"EC2"`, `"ec2"` or `"@aws-sdk/client-ec2"`. That package must be installed. */
  service: pulumi.Input<string>;
  /** As in `"DescribeAddresses"` or `"describeAddresses"`. */
  action: pulumi.Input<string>;
  /** The SDK command's input. The string `"PHYSICAL:RESOURCEID:"` in it stands for the physical id. */
  parameters?: pulumi.Input<Record<string, unknown>>;
  /**
   * The physical id, or the field of the response that holds it. Only that of the call that creates counts, and
   * changing it means a replacement. An id is never a secret.
   *
   * @default an id made of the stack's and the component's names
   * @example
   * physicalResourceId: { responsePath: "AllocationId" }
   */
  physicalResourceId?: pulumi.Input<string | { id: pulumi.Input<string> } | { responsePath: pulumi.Input<string> }>;
  /**
   * Keep only the fields at or below these paths.
   *
   * @default all fields
   * @example
   * outputPaths: ["Addresses.0.PublicIp"]
   */
  outputPaths?: pulumi.Input<pulumi.Input<string>[]>;
  /**
   * A regular expression for the error codes that count as success.
   *
   * @example
   * ignoreErrorCodesMatching: "NotFound"
   */
  ignoreErrorCodesMatching?: pulumi.Input<string>;
  /**
   * The region of this one call.
   *
   * @default the component's
   */
  region?: pulumi.Input<string>;
}

export interface AwsCustomResourceArgs extends CommonArgs {
  /**
   * The call that creates the resource.
   *
   * @default onUpdate
   */
  onCreate?: pulumi.Input<AwsCall>;
  /** The call to make when it or `onCreate` has changed. */
  onUpdate?: pulumi.Input<AwsCall>;
  /** The call that deletes the resource. */
  onDelete?: pulumi.Input<AwsCall>;
  /**
   * What the function is allowed in Lambda mode.
   *
   * @default the calls' own names as actions, on any resource
   * @example
   * policy: [{ actions: ["s3:ListBucket"], resources: [bucket.arn] }]
   */
  policy?: DeepInput<Permission[]>;
  /**
   * Makes every field a secret. A decrypted parameter, a secret's value and credentials always are.
   * A secret cannot come back through a stack, so Lambda mode refuses it.
   *
   * @default false
   */
  secure?: pulumi.Input<boolean>;
}

/**
 * Makes any AWS API calls when it is created, updated and deleted. A preview makes none.
 *
 * @example
 * const lookup = new AwsCustomResource("address", {
 *   onUpdate: { service: "EC2", action: "DescribeAddresses", parameters: { AllocationIds: [id] } },
 * });
 * export const ip = lookup.getResponseField("Addresses.0.PublicIp");
 */
export class AwsCustomResource extends pulumi.ComponentResource {
  readonly physicalId: pulumi.Output<string>;

  private readonly job: Job<Data>;

  constructor(name: string, args: AwsCustomResourceArgs, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:AwsCustomResource`, name, {}, opts);
    const { policy, ...rest } = args;
    this.job = new Job(this, name, opts, { lifecycle: { type: "AwsCustomResource" }, args: rest, lambda: { policy } });
    this.physicalId = this.job.physicalId;
    this.registerOutputs();
  }

  /** A field of the last response, as text, by its dotted path. An absent one fails the deployment. */
  getResponseField(path: string): pulumi.Output<string> {
    return this.job.find((fields, isComplete) => {
      if (Object.hasOwn(fields, path)) return fields[path];
      if (!isComplete) return undefined;
      throw refusal(this, `The response has no field ${JSON.stringify(path)}.${suggest(path, Object.keys(fields))}`);
    });
  }
}
