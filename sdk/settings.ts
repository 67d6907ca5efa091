import * as pulumi from "@pulumi/pulumi";
import { suggest } from "../provider/lifecycle/nearest";
import { printable } from "../provider/lifecycle/text";
import { labelOf } from "./inspect";

/** The args that every component takes. */
export interface CommonArgs {
  /**
   * Where the work runs: beside Pulumi, or in a Lambda behind a CloudFormation stack.
   *
   * @default the stack config `custom-resources:mode`, or else "local"
   */
  mode?: pulumi.Input<"local" | "lambda">;
  /**
   * The ARN of a function that is already deployed, as by `CustomResourceProvider`. It implies Lambda mode.
   *
   * @example
   * serviceToken: provider.serviceTokens.SsmParseDict
   */
  serviceToken?: pulumi.Input<string>;
  /**
   * The region, where it is not the AWS provider's.
   *
   * @example
   * region: "us-east-1"
   */
  region?: pulumi.Input<string>;
}

export const NAMESPACE = "custom-resources";

const KEYS = ["mode", "stage", "stack", "app"] as const;

/** @internal An error that Pulumi prints under the component, with no stack trace. */
export function refusal(component: pulumi.Resource, text: string): Error {
  const message = printable(text);
  const error = new pulumi.ResourceError(message, component, true);
  // Once the program's own code has ended, Pulumi prints any error's `stack` instead, and under no component.
  return Object.assign(error, { stack: `${labelOf(component)}: ${message}` });
}

/** @internal */
export function configOf(component: pulumi.Resource, key: (typeof KEYS)[number]): string | undefined {
  const known = KEYS.map((it) => `${NAMESPACE}:${it}`);
  // A project of that name keeps its own config there.
  const given = pulumi.getProject() === NAMESPACE ? [] : Object.keys(pulumi.runtime.allConfig());
  const stray = given.find((it) => it.startsWith(`${NAMESPACE}:`) && !known.includes(it));
  if (stray) throw refusal(component, `${stray} is not a setting.${suggest(stray, known)}`);
  return new pulumi.Config(NAMESPACE).get(key);
}

/** @internal */
export function modeOf(component: pulumi.Resource, given: unknown, hasToken: boolean): "local" | "lambda" {
  const configured = configOf(component, "mode");
  const mode = given ?? (hasToken ? "lambda" : (configured ?? "local"));
  if (mode !== "local" && mode !== "lambda") {
    throw refusal(component, `${given === undefined ? `${NAMESPACE}:mode` : "mode"}: must be "local" or "lambda".`);
  }
  if (mode === "local" && hasToken)
    throw refusal(component, 'serviceToken: cannot be combined with mode "local". Remove one of the two.');
  return mode;
}
