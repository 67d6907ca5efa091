// What a component gives its child in Lambda mode, and the child that owns its CloudFormation stack.
import * as pulumi from "@pulumi/pulumi";
import { toJson } from "../../provider/primitives";
import { STACK } from "../../provider/pulumi/protocol";
import { resolveAwsSettings } from "./aws-provider";
import { Child, inputsFor } from "./child";
import { componentError, type CommonArgs } from "./component";
import { inspectInput } from "./resource-tree";
import { governanceOf, modeOf } from "./settings";

/** The result is undefined in local mode. */
export function lambdaSettingsOf(
  component: pulumi.Resource,
  { mode, serviceToken, region }: CommonArgs,
  more?: pulumi.Inputs,
): pulumi.Output<unknown> | Promise<unknown> {
  const settingsFor = (given: unknown) => {
    if (modeOf(component, given, serviceToken !== undefined) === "local") return undefined;
    const { cloudFormationRoleArn, ...ofFunction } = governanceOf(component);
    const applied = toJson({ cloudFormationRoleArn, ...(serviceToken === undefined && ofFunction) });
    const settings = { ...more, serviceToken, governance: Object.keys(applied).length ? applied : undefined };
    // `protect` applies to the job only. The CloudFormation stack holds no data, and is deleted when the mode changes.
    const stackId = addStack(component, region, { protect: false });
    return refuseSecrets(component, settings).then(() => ({ ...settings, stackId }));
  };
  // An output costs many times what a promise does.
  return pulumi.Output.isInstance(mode) ? mode.apply(settingsFor) : Promise.resolve(mode).then(settingsFor);
}

async function refuseSecrets(component: pulumi.Resource, settings: object): Promise<void> {
  const [path] = (await inspectInput(settings)).secretPaths;
  if (!path) return;
  throw componentError(
    component,
    `${path.join(".")}: a secret cannot go into a CloudFormation template. If the value is safe to show, wrap it in pulumi.unsecret.`,
  );
}

/**
 * Adds the child that owns the component's CloudFormation stack, and returns the stack's id. The stack is deleted
 * before the resources in `uses`.
 */
export function addStack(
  component: pulumi.Resource,
  region: CommonArgs["region"],
  { uses, protect }: { uses?: unknown; protect?: false },
): pulumi.Output<string> {
  const needs = inspectInput(uses).then(({ dependencies }) => dependencies);
  const account = resolveAwsSettings(component, region).then((it) => {
    if (!it.secretTags) return it;
    const fix = "Set them without a secret, or give the component an aws.Provider of its own.";
    throw componentError(component, `defaultTags: are a secret, and a CloudFormation stack is not private. ${fix}`);
  });
  const inputs = inputsFor(component, {
    lifecycle: { type: STACK.type },
    aws: account,
    properties: { cloudFormationRoleArn: governanceOf(component).cloudFormationRoleArn },
    facts: Promise.resolve({ preview: pulumi.runtime.isDryRun() }),
  });
  return new Child(component, STACK.type, inputs, { name: `*${STACK.suffix}`, needs, protect }).id;
}
