import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { compileFunction } from "node:vm";
import { messageOf } from "../aws/errors";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { BUILT_INS, fileOfBuiltIn, type BuiltInType } from "../lifecycles/built-ins";
import type * as Bundle from "../template/bundle";
import type { Declared } from "./record";

const ownRequire = createRequire(__filename);

/** esbuild, which only users' lifecycles need. */
export const bundler = (): typeof Bundle => ownRequire("../template/bundle") as typeof Bundle;

/** Finds a user's file from the program's folder. An inline program's `workDir` may lie below that. */
export function locate(file: string, folder = process.cwd()): string | undefined {
  if (existsSync(resolve(folder, file))) return resolve(folder, file);
  return dirname(folder) === folder ? undefined : locate(file, dirname(folder));
}

/** The provider process has no TypeScript hook, so a user's file is compiled here. Packages load as they are. */
async function evaluate(path: string): Promise<object> {
  const code = await bundler().compile({ entryPoints: [path], packages: "external" });
  const module = { exports: {} };
  const scope = {
    exports: module.exports,
    require: createRequire(path),
    module,
    __filename: path,
    __dirname: dirname(path),
  };
  Reflect.apply(compileFunction(code, Object.keys(scope), { filename: path }), undefined, Object.values(scope));
  return module.exports;
}

const modules = new Map<string, Promise<object>>();

export async function loadLifecycle({ type, file }: Declared["lifecycle"]): Promise<AnyLifecycle> {
  const find = (exports: object) =>
    (Object.values(exports) as (AnyLifecycle | undefined)[]).find((it) => it?.type === type);
  if (file === undefined) {
    const builtIn = type in BUILT_INS && find(ownRequire(fileOfBuiltIn(type as BuiltInType)) as object);
    if (builtIn) return builtIn;
    throw new Error(`This release has no ${type}. Upgrade pulumi-aws-custom-resources.`);
  }

  const path = locate(file);
  if (path && !modules.has(path)) modules.set(path, evaluate(path));
  const exports = await modules.get(path ?? "")?.catch((error: unknown) => {
    throw new Error(`The lifecycle in ${file} failed to load: ${messageOf(error)}`);
  });
  const lifecycle = exports && find(exports);
  if (lifecycle) return lifecycle;
  throw new Error(
    `${file} ${path ? "does not export" : "is gone, and held"} the lifecycle ${type}. Deleting a resource runs its lifecycle too: ` +
      "put that back, run this command again, and remove it afterwards. " +
      "Or, to forget the resource without deleting it, give its URN to `pulumi state delete`.",
  );
}
