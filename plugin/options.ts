// What a component must know of its options, and `pulumi.provider.main` does not pass on.
import { existsSync, readFileSync } from "node:fs";
import * as pulumi from "@pulumi/pulumi";
import { peek, timeoutsIn, watchDeleteBeforeReplace, type ComponentOptions } from "../sdk/core";

const deletesFirst = watchDeleteBeforeReplace();

export async function withAllOptions(type: string, name: string, options: ComponentOptions): Promise<ComponentOptions> {
  const parent = options.parent ? String(await peek(options.parent.urn)) : "";
  const customTimeouts = options.customTimeouts && timeoutsIn(options.customTimeouts);
  return { ...options, customTimeouts, deleteBeforeReplace: deletesFirst(type, name, parent) };
}

let yamlWithProvider: string | undefined;

/** YAML gives a component neither a `defaultProvider` nor its parent's, so it might work in another account. */
export function warnOfLostProvider(component: pulumi.Resource, hasForeignParent: boolean): void {
  yamlWithProvider ??= ["Pulumi.yaml", "Pulumi.yml", "Main.yaml"]
    .filter(existsSync)
    .map((file) => readFileSync(file, "utf8"))
    .filter((text) => text.includes("pulumi:providers:aws"))
    .join("\n");
  const hasDefault = /^[^#\n]*\bdefaultProvider"?: *true/m.test(yamlWithProvider);
  if (component.getProvider("aws:index:Provider") || !(hasDefault || (yamlWithProvider && hasForeignParent))) return;
  void pulumi.log.warn(
    `YAML does not give this component ${hasDefault ? "the defaultProvider" : "its parent's provider"}, so it may not ` +
      "work in the account and region of the aws: resources. Name the AWS provider in its option `providers`.",
    component,
  );
}
