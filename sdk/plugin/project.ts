// The Pulumi project that the plugin serves. Pulumi starts a plugin in its folder, and says nothing else about it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type * as Yaml from "yaml";
import { folderAndParents, getOrInsert, lazy, valueAt, type JsonObject } from "../../provider/primitives";

export const yaml = lazy(() => require("yaml") as typeof Yaml);

export interface Project {
  folder: string;
  /** As in "python". */
  runtime?: string;
}

interface ParsedYaml {
  document: Yaml.Document;
  content: JsonObject;
}

const parsed = new Map<string, ParsedYaml>();

/** Parses each text once, because a project's file may hold a long program too. */
export function parseYaml(text: string): ParsedYaml {
  return getOrInsert(parsed, text, () => {
    const document = yaml.parseDocument(text, { merge: true, uniqueKeys: false });
    return { document, content: (document.toJS({ maxAliasCount: -1 }) ?? {}) as JsonObject };
  });
}

/** The project in this folder, or in the nearest one above it. */
export function findProject(folder: string): Project | undefined {
  const filesIn = (it: string) => ["yaml", "yml", "json"].map((ending) => join(it, `Pulumi.${ending}`));
  const file = folderAndParents(folder).flatMap(filesIn).find(existsSync);
  if (!file) return undefined;
  const { runtime } = parseYaml(readFileSync(file, "utf8")).content;
  return { folder: dirname(file), runtime: (valueAt(runtime, ["name"]) ?? runtime) as string | undefined };
}
