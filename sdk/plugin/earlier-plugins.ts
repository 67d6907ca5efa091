// Pulumi deletes a resource with the provider that created it, even in the `up` that upgrades the plugin. These versions
// cannot ask this one which jobs stay, and would delete what a replacement has just made.
import * as pulumi from "@pulumi/pulumi";
import { getOrInsert } from "../../provider/primitives";
import { parseUrn } from "../../provider/pulumi/protocol";
import { NAMESPACE, readOutput, stateOf } from "../core";

const EARLIER_PROVIDERS = ["default_0_1_0", "default_0_2_0"];

class Provider extends pulumi.ProviderResource {}

const replaced = new Map<string, Promise<unknown>>();

/** Registers their default providers with the program's version, so that Pulumi updates them and runs this code. */
export async function replaceEarlierPlugins(nonce: pulumi.Resource): Promise<void> {
  const urn = (await stateOf(String(await readOutput(nonce.urn))))?.provider?.replace(/::[^:]*$/, "") ?? "";
  const { name } = parseUrn(urn);
  if (!name.startsWith("default_")) return;
  const replace = async (earlier: string) =>
    (await stateOf(urn.replace(name, earlier))) ?? readOutput(new Provider(NAMESPACE, earlier).urn);
  await Promise.all(EARLIER_PROVIDERS.map((earlier) => getOrInsert(replaced, earlier, () => replace(earlier))));
}
