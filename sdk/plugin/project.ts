// The Pulumi project that the plugin serves. Pulumi starts a plugin in its folder, and says nothing else about it.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export interface Project {
  folder: string;
  /** As in "python". It is undefined where the project file gives it in an unusual way. */
  runtime?: string;
}

/** Matches `runtime: python`, and a `runtime` that has a `name`, in YAML or JSON. */
const RUNTIME = /^(?:\{.*?|\s*")?\bruntime"?:[\s"']*(?:(?!name|options)(\w+)|[^]*?\bname"?:[\s"']*(\w+))/m;

/** The project in this folder, or in the nearest one above it. */
export function findProject(folder: string): Project | undefined {
  const file = ["yaml", "yml", "json"].map((it) => join(folder, `Pulumi.${it}`)).find(existsSync);
  if (!file) return dirname(folder) === folder ? undefined : findProject(dirname(folder));
  const [, short, long] = RUNTIME.exec(readFileSync(file, "utf8")) ?? [];
  return { folder, runtime: short ?? long };
}
