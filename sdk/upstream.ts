import { setTimeout } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { rooted } from "../provider/lifecycles/parameter-store/names";
import { customResourcesIn, isKnown, peek } from "./inspect";

/** A resource that writes a parameter without saying which version gets this long for the write to spread. */
const SETTLE_MS = 1000;

type SsmParameter = pulumi.CustomResource & Record<"name" | "version", pulumi.Output<unknown>>;

const typeOf = (resource: pulumi.Resource) => (resource as { __pulumiType?: string }).__pulumiType ?? "";
const isParameter = (resource: pulumi.Resource): resource is SsmParameter =>
  typeOf(resource) === "aws:ssm/parameter:Parameter";

export interface Upstream {
  /** This preview would create one of the resources, or write one of the parameters. */
  changing: boolean;
  /** The parameters' versions, by name. */
  written: Record<string, number>;
}

/** Waits for the resources that a component depends on, and says what they mean for looking something up. */
export async function awaitUpstream(dependencies: Iterable<pulumi.Resource>, reads: boolean): Promise<Upstream> {
  const resources = customResourcesIn(dependencies);
  const parameters = resources.filter(isParameter);
  const known = await Promise.all(
    [...resources.map(({ id }) => id), ...parameters.map(({ version }) => version)].map(isKnown),
  );
  if (known.includes(false)) return { changing: true, written: {} };

  if (reads && !pulumi.runtime.isDryRun() && resources.length > parameters.length) await setTimeout(SETTLE_MS);
  const written = parameters.map(
    async ({ name, version }) => [rooted(String(await peek(name))), Number(await peek(version)) || 0] as const,
  );
  return { changing: false, written: Object.fromEntries(await Promise.all(written)) };
}
