import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../../provider/primitives";
import type { DeclaredInputs, DeploymentFacts } from "../../provider/pulumi/protocol";
import type { ReadHints } from "../../provider/resources";
import { providerInOptions } from "./aws-provider";
import { joinBatch } from "./batching";
import { componentError, type ComponentOptions } from "./component";
import { isKnown, readOutput, registrations } from "./pulumi-internals";
import { readJobOptions } from "./resource-options";
import { customResourcesIn, inspectInput, resourcesBehind } from "./resource-tree";
import { awaitUpstream, findFinishedParameters, mayBeUpdated, type WantedParameters } from "./upstream";

export interface ReadOptions {
  /** It may hold its result, as with `serial`, so its child must outlast a rename. */
  holds: boolean;
  /** The parameters that the read needs, so that they can be batched. It gets properties that are not validated yet. */
  wants?: (properties: JsonObject) => WantedParameters;
}

interface ComponentInputs {
  properties: unknown;
  read?: ReadOptions;
  aws: Promise<DeclaredInputs["aws"]>;
  ownRegion: boolean;
}

/** Gathers what a component knows about this deployment, and Pulumi does not tell its provider. */
export async function gatherDeploymentFacts(
  component: pulumi.Resource,
  options: ComponentOptions,
  { properties, read, aws, ownRegion }: ComponentInputs,
): Promise<DeploymentFacts> {
  const [parent] = options.parent ? resourcesBehind(options.parent) : [];
  const [{ dependencies, secretPaths, unserialisablePaths }, explicit] = await Promise.all([
    inspectInput(properties),
    inspectInput(options.dependsOn),
  ]);
  if (unserialisablePaths[0]) {
    const advice = "Give JSON instead, such as a date's toISOString().";
    throw componentError(
      component,
      `${unserialisablePaths[0].join(".")}: Pulumi cannot serialise a value of this type. ${advice}`,
    );
  }
  const waitsFor = [...dependencies, ...explicit.dependencies];
  const upstreams = [await awaitUpstream(customResourcesIn(waitsFor, component), read !== undefined)];

  const resolved = pulumi.output(properties);
  const wanted = (await isKnown(resolved)) ? read?.wants?.((await readOutput(resolved)) as JsonObject) : undefined;
  // The URN resolves only after the dependencies of the component's parents, so the read is not made too early.
  const location = Promise.all([readOutput(component.urn), aws]).then(([urn, account]) =>
    JSON.stringify([String(urn).split("::", 2), account]),
  );
  const hasDependencies = [parent, explicit.dependencies.size, providerInOptions(component), ownRegion].some(Boolean);
  // Under mocks the timers may be faked, so nothing must wait for one.
  const kind = registrations() && (hasDependencies ? "hasDependencies" : "noDependencies");
  // A secret name is not batched, because the other reads in the batch would not mask it.
  const batch = await joinBatch(location, secretPaths.length ? [] : (wanted?.names ?? []), kind);
  if (wanted && parent) {
    upstreams.push(await awaitUpstream(await findFinishedParameters(component, wanted, (await aws).region), true));
  }

  const changing = upstreams.some((it) => it.changing);
  const hints: ReadHints = {
    batch,
    written: Object.fromEntries(upstreams.flatMap((it) => Object.entries(it.written))),
  };
  const preview = pulumi.runtime.isDryRun();
  const mayChange = preview && !read && (await mayBeUpdated([...waitsFor, ...customResourcesIn(waitsFor, component)]));
  const upstream = waitsFor.length || parent ? { changing, mayChange, hasParent: parent && true } : undefined;
  const secretProperties = secretPaths.length ? secretPaths : undefined;
  return {
    ...(await readJobOptions(component, options)),
    hasRegionArg: ownRegion || undefined,
    preview,
    upstream,
    hints,
    secretProperties,
  };
}
