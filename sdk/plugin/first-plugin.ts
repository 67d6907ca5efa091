// Pulumi deletes a resource with the provider that created it, even in the `up` that upgrades the plugin. Later
// versions know which jobs stay (see `StayingJobs`).
// Version 0.1.0 does not, and would delete what a replacement has just made.
import * as pulumi from "@pulumi/pulumi";
import { parseUrn } from "../../provider/pulumi/protocol";
import { NAMESPACE, readOutput, stateOf } from "../core";

const FIRST_PROVIDER_NAME = "default_0_1_0";

class Provider extends pulumi.ProviderResource {}

let replaced: Promise<unknown> | undefined;

/** Registers the default provider of 0.1.0 with the program's version, so that Pulumi updates it and runs this code. */
export async function replaceFirstPlugin(nonce: pulumi.Resource): Promise<void> {
  const urn = (await stateOf(String(await readOutput(nonce.urn))))?.provider?.replace(/::[^:]*$/, "") ?? "";
  const { name } = parseUrn(urn);
  if (!name.startsWith("default_") || name === FIRST_PROVIDER_NAME) return;
  const isInUse = () => stateOf(urn.replace(name, FIRST_PROVIDER_NAME));
  await (replaced ??= isInUse().then((it) => it ?? readOutput(new Provider(NAMESPACE, FIRST_PROVIDER_NAME).urn)));
}
