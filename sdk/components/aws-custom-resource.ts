import { types } from "node:util";
import * as pulumi from "@pulumi/pulumi";
import { isObject, mapEntries, suggest } from "../../provider/primitives";
import {
  callFieldsIn,
  copiedBytes,
  encodeBytes,
  LOOKUP,
  TRUNCATED,
  waitFieldsIn,
  WITHHELD,
  withoutMarkers,
  type ResponseData,
} from "../../provider/resources";
import {
  componentError,
  defineOnFirstUse,
  LifecycleRunner,
  NAMESPACE,
  withoutHooks,
  type ComponentOptions,
} from "../core";
import type { AwsCustomResourceArgs } from "./aws-custom-resource-args";
import { checkRunArgs } from "./run-args";

const isPlainObject = (value: object) =>
  [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null);

/**
 * Writes an input's dates as ISO 8601 and its bytes as `{ $bytes }`, because Pulumi can carry neither. Everything else
 * stays as it is, and a secret stays a secret.
 */
export function encodeValues(input: unknown, inSecret = false): unknown {
  if (pulumi.Output.isInstance(input)) {
    return input.apply(async (value) => encodeValues(value, inSecret || (await pulumi.isSecret(input))));
  }
  if (types.isPromise(input)) return input.then((value) => encodeValues(value, inSecret));
  if (types.isDate(input)) return Number.isNaN(input.getTime()) ? input : input.toISOString();
  if (types.isAnyArrayBuffer(input)) return encodeBytes(new Uint8Array(input));
  if (ArrayBuffer.isView(input)) return encodeBytes(new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  if (Array.isArray(input)) return input.map((item) => encodeValues(item, inSecret));
  if (!isObject(input) || !isPlainObject(input)) return input;
  // Pulumi copies a secret Buffer as numbers. Each number would then be masked wherever its digits appear.
  const bytes = inSecret && copiedBytes(input);
  return bytes ? encodeBytes(bytes) : mapEntries(input, (key, item) => [key, encodeValues(item, inSecret)]);
}

const ADVICE_IF_TRUNCATED =
  " It was too long for CloudFormation's reply, so some fields were left out. " +
  'List the fields that you need in outputPaths, or use mode "local". ' +
  "Either change takes effect the next time that the component makes its call.";
const ADVICE_IF_SECRETS_WITHHELD =
  " Its secrets were left out, because the outputs of a CloudFormation stack are not private. " +
  'To read them, use mode "local". That takes effect the next time that the component makes its call.';
const ADVICE_IF_EMPTY =
  " It has no fields at all. Check that the component's last call returns this field, and that outputPaths keeps it.";

/**
 * Makes the AWS API calls that you give it when it is created, updated or deleted. A preview makes none of them.
 *
 * @example
 * const address = new AwsCustomResource("address", {
 *   onUpdate: { service: "EC2", action: "DescribeAddresses", parameters: { AllocationIds: ["eipalloc-0123"] } },
 * });
 * export const ip = address.getResponseField("Addresses.0.PublicIp");
 */
export class AwsCustomResource extends pulumi.ComponentResource {
  /**
   * The id of the resource, as the call's `physicalResourceId` gave it, or else the default id. With `oncePer`, this and
   * the other outputs are those of the last call that was made, also after going back to an earlier release.
   *
   * @example
   * export const allocationId = address.physicalId;
   */
  readonly physicalId: pulumi.Output<string>;
  /**
   * All fields of the last response as text, by their dotted paths. The paths of a wait's response start with
   * `WaitFor.`. This output is a secret if any field is one. Use it in Pulumi YAML, which cannot call methods.
   * In Lambda mode, reading it fails the deployment if a lookup's answer was too long for the reply.
   *
   * @example
   * export const ip = address.responseFields["Addresses.0.PublicIp"];
   */
  declare readonly responseFields: pulumi.Output<Record<string, string>>;

  private readonly runner: LifecycleRunner<ResponseData>;

  constructor(name: string, args: AwsCustomResourceArgs, opts: ComponentOptions = {}) {
    super(`${NAMESPACE}:index:AwsCustomResource`, name, {}, withoutHooks(opts));
    const { policy, mode, serviceToken, region, ...properties } = args;
    const encoded = encodeValues(properties);
    this.runner = new LifecycleRunner(this, opts, {
      lifecycle: { type: "AwsCustomResource" },
      args: { mode, serviceToken, region },
      properties: checkRunArgs(this, args).then(() => encoded),
      lambda: { policy },
      delete: { name: "onDelete", isSet: properties.onDelete !== undefined },
    });
    this.physicalId = this.runner.physicalId;
    // A program that reads only single fields does not need the whole answer.
    defineOnFirstUse<AwsCustomResource>(this, { responseFields: () => this.allFields() });
    this.registerOutputs(this.runner.storedOutputs);
  }

  /**
   * Returns one field of the last call's response, as text. If the response has no such field, the deployment fails.
   *
   * @param path The dotted path of the field, in which a number selects an item of a list.
   * @example
   * export const ip = address.getResponseField("Addresses.0.PublicIp");
   */
  getResponseField(path: string): pulumi.Output<string> {
    return this.findField(path, callFieldsIn, "The response");
  }

  /**
   * Returns one field of the response that ended the last call's `waitFor`, as text. If that response has no such
   * field, the deployment fails.
   *
   * @param path The dotted path of the field, in which a number selects an item of a list.
   * @example
   * export const takenAt = snapshot.getWaitResponseField("DBSnapshots.0.SnapshotCreateTime");
   */
  getWaitResponseField(path: string): pulumi.Output<string> {
    return this.findField(path, waitFieldsIn, "The last response to waitFor");
  }

  private allFields(): pulumi.Output<ResponseData> {
    return this.runner.whole().apply((data) => {
      if (!data[TRUNCATED] || !(LOOKUP in data)) return withoutMarkers(data);
      throw componentError(this, `responseFields would have only a part of the lookup's answer.${ADVICE_IF_TRUNCATED}`);
    });
  }

  private findField(
    path: string,
    fieldsIn: (data: Partial<ResponseData>) => ResponseData,
    subject: string,
  ): pulumi.Output<string> {
    return this.runner.find((data, isComplete) => {
      const fields = fieldsIn(data);
      if (Object.hasOwn(fields, path)) return fields[path];
      if (!isComplete) return undefined;
      const advice = data[TRUNCATED] ? ADVICE_IF_TRUNCATED : suggest(path, Object.keys(fields)) || ADVICE_IF_EMPTY;
      const secrets = WITHHELD in data ? ADVICE_IF_SECRETS_WITHHELD : "";
      throw componentError(this, `${subject} has no field ${JSON.stringify(path)}.${advice}${secrets}`);
    });
  }
}
