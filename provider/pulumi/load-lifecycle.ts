import { existsSync, realpathSync } from "node:fs";
import { dirname, isAbsolute } from "node:path";
import { messageOf } from "../aws";
import type * as LambdaStack from "../lambda/stack";
import type * as LambdaTemplate from "../lambda/template";
import { lifecycleIn, type LoadedLifecycle } from "../lifecycle";
import { folderAndParents, getOrInsert, lazy, PROGRAM_FOLDER } from "../primitives";
import { builtIn, isBuiltIn } from "../resources";
import type * as EvaluateFile from "./evaluate-file";
import type { DeclaredInputs } from "./protocol";

const ADVICE_IF_REMOVED =
  "Pulumi needs the lifecycle even to delete its resource. " +
  "If you have removed it, put it back, run this command again, and remove it afterwards. " +
  "Or, to forget the resource without deleting it, give its URN (`pulumi stack --show-urns`) to `pulumi state delete`.";

// These are loaded lazily, because a built-in in local mode needs neither.
export const lambdaMode = lazy(() => require("../lambda/stack") as typeof LambdaStack);
export const templates = lazy(() => require("../lambda/template") as typeof LambdaTemplate);

/** It loads esbuild, which only users' lifecycles need. */
const evaluator = lazy(() => require("./evaluate-file") as typeof EvaluateFile);

// This is read now, because a lifecycle's file may import the components, which set it.
const inlineFolder = process.env[PROGRAM_FOLDER] ?? ".";

/** Looks in this folder, then in that of an inline program, whose `workDir` may be another, and then in the parents. */
export function findLifecycleFile(file: string, folder = process.cwd()): string | undefined {
  // Earlier releases stored a library's lifecycle by its path in pnpm's store,
  // which changes with the library's version.
  const paths = [file, file.replace(/\.pnpm\/[^/]+\/node_modules\//, "")];
  // `path.resolve` would not do: after a symlink, `..` must mean the parent of the link's target.
  const below = (base: string) => paths.map((path) => (isAbsolute(path) ? path : `${base}/${path}`));
  const found = [folder, inlineFolder, ...folderAndParents(dirname(folder))].flatMap(below).find(existsSync);
  return found && realpathSync.native(found);
}

const modules = new Map<string, Promise<object>>();

const evaluateOnce = (path: string) => getOrInsert(modules, path, () => evaluator.evaluate(path));

/** An error's message. For a bug in a user's lifecycle it gives their file and line, in local and in Lambda mode. */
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
    throw new Error(`This version of pulumi-aws-custom-resources has no resource type ${type}. Upgrade the package.`);
  }

  const path = findLifecycleFile(file);
  if (!path) throw new Error(`${file}, which held the lifecycle ${type}, no longer exists. ${ADVICE_IF_REMOVED}`);
  const exported = await evaluateOnce(path).catch((error: unknown) => {
    throw new Error(`The lifecycle in ${file} failed to load: ${messageOf(error)}`);
  });
  const lifecycle = lifecycleIn(exported, type);
  if (lifecycle) return { lifecycle };
  throw new Error(`${file} does not export the lifecycle ${type}. Export it. ${ADVICE_IF_REMOVED}`);
}
