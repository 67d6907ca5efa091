import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { messageOf } from "../aws/errors";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { BUILT_INS, fileOfBuiltIn, type BuiltInType } from "../lifecycles/built-ins";
import type * as Bundle from "../template/bundle";
import type * as Evaluate from "./evaluate";
import type { Declared } from "./record";

const IF_REMOVED =
  "Deleting a resource runs its lifecycle too: put that back, run this command again, and remove it afterwards. " +
  "Or, to forget the resource without deleting it, give its URN (`pulumi stack --show-urns`) to `pulumi state delete`.";

const ownRequire = createRequire(__filename);

/** esbuild, which only users' lifecycles need. */
export const bundler = (): typeof Bundle => ownRequire("../template/bundle") as typeof Bundle;

/** Finds a user's file from the program's folder. An inline program's `workDir` may lie below that. */
export function locate(file: string, folder = process.cwd()): string | undefined {
  if (existsSync(resolve(folder, file))) return resolve(folder, file);
  return dirname(folder) === folder ? undefined : locate(file, dirname(folder));
}

/** A file's exports, or the file's one export, as with `module.exports = defineLifecycle(…)`. */
const lifecycleIn = (exports: object, type: string) =>
  ([exports, ...(Object.values(exports) as unknown[])] as (Partial<AnyLifecycle> | undefined)[]).find(
    (it) => it?.type === type && it.create,
  ) as AnyLifecycle | undefined;

const modules = new Map<string, Promise<object>>();

function evaluateOnce(path: string): Promise<object> {
  const exports = modules.get(path) ?? (ownRequire("./evaluate") as typeof Evaluate).evaluate(path);
  modules.set(path, exports);
  return exports;
}

export async function loadLifecycle({ type, file }: Declared["lifecycle"]): Promise<AnyLifecycle> {
  if (file === undefined) {
    const builtIn = type in BUILT_INS && lifecycleIn(ownRequire(fileOfBuiltIn(type as BuiltInType)) as object, type);
    if (builtIn) return builtIn;
    throw new Error(`This release has no ${type}. Upgrade pulumi-aws-custom-resources.`);
  }

  const path = locate(file);
  if (!path) throw new Error(`${file} is gone, and held the lifecycle ${type}. ${IF_REMOVED}`);
  const exports = await evaluateOnce(path).catch((error: unknown) => {
    throw new Error(`The lifecycle in ${file} failed to load: ${messageOf(error)}`);
  });
  const lifecycle = lifecycleIn(exports, type);
  if (lifecycle) return lifecycle;
  throw new Error(`${file} does not export the lifecycle ${type}. Export it. ${IF_REMOVED}`);
}
