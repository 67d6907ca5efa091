import * as pulumi from "@pulumi/pulumi";
import type * as Templates from "../../provider/lambda/template";
import { lazy, leavesOf, parseIfJson, suggest } from "../../provider/primitives";
import { componentError } from "./component";
import { isSecretConfig } from "./pulumi-internals";

export const NAMESPACE = "custom-resources";

const GOVERNANCE_KEYS = ["permissionsBoundary", "functionRoleArn", "vpc", "cloudFormationRoleArn"] as const;
const KEYS = ["mode", "stage", "stack", "app", ...GOVERNANCE_KEYS] as const;

export const templates = lazy(() => require("../../provider/lambda/template") as typeof Templates);

function textOf(component: pulumi.Resource, key: (typeof KEYS)[number]): string | undefined {
  const known = KEYS.map((it) => `${NAMESPACE}:${it}`);
  // A project that is itself named custom-resources keeps its own config in this namespace, so any key is allowed.
  const given = pulumi.getProject() === NAMESPACE ? [] : Object.keys(pulumi.runtime.allConfig());
  const stray = given.find((it) => it.startsWith(`${NAMESPACE}:`) && !known.includes(it));
  if (stray) throw componentError(component, `${stray} is not a setting.${suggest(stray, known)}`);
  return new pulumi.Config(NAMESPACE).get(key);
}

/** A setting in the stack config, which stays a secret if it is one. */
export function configOf(component: pulumi.Resource, key: (typeof KEYS)[number]): pulumi.Input<string> | undefined {
  const text = textOf(component, key);
  return text !== undefined && isSecretConfig(`${NAMESPACE}:${key}`) ? pulumi.secret(text) : text;
}

/** Reads and validates the governance settings in the stack config. Only Lambda mode calls this. */
export function governanceOf(component: pulumi.Resource): Templates.Governance {
  const entries = GOVERNANCE_KEYS.flatMap((key) => {
    const text = textOf(component, key);
    if (!text) return [];
    const value = key === "vpc" ? parseIfJson(text) : text;
    const problem = isSecretConfig(`${NAMESPACE}:${key}`)
      ? `${key}: is a secret, and a CloudFormation stack is not private. Set it without --secret.`
      : templates.problemInSetting(key, value);
    if (problem) throw componentError(component, `${NAMESPACE}:${problem}`);
    return [[key, value] as const];
  });
  return Object.fromEntries(entries);
}

export function modeOf(component: pulumi.Resource, given: unknown, hasToken: boolean): "local" | "lambda" {
  const configured = textOf(component, "mode");
  const mode = given ?? (hasToken ? "lambda" : (configured ?? "local"));
  if (mode !== "local" && mode !== "lambda") {
    throw componentError(
      component,
      `${given === undefined ? `${NAMESPACE}:mode` : "mode"}: must be "local" or "lambda".`,
    );
  }
  if (mode === "local" && hasToken)
    throw componentError(component, 'serviceToken: cannot be combined with mode "local". Remove one of the two.');
  return mode;
}

/** The texts that the engine masks in what it prints. Of a secret object, that may be any of its values. */
export const secretsOfConfig = (): string[] =>
  Object.entries(pulumi.runtime.allConfig())
    .flatMap(([key, text]) => (isSecretConfig(key) ? [text, ...leavesOf(parseIfJson(text)).map(String)] : []))
    .filter((text) => text.length >= 3);
