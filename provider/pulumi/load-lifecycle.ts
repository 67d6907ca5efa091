import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { messageOf } from "../aws";
import type * as LambdaStack from "../lambda/stack";
import type * as LambdaTemplate from "../lambda/template";
import type { AnyLifecycle, LoadedLifecycle } from "../lifecycle";
import { getOrInsert, lazy } from "../primitives";
import { builtIn, isBuiltIn } from "../resources";
import type * as EvaluateFile from "./evaluate-file";
import type { DeclaredInputs } from "./protocol";

const ADVICE_IF_REMOVED =
  "Deleting a resource runs its lifecycle too: put that back, run this command again, and remove it afterwards. " +
  "Or, to forget the resource without deleting it, give its URN (`pulumi stack --show-urns`) to `pulumi state delete`.";

// A built-in in local mode loads neither of these.
export const lambdaMode = lazy(() => require("../lambda/stack") as typeof LambdaStack);
export const templates = lazy(() => require("../lambda/template") as typeof LambdaTemplate);

/** It loads esbuild, which only users' lifecycles need. */
const evaluator = lazy(() => require("./evaluate-file") as typeof EvaluateFile);

/** Finds a user's file from the program's folder. An inline program's `workDir` may lie below that. */
export function findLifecycleFile(file: string, folder = process.cwd()): string | undefined {
  // A library's lifecycle was once stored by its place in pnpm's store, which holds the library's version.
  const paths = [file, file.replace(/\.pnpm\/[^/]+\/node_modules\//, "")];
  // Not `resolve`, which would take a `..` after a link for the link's parent, and not for its target's.
  const found = paths.map((path) => (isAbsolute(path) ? path : `${folder}/${path}`)).find(existsSync);
  if (found) return realpathSync.native(found);
  return dirname(folder) === folder ? undefined : findLifecycleFile(file, dirname(folder));
}

/** A file's exports, or the file's one export, as with `module.exports = defineLifecycle(…)`. */
const lifecycleIn = (exports: object, type: string) =>
  ([exports, ...(Object.values(exports) as unknown[])] as (Partial<AnyLifecycle> | undefined)[]).find(
    (it) => it?.type === type && it.create,
  ) as AnyLifecycle | undefined;

const modules = new Map<string, Promise<object>>();

const evaluateOnce = (path: string) => getOrInsert(modules, path, () => evaluator.evaluate(path));

/** What was thrown, in words. A mistake in a user's lifecycle has their file and line, wherever it ran. */
export async function messageWithPositions(
  error: unknown,
  { type, file }: DeclaredInputs["lifecycle"],
): Promise<string> {
  const path = file && findLifecycleFile(file);
  if (!path) return messageOf(error);
  const message = await evaluator.withPositionsOfFile(messageOf(error), path);
  return templates.bundler.withPositionsOfBundle(message, path, type);
}

export async function loadLifecycle({ type, file }: DeclaredInputs["lifecycle"]): Promise<LoadedLifecycle> {
  if (file === undefined) {
    const own = isBuiltIn(type) ? builtIn(type) : lambdaMode.STACK_LIFECYCLES[type];
    if (own) return { lifecycle: own.lifecycle, hooks: own.hooks };
    throw new Error(`This release has no ${type}. Upgrade pulumi-aws-custom-resources.`);
  }

  const path = findLifecycleFile(file);
  if (!path) throw new Error(`${file} is gone, and held the lifecycle ${type}. ${ADVICE_IF_REMOVED}`);
  const exported = await evaluateOnce(path).catch((error: unknown) => {
    throw new Error(`The lifecycle in ${file} failed to load: ${messageOf(error)}`);
  });
  const lifecycle = lifecycleIn(exported, type);
  if (lifecycle) return { lifecycle };
  throw new Error(`${file} does not export the lifecycle ${type}. Export it. ${ADVICE_IF_REMOVED}`);
}
