import * as pulumi from "@pulumi/pulumi";
import { memoize, printable } from "../../provider/primitives";
import { nameOf, readOutput, stateOf, typeOf } from "./pulumi-internals";

/** The args that every component takes. */
export interface CommonArgs {
  /**
   * The AWS region that the component works in.
   *
   * @group Region and Lambda mode
   * @default the region of the AWS provider
   * @example
   * region: "us-east-1"
   */
  region?: pulumi.Input<string>;
  /**
   * Where the component makes its AWS calls. With `"local"`, it makes them from the machine that runs Pulumi. With
   * `"lambda"`, it deploys a CloudFormation stack, and a Lambda function makes them from inside your account.
   *
   * @group Region and Lambda mode
   * @default `"lambda"` if you give a `serviceToken`, otherwise the stack config `custom-resources:mode`, or else
   * `"local"`
   * @example
   * mode: "lambda"
   */
  mode?: pulumi.Input<"local" | "lambda">;
  /**
   * The ARN of a Lambda function that is already deployed, such as one of the `serviceTokens` of a
   * `CustomResourceProvider`. The component then runs in Lambda mode, and calls that function instead of deploying its
   * own.
   *
   * @group Region and Lambda mode
   * @default none
   * @example
   * serviceToken: "arn:aws:lambda:eu-west-1:123456789012:function:shared-function"
   */
  serviceToken?: pulumi.Input<string>;
}

/** Pulumi's options for a component, and one more that Pulumi itself offers only on custom resources. */
export interface ComponentOptions extends pulumi.ComponentResourceOptions {
  /**
   * Whether a replacement deletes the old resource before it creates the new one, so that `onDelete` runs first.
   *
   * @default false
   */
  deleteBeforeReplace?: boolean;
}

/** The options that the component registers with. Hooks go on the child that does the work, so that they fire once. */
export const withoutHooks = ({ hooks, ...options }: ComponentOptions): pulumi.ComponentResourceOptions => options;

/** Defines outputs that are made when they are first read, since most never are. */
export function defineOnFirstUse<Owner extends pulumi.Resource>(
  component: Owner,
  makers: { [Key in keyof Owner]?: () => Owner[Key] },
): void {
  for (const [key, make] of Object.entries(makers) as [string, () => unknown][]) {
    let output: unknown;
    Object.defineProperty(component, key, { enumerable: true, get: () => (output ??= make()) });
  }
}

/** An error that Pulumi prints under the component, with no stack trace. */
export function componentError(component: pulumi.Resource, text: string): Error {
  const message = printable(text);
  const error = new pulumi.ResourceError(message, component, true);
  // Once the program's own code has ended, Pulumi prints any error's `stack` instead, and under no component.
  return Object.assign(error, { stack: `${typeOf(component) ?? ""} (${nameOf(component)}): ${message}` });
}

/**
 * What a component keeps in Pulumi's state. It remembers its names because `pulumi state rename` does not rename its
 * children, which may therefore still have any earlier name.
 */
interface StoredOutputs {
  __name?: string;
  __formerNames?: string[];
  /** The component has had an `onDelete`, and so it has a marker, and the child that announces a delete. */
  __notice?: boolean;
  /** Only the history's child stores this: the job's `history`, beside its `LastJob`. */
  __last?: unknown;
}

/**
 * The outputs that the last deployment stored. The engine answers with those until the component registers new ones.
 */
export const lastOutputsOf: (component: pulumi.Resource) => Promise<StoredOutputs> = memoize(
  async (component) => (await stateOf(String(await readOutput(component.urn))))?.state ?? {},
);

export async function formerNamesOf(component: pulumi.Resource): Promise<string[]> {
  const { __name, __formerNames = [] } = await lastOutputsOf(component);
  return [...new Set([__name ?? [], __formerNames].flat())].filter((name) => name !== nameOf(component));
}

/**
 * The outputs to register. They do not wait for the component's work, so Pulumi stores them even if that fails or the
 * deployment is killed.
 */
export async function storedOutputsOf(component: pulumi.Resource, hasOnDelete: boolean): Promise<pulumi.Inputs> {
  const [names, { __notice }] = await Promise.all([formerNamesOf(component), lastOutputsOf(component)]);
  return {
    __name: nameOf(component),
    __formerNames: names.length ? names : undefined,
    __notice: hasOnDelete || __notice,
  };
}
