// Refuses what Pulumi YAML does silently, and that would give a component the wrong account or the wrong value.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as pulumi from "@pulumi/pulumi";
import type * as Yaml from "yaml";
import { isObject, leavesOf, printable, valueAt, type JsonObject } from "../../provider/primitives";
import { inspectInput } from "../core";
import { refuseNull } from "./args";
import { findProject, parseYaml, yaml } from "./project";
import { isOtherPackagesComponent } from "./references";

/** What a YAML program's own text says. */
export interface YamlProgram {
  /** Its providers for AWS. */
  providers: JsonObject[];
  /** A message for each value whose text YAML changes. */
  changedValues: string[];
}

/** The config values that YAML reads as numbers, and those that it reads as booleans although they are spelt otherwise. */
const NUMBER = /^(?!0[^.])[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const OTHER_BOOLEAN = /^([tTfF]|True|TRUE|False|FALSE)$/;

const isChanged = (text: string) =>
  NUMBER.test(text) && Number.isFinite(Number(text)) ? String(Number(text)) !== text : OTHER_BOOLEAN.test(text);

/** YAML converts a config value even if it is declared as a string, so the image tag 1.10 becomes 1.1. */
function changedConfigOf(program: JsonObject, config: Record<string, string>, project: string): string[] {
  const references = leavesOf(program).flatMap((it) => String(it).match(/(?<=\$\{)[^}]+/g) ?? []);
  return Object.entries(config).flatMap(([fullKey, text]) => {
    const key = fullKey.replace(`${project}:`, "");
    const type = valueAt(program, ["config", key, "type"]) ?? valueAt(program, ["configuration", key, "type"]);
    const isText = typeof type !== "string" || type.toLowerCase() === "string";
    if (!isText || !isChanged(text) || !(references.includes(key) || references.includes(fullKey))) return [];
    return (
      `YAML reads the config value ${key} as a number or a boolean, and so changes its text, as from 1.10 to 1.1. ` +
      `To keep the text, put double quotes into the value: pulumi config set ${key} '"1.10"'. ` +
      "If it is no text, write it in its plainest form, as in 1.1 or true."
    );
  });
}

/** The numbers that lose their spelling, where they may reach one of our components. */
function changedNumbersOf(document: Yaml.Document, program: JsonObject): string[] {
  const messages: string[] = [];
  yaml.visit(document, {
    Scalar(role, { value, source }, ancestors) {
      if (role === "key" || typeof value !== "number" || String(value) === source) return;
      const path = ancestors.filter(yaml.isPair).map(({ key }) => String(key));
      const [section = "", name = ""] = path;
      const isOurs = String(valueAt(program, [section, name, "type"])).startsWith("custom-resources:");
      if (!isOurs && !/^(variables|config|configuration)$/.test(section)) return;
      messages.push(
        `${path.join(".")}: YAML reads this as a number, and so changes its text, as from 1.10 to 1.1. ` +
          "Put it in quotes. If it is no text, write it in its plainest form.",
      );
    },
  });
  return messages;
}

export function parseProgram(text: string, config: Record<string, string>, project: string): YamlProgram {
  const { document, content: program } = parseYaml(text);
  const resources = Object.values(program.resources ?? {}).filter(isObject);
  return {
    providers: resources.filter(({ type }) => /^pulumi:providers:aws(-native)?$/.test(String(type))),
    changedValues: [...changedConfigOf(program, config, project), ...changedNumbersOf(document, program)],
  };
}

/** Reads the file that YAML's host reads. The result is undefined for a project in another language. */
function readProgram(): YamlProgram | undefined {
  const project = findProject(process.cwd());
  if (project?.runtime !== "yaml") return undefined;
  const files = ["Main.json", "Main.yaml", "Pulumi.yaml", join(project.folder, "Pulumi.yaml")];
  const file = files.find(existsSync);
  return parseProgram(file ? readFileSync(file, "utf8") : "", pulumi.runtime.allConfig(), pulumi.getProject());
}

/** YAML gives a component neither a `defaultProvider` nor the provider of a parent from another package. */
export function problemInProviders({ providers }: YamlProgram, hasForeignParent: boolean): string | undefined {
  const hasDefault = providers.some((it) => it.defaultProvider === true);
  if (!hasDefault && !(providers.length && hasForeignParent)) return undefined;
  return (
    `YAML does not give this component ${hasDefault ? "the defaultProvider" : "its parent's provider"}, so it might ` +
    "use another account or region than your other resources. Name an aws provider in its option `providers`."
  );
}

let read: { program?: YamlProgram } | undefined;

/** @param options With the AWS provider that the component has been given or has inherited. */
export async function checkYaml(inputs: pulumi.Inputs, options: pulumi.ComponentResourceOptions): Promise<void> {
  const { program } = (read ??= { program: readProgram() });
  if (!program) return;
  // A key that a map does not have is null, and no error.
  const [mistyped] = (await inspectInput(inputs)).nullPaths;
  if (mistyped) refuseNull(mistyped);
  const hasProvider = "aws" in (options.providers ?? {});
  const problem = !hasProvider && problemInProviders(program, await isOtherPackagesComponent(options.parent));
  const problems = problem ? [problem] : program.changedValues;
  if (problems.length) throw new Error(printable(problems.join("\n")));
}
