// The AWS provider stores a stack whose create has failed, and from then on tries to update it, which CloudFormation
// refuses. Only a replacement gets past that. So we name the stacks ourselves, and give such a stack the next name.
import * as pulumi from "@pulumi/pulumi";
import { digest } from "../../provider/primitives";
import { providerChoiceOf, readOutput, runtime, stateOf } from "../core";

/** Stands for the name that Pulumi made up under an earlier release. A stack that has one keeps it. */
export const NAMED_BY_PULUMI = "";

/** What the last successful deployment has stored, by type. */
type LastOutputs = Partial<Record<"serviceTokens" | "__stackNames", Partial<Record<string, string>>>>;

/** The name that a shared function's stack must have in this deployment. */
export function stackNameOf(
  component: pulumi.Resource,
  prefix: string,
  type: string,
  region?: pulumi.Input<string>,
): pulumi.Output<string> {
  const choose = async () => {
    const urn = String(await readOutput(component.urn));
    const { serviceTokens, __stackNames }: LastOutputs = (await stateOf(urn))?.state ?? {};
    const first = serviceTokens?.[type] ? NAMED_BY_PULUMI : `${prefix}-${digest(urn).slice(0, 6)}-1`;
    const name = __stackNames?.[type] ?? first;
    return name === NAMED_BY_PULUMI ? name : pulumi.output(region).apply((it) => firstUsable(component, name, it));
  };
  return pulumi.output(choose());
}

async function firstUsable(component: pulumi.Resource, name: string, region?: string): Promise<string> {
  // The provider fails for a stack that does not exist. Any other failure comes again when it deploys the stack.
  const found = await findStack(component, name, region).catch(() => undefined);
  const hasFailed = found?.id?.includes(`:stack/${name}/`) && !found.outputs?.ServiceToken;
  const next = name.replace(/\d+$/, (count) => String(Number(count) + 1));
  return hasFailed ? firstUsable(component, next, region) : name;
}

async function findStack(component: pulumi.Resource, name: string, region?: string) {
  const { provider, region: transformed } = await providerChoiceOf(component);
  return runtime.getStack({ name, region: (transformed as string | undefined) ?? region }, { provider });
}
