import { setImmediate, setTimeout } from "node:timers/promises";
import * as pulumi from "@pulumi/pulumi";
import { hasUnknown } from "../../provider/pulumi/protocol";
import { isBelow, parameterIn, withLeadingSlash } from "../../provider/resources";
import { providerChoiceOf, providerInOptions } from "./aws-provider";
import { isKnown, readOutput, registrations, stateOf, typeOf } from "./pulumi-internals";
import { customResourcesIn, rootOf } from "./resource-tree";

/** How long a read waits after a dependency that may have written a parameter, and does not say which version. */
const WRITE_PROPAGATION_MS = 1000;

type SsmParameter = pulumi.CustomResource & Record<"name" | "version" | "region", pulumi.Output<unknown>>;

const isParameter = (resource: pulumi.Resource): resource is SsmParameter =>
  typeOf(resource) === "aws:ssm/parameter:Parameter";

/** Our own jobs. `hasNoPendingChange` is false in a preview in which the job has something to do. */
const jobs = new WeakMap<pulumi.Resource, { reads: boolean; hasNoPendingChange: Promise<boolean> }>();
export const trackJob: (typeof jobs)["set"] = jobs.set.bind(jobs);

export interface Upstream {
  /** This preview would create one of the resources, or write one of the parameters. */
  changing: boolean;
  /** The parameters' versions, by name. */
  written: Record<string, number>;
}

/** The parameters that a read asks for. */
export interface WantedParameters {
  names: string[];
  path?: string;
}

/** False in a preview in which the resource is about to change something. */
async function hasNoPendingChange(resource: pulumi.CustomResource, reads: boolean): Promise<boolean> {
  if (isParameter(resource) && !(await isKnown(resource.version))) return false;
  const job = jobs.get(resource);
  if (job && (reads || !job.reads)) return job.hasNoPendingChange;
  // A read writes nothing. If it has its result, none of its own dependencies is about to change either.
  if (await job?.hasNoPendingChange) return true;
  // The stand-in for a resource inside a component of another language has no id.
  if (!(await isKnown(pulumi.output(resource.id)))) return false;
  if ((reads && !isParameter(resource)) || job || !pulumi.runtime.isDryRun()) return true;
  // A new task definition shows as unknown outputs. So does a new `insecureValue`, which leaves the version known.
  return !hasUnknown((await stateOf(String(await readOutput(resource.urn))))?.state);
}

/**
 * Whether a preview may be updating one of these. For a dynamic resource or another package's component, the only sign
 * is a missing output, and an output that was never set looks the same.
 */
export async function mayBeUpdated(resources: pulumi.Resource[]): Promise<boolean> {
  const others = resources.filter((it) => !/^aws:|custom-resources:/.test(typeOf(it) ?? ""));
  const outputs = others.flatMap((it) => Object.values(it).filter((value) => pulumi.Output.isInstance(value)));
  return (await Promise.all(outputs.map(isKnown))).includes(false);
}

/**
 * Waits for the resources that a component depends on,
 * and reports whether they are changing and what they have written.
 */
export async function awaitUpstream(resources: pulumi.CustomResource[], reads: boolean): Promise<Upstream> {
  const known = await Promise.all(resources.map((resource) => hasNoPendingChange(resource, reads)));
  if (known.includes(false)) return { changing: true, written: {} };

  const mayHaveWritten = resources.some((resource) => !isParameter(resource) && !jobs.get(resource)?.reads);
  if (reads && mayHaveWritten && registrations() && !pulumi.runtime.isDryRun()) await setTimeout(WRITE_PROPAGATION_MS);
  const written = resources
    .filter(isParameter)
    .map(
      async ({ name, version }) =>
        [withLeadingSlash(String(await readOutput(name))), Number(await readOutput(version)) || 0] as const,
    );
  return { changing: false, written: Object.fromEntries(await Promise.all(written)) };
}

/**
 * Finds the program's parameters that the read asks for and that are already deployed. Pulumi does not say what a
 * component's parents depend on, but all of that is deployed once the component has its URN. This waits for no
 * parameter, because a parameter may be waiting for the component.
 */
export async function findFinishedParameters(
  component: pulumi.Resource,
  { names, path }: WantedParameters,
  region: string | undefined,
): Promise<pulumi.CustomResource[]> {
  const wanted = new Set(names.map(parameterIn));
  const isWanted = async (parameter: SsmParameter) => {
    const [name, where] = await Promise.all([readOutput(parameter.name), readOutput(pulumi.output(parameter.region))]);
    if (typeof name !== "string" || (region && typeof where === "string" && where !== region)) return false;
    return wanted.has(withLeadingSlash(name)) || (path !== undefined && isBelow(name, path));
  };

  // A parameter's options do not show a provider that a transform has given it.
  const providers = [providerInOptions(component), (await providerChoiceOf(component)).provider];
  const parameters = customResourcesIn([rootOf(component)], component)
    .filter(isParameter)
    .filter((parameter) => providers.includes(providerInOptions(parameter)));
  const notYet = setImmediate(false);
  const verdicts = await Promise.all(parameters.map((it) => Promise.race([isWanted(it).catch(() => false), notYet])));
  return parameters.filter((_, at) => verdicts[at]);
}
