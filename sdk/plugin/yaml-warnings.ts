// Warnings about things that Pulumi YAML does silently, and that would make a component misbehave.
import { existsSync, readFileSync } from "node:fs";
import * as pulumi from "@pulumi/pulumi";
import { printable } from "../../provider/primitives";
import { findProject } from "./project";

let yamlWithProvider: string | undefined;

/** YAML gives a component neither a `defaultProvider` nor its parent's, so it might work in another account. */
export function warnOfUninheritedProvider(component: pulumi.Resource, hasForeignParent: boolean): void {
  yamlWithProvider ??= ["Pulumi.yaml", "Pulumi.yml", "Main.yaml"]
    .filter(existsSync)
    .map((file) => readFileSync(file, "utf8"))
    .filter((text) => text.includes("pulumi:providers:aws"))
    .join("\n");
  const hasDefault = /^[^#\n]*\bdefaultProvider"?: *true/m.test(yamlWithProvider);
  if (component.getProvider("aws:index:Provider") || !(hasDefault || (yamlWithProvider && hasForeignParent))) return;
  void pulumi.log.warn(
    `YAML does not give this component ${hasDefault ? "the defaultProvider" : "its parent's provider"}, so it may use ` +
      "a different account or region from your aws: resources. Name the AWS provider in its option `providers`.",
    component,
  );
}

/** The config values that YAML reads as numbers, and those that it reads as booleans although they are spelt otherwise. */
const NUMBER = /^(?!0[^.])[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const OTHER_BOOLEAN = /^([tTfF]|True|TRUE|False|FALSE)$/;

let hasCheckedConfig = false;

/** YAML converts a config value whatever type it is declared with, so the image tag 1.10 becomes 1.1. */
export function warnOfConvertedConfig(): void {
  if (hasCheckedConfig) return;
  hasCheckedConfig = true;
  if (findProject(process.cwd())?.runtime !== "yaml") return;
  for (const [key, text] of Object.entries(pulumi.runtime.allConfig())) {
    const isChanged = NUMBER.test(text) ? String(Number(text)) !== text : OTHER_BOOLEAN.test(text);
    if (!isChanged || !key.startsWith(`${pulumi.getProject()}:`)) continue;
    void pulumi.log.warn(
      `YAML reads the config value ${printable(key)} as a number or a boolean, and so changes its text, as from 1.10 ` +
        `to 1.1. To keep the text, put double quotes into the value: pulumi config set <key> '"1.10"'`,
    );
  }
}
