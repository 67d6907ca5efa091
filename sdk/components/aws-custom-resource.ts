import { types } from "node:util";
import * as pulumi from "@pulumi/pulumi";
import { isObject, mapEntries, suggest } from "../../provider/primitives";
import {
  callFieldsIn,
  copiedBytes,
  encodeBytes,
  TRUNCATED,
  waitFieldsIn,
  WITHHELD,
  withoutMarkers,
  type ResponseData,
} from "../../provider/resources";
import {
  componentError,
  findNulls,
  LifecycleRunner,
  NAMESPACE,
  ownOptions,
  warnOfNulls,
  type ComponentOptions,
} from "../core";
import type { AwsCustomResourceArgs } from "./aws-custom-resource-args";

const isPlain = (value: object) => [Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null);

/**
 * An input with its dates as ISO 8601 and its bytes as `{ $bytes }`, since Pulumi carries neither. All else keeps its
 * form, and each secret its place.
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
  if (!isObject(input) || !isPlain(input)) return input;
  // Left as numbers, each of a secret's bytes would be masked wherever its digits appear.
  const bytes = inSecret && copiedBytes(input);
  return bytes ? encodeBytes(bytes) : mapEntries(input, (key, item) => [key, encodeValues(item, inSecret)]);
}

const TOO_LONG =
  " It was too long for CloudFormation's reply, so some fields were left out. " +
  'Name those that you need in outputPaths, or use mode "local". Either takes effect with the next call.';
const SECRETS_LEFT_OUT =
  ' Its secrets were left out, since a stack\'s outputs are not private. To read them, use mode "local", ' +
  "which takes effect with the next call.";
const EMPTY = " It has none at all. Fields come from the last call that was made, and its outputPaths.";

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
  /** The physical id. */
  readonly physicalId: pulumi.Output<string>;
  /** All fields by their dotted paths, those of a wait below `WaitFor.`. A secret when any is. For YAML, which has no methods. */
  readonly responseFields: pulumi.Output<Record<string, string>>;

  private readonly runner: LifecycleRunner<ResponseData>;

  constructor(name: string, args: AwsCustomResourceArgs, opts: ComponentOptions = {}) {
    super(`${NAMESPACE}:index:AwsCustomResource`, name, {}, ownOptions(opts));
    const { policy, mode, serviceToken, region, ...properties } = args;
    for (const call of ["onCreate", "onUpdate", "onDelete"] as const) {
      void findNulls(args[call], call).then((nulls) => {
        const items = nulls.filter(({ isItem }) => isItem);
        warnOfNulls(this, items, "The AWS SDK leaves a null out of most lists. Check where it comes from.");
      });
    }
    this.runner = new LifecycleRunner(this, opts, {
      lifecycle: { type: "AwsCustomResource" },
      args: { mode, serviceToken, region },
      properties: encodeValues(properties),
      lambda: { policy },
      hasOnDelete: properties.onDelete !== undefined,
    });
    this.physicalId = this.runner.physicalId;
    this.responseFields = this.runner.whole().apply(withoutMarkers);
    this.registerOutputs(this.runner.storedOutputs);
  }

  /**
   * A field of the last call's response, as text. An absent one fails the deployment.
   *
   * @param path The field's dotted path.
   */
  getResponseField(path: string): pulumi.Output<string> {
    return this.field(path, callFieldsIn, "The response");
  }

  /**
   * A field of the response that ended the last call's `waitFor`, as text. An absent one fails the deployment.
   *
   * @param path The field's dotted path.
   * @example
   * snapshot.getWaitResponseField("DBSnapshots.0.SnapshotCreateTime");
   */
  getWaitResponseField(path: string): pulumi.Output<string> {
    return this.field(path, waitFieldsIn, "The last response to waitFor");
  }

  private field(
    path: string,
    fieldsIn: (data: Partial<ResponseData>) => ResponseData,
    subject: string,
  ): pulumi.Output<string> {
    return this.runner.find((data, isComplete) => {
      const fields = fieldsIn(data);
      if (Object.hasOwn(fields, path)) return fields[path];
      if (!isComplete) return undefined;
      const advice = data[TRUNCATED] ? TOO_LONG : suggest(path, Object.keys(fields)) || EMPTY;
      const secrets = WITHHELD in data ? SECRETS_LEFT_OUT : "";
      throw componentError(this, `${subject} has no field ${JSON.stringify(path)}.${advice}${secrets}`);
    });
  }
}
