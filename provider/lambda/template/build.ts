// A step of the build: bundles each built-in's function.
// It starts from the TypeScript, where tree shaking removes more.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { BUILT_IN_FOLDERS, BUILT_IN_TYPES, type BuiltInType } from "../../resources";
import { bundleFile } from "./bundle";
import { handlerFile } from "./function";

const HANDLER_FACTORY = { file: resolve("provider/lambda/handler/handler.ts"), name: "builtInHandler" };

/** A large built-in keeps what a function needs in lifecycle.ts. Its index.ts adds what only the local host needs. */
function sourceOf(type: BuiltInType): string {
  const folder = resolve("provider/resources", BUILT_IN_FOLDERS[type]);
  return resolve(folder, existsSync(resolve(folder, "lifecycle.ts")) ? "lifecycle.ts" : "index.ts");
}

void Promise.all(
  BUILT_IN_TYPES.map(async (type) => {
    const code = await bundleFile(sourceOf(type), type, HANDLER_FACTORY);
    mkdirSync(dirname(handlerFile(type)), { recursive: true });
    writeFileSync(handlerFile(type), code);
  }),
);
