import * as pulumi from "@pulumi/pulumi";
import { toJson, type JsonObject } from "../../provider/primitives";
import type { DeclaredInputs, DeploymentFacts } from "../../provider/pulumi/protocol";
import type { ReadHints } from "../../provider/resources";
import { awsProviderOf } from "./aws-provider";
import { joinBatch } from "./batching";
import type { HistoryCopy, Nonce } from "./child";
import { componentError, lastOutputsOf, type ComponentOptions } from "./component";
import { isKnown, readOutput, stayingJobs } from "./pulumi-internals";
import { readJobOptions, warnOfUnsafeEngine } from "./resource-options";
import { customResourcesIn, inspectInput, resourcesBehind } from "./resource-tree";
import { runtime } from "./runtime";
import { skipsTransforms } from "./transforms";
import { awaitUpstream, findFinishedParameters, mayBeUpdated, type WantedParameters } from "./upstream";

export interface ReadOptions {
  /** The parameters that the read needs, so that they can be batched. It gets properties that are not validated yet. */
  wants?: (properties: JsonObject) => WantedParameters;
}

interface ComponentInputs {
  properties: unknown;
  read?: ReadOptions;
  account: Promise<DeclaredInputs["aws"]>;
  ownRegion: boolean;
  nonce?: Nonce;
  copy?: HistoryCopy;
}

/**
 * Merges what the nonce and the history's copy have stored about the job. If only the copy is gone, a partial `destroy`
 * has deleted the job, and its history no longer counts.
 *
 * @param last What the nonce has stored.
 */
async function findLastJob(component: pulumi.Resource, last: DeploymentFacts["last"], copy?: HistoryCopy) {
  // A component that is replaced loses its outputs.
  const componentStays = (await lastOutputsOf(component)).__name !== undefined;
  const copied = await copy?.loadLastJob();
  if (copied) return { componentStays, last: { ...copied, ...last } };
  const wasDestroyed = copy && last?.salt && componentStays;
  return { componentStays, last: wasDestroyed ? { ...last, history: undefined } : last };
}

/** Gathers what a component knows about this deployment, and Pulumi does not tell its provider. */
export async function gatherDeploymentFacts(
  component: pulumi.Resource,
  options: ComponentOptions,
  { properties, read, account, ownRegion, nonce, copy }: ComponentInputs,
): Promise<DeploymentFacts> {
  const { dependsOn } = options;
  const [parent] = options.parent ? resourcesBehind(options.parent) : [];
  const [{ dependencies, secretPaths, unserialisablePaths }, explicit] = await Promise.all([
    inspectInput(properties),
    inspectInput(dependsOn),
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
  const location = Promise.all([readOutput(component.urn), account]).then(([urn, aws]) =>
    JSON.stringify([String(urn).split("::", 2), aws]),
  );
  const hasDependencies = [parent, explicit.dependencies.size, awsProviderOf(component), ownRegion].some(Boolean);
  // A secret name is not batched, because the other reads in the batch would not mask it.
  const batch = await joinBatch(
    location,
    secretPaths.length ? [] : (wanted?.names ?? []),
    hasDependencies ? "hasDependencies" : "noDependencies",
  );
  if (wanted && parent) {
    upstreams.push(await awaitUpstream(await findFinishedParameters(component, wanted, (await account).region), true));
  }

  const changing = upstreams.some((it) => it.changing);
  const hints: ReadHints = {
    batch,
    written: Object.fromEntries(upstreams.flatMap((it) => Object.entries(it.written))),
  };
  const preview = pulumi.runtime.isDryRun();
  const mayChange = preview && nonce && (await mayBeUpdated([...waitsFor, ...customResourcesIn(waitsFor, component)]));
  const upstream = waitsFor.length || parent ? { changing, mayChange, hasParent: parent && true } : undefined;
  const secretProperties = secretPaths.length ? secretPaths : undefined;
  const last = await nonce?.loadLastJob();
  if (nonce) await Promise.all([warnOfUnsafeEngine(component), last ?? runtime.beforeUnknownJob?.(nonce)]);
  const job = nonce && { ...(await findLastJob(component, last, copy)), stayingFile: stayingJobs()?.file() };
  // `toJson` drops undefined keys, which take Pulumi as long to serialise as values do.
  return toJson({
    ...(await readJobOptions(component, options)),
    ...job,
    skipsTransforms: (!ownRegion && skipsTransforms(component)) || undefined,
    preview,
    upstream,
    hints,
    secretProperties,
  });
}
