import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import type { ReadHints } from "../provider/lifecycles/parameter-store/names";
import type { Declared, Passing } from "../provider/local-host/record";
import { awsProviderOf } from "./account";
import { batchOf } from "./batching";
import { customResourcesIn, inspect, isKnown, peek } from "./inspect";
import { refusal } from "./settings";
import { awaitUpstream, finishedParameters, type Wanted } from "./upstream";

export interface Read {
  /** The parameters that it needs, so that they are fetched with its neighbours'. The properties are not checked yet. */
  wants?: (properties: JsonObject) => Wanted;
}

interface Facts {
  properties: unknown;
  read?: Read;
  account: Promise<Declared["aws"]>;
  ownRegion: boolean;
}

/** What a component knows about this deployment, and its provider is not told. */
export async function passingOf(
  component: pulumi.Resource,
  { dependsOn, parent }: pulumi.ComponentResourceOptions,
  { properties, read, account, ownRegion }: Facts,
): Promise<Passing> {
  const [{ dependencies, secretPaths, lostPaths }, explicit] = await Promise.all([
    inspect(properties),
    inspect(dependsOn),
  ]);
  if (lostPaths[0]) {
    const advice = "Give JSON instead, such as a date's toISOString().";
    throw refusal(component, `${lostPaths[0].join(".")}: Pulumi cannot carry a value of this type. ${advice}`);
  }
  const waitsFor = [...dependencies, ...explicit.dependencies];
  const upstreams = [await awaitUpstream(customResourcesIn(waitsFor, component), read !== undefined)];

  const resolved = pulumi.output(properties);
  const wanted = (await isKnown(resolved)) ? read?.wants?.((await peek(resolved)) as JsonObject) : undefined;
  // The URN comes once the component's parents have what they wait for.
  const place = Promise.all([peek(component.urn), account]).then(([urn, aws]) =>
    JSON.stringify([String(urn).split("::", 2), aws]),
  );
  const mayBeHeldUp = [parent, dependsOn, awsProviderOf(component), ownRegion].some(Boolean);
  // A secret name must not reach a neighbour, which would not mask it.
  const batch = await batchOf(
    place,
    secretPaths.length ? [] : (wanted?.names ?? []),
    mayBeHeldUp ? "heldUp" : "prompt",
  );
  if (wanted && parent) {
    upstreams.push(await awaitUpstream(await finishedParameters(component, wanted, (await account).region), true));
  }

  const changing = upstreams.some((it) => it.changing);
  const hints: ReadHints = {
    batch,
    written: Object.fromEntries(upstreams.flatMap((it) => Object.entries(it.written))),
  };
  const upstream = waitsFor.length || parent ? { changing } : undefined;
  const secretProperties = secretPaths.length ? secretPaths : undefined;
  return { preview: pulumi.runtime.isDryRun(), upstream, hints, secretProperties };
}
