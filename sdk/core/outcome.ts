import { randomUUID } from "node:crypto";
import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../../provider/primitives";
import { parseIfText, unescapeKeys, UNKNOWN, type Outputs } from "../../provider/pulumi/protocol";
import type { Child } from "./child";
import { isKnown, valueOf } from "./pulumi-internals";

/** A job's data without its secrets (`plain`), and with them (`all`). */
export interface Outcome<Data> {
  plain: Partial<Data>;
  all: Partial<Data>;
  hasSecrets: boolean;
  /** UNKNOWN in the preview of the update that brings an earlier release's job up to date. */
  historyChanges?: string;
}

/**
 * In a preview the engine makes all outputs of an updated dynamic resource unknown, but it passes the old ones to a
 * hook. This hook keeps them if the provider has said that the update runs nothing.
 * It exists only in a preview, never in state.
 */
export class UnchangedOutputs {
  outputs?: JsonObject;

  addHookTo(hooks?: pulumi.ResourceHookBinding): pulumi.ResourceHookBinding | undefined {
    // Under mocks there is no engine to call it.
    if (!pulumi.runtime.isDryRun() || !("registerResourceHook" in (pulumi.runtime.getMonitor() ?? {}))) return hooks;
    const keep = async ({ newInputs, oldOutputs }: pulumi.ResourceHookArgs) => {
      const [news, olds] = await Promise.all([newInputs, oldOutputs].map((it) => valueOf<Outputs>(it?.__record)));
      const isSettled = news?.runsNothing?.every((id) => olds?.closed?.includes(id));
      if (isSettled && !olds?.failure && !olds?.isDue && (oldOutputs?.result ?? oldOutputs?.data))
        this.outputs = oldOutputs;
    };
    const hook = new pulumi.ResourceHook(`custom-resources-${randomUUID()}`, keep, { onDryRun: true });
    return { ...hooks, beforeUpdate: [...(hooks?.beforeUpdate ?? []), hook] };
  }
}

/** Returns undefined in a preview that does not know the result yet. */
export async function readOutcome<Data>(
  child: Child,
  unchanged?: UnchangedOutputs,
): Promise<Outcome<Data> | undefined> {
  const result = await child.loadResult();
  if (!result && !unchanged?.outputs && !(await isKnown(child.result))) return undefined;
  const kept = unchanged?.outputs;
  const outputs = kept ?? child;
  const changes = await valueOf<string>((await valueOf<Outputs>(outputs.__record))?.historyChanges);
  const plain = parseIfText(kept ? await valueOf(kept.result ?? kept.data) : result) ?? {};
  // In a preview, `secrets` is unknown when there are none, and reads as undefined.
  const secrets = parseIfText(await valueOf(outputs.secrets));
  return {
    plain: unescapeKeys(plain) as Partial<Data>,
    all: unescapeKeys({ ...plain, ...secrets }) as Partial<Data>,
    hasSecrets: secrets !== undefined,
    historyChanges: changes ?? (kept && UNKNOWN),
  };
}
