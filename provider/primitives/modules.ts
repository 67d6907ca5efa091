import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { compileFunction } from "node:vm";

/**
 * A module that is loaded when one of its exports is first read, so that nobody waits for code that they do not use.
 * This is the only place where the linter allows `require`.
 *
 * @example
 * const bundler = lazy(() => require("./bundle") as typeof Bundle);
 */
export function lazy<Module extends object>(load: () => Module): Module {
  let loaded: Module | undefined;
  return new Proxy({} as Module, { get: (_, name) => (loaded ??= load())[name as keyof Module] });
}

/**
 * Runs the text of a CommonJS module, and returns its exports.
 *
 * @param path The file from which its `require` looks for modules.
 * @param filename What stack traces call the text.
 */
export function runCommonJs(code: string, path: string, filename?: string): object {
  const module = { exports: {} };
  const run = compileFunction(code, ["module", "exports", "require"], { filename });
  Reflect.apply(run, undefined, [module, module.exports, createRequire(path)]);
  return module.exports;
}

/** A folder and all those above it, nearest first. */
export const folderAndParents = (folder: string): string[] =>
  dirname(folder) === folder ? [folder] : [folder, ...folderAndParents(dirname(folder))];

/** The variable by which an Automation API program tells its own folder to the providers that its commands start. */
export const PROGRAM_FOLDER = "CUSTOM_RESOURCES_PROGRAM_FOLDER";

/** A path in this package's folder, the same from the source and from `dist/`. */
export const packageFile = (path: string): string =>
  join(dirname(createRequire(__filename).resolve("pulumi-aws-custom-resources/package.json")), path);
