// A step of the build: bundles each built-in's shared function, and the smaller one that is a component's own.
// It starts from the TypeScript, where tree shaking removes more.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { BUILT_IN_FOLDERS, BUILT_IN_TYPES, type BuiltInType } from "../../resources";
import { bundleFile } from "./bundle";
import { handlerFile, type FunctionUse } from "./function";

const HANDLERS = resolve("provider/lambda/handler/handler.ts");
const FACTORY_OF = { shared: "builtInHandler", own: "builtInComponentHandler" };

/** A large built-in keeps what a function needs in lifecycle.ts. Its index.ts adds what only the local host needs. */
function sourceOf(type: BuiltInType): string {
  const folder = resolve("provider/resources", BUILT_IN_FOLDERS[type]);
  return resolve(folder, existsSync(resolve(folder, "lifecycle.ts")) ? "lifecycle.ts" : "index.ts");
}

async function writeHandler(type: BuiltInType, use: FunctionUse): Promise<void> {
  const code = await bundleFile(sourceOf(type), type, { file: HANDLERS, name: FACTORY_OF[use], isBuiltIn: true });
  mkdirSync(dirname(handlerFile(type, use)), { recursive: true });
  writeFileSync(handlerFile(type, use), code);
}

void Promise.all(BUILT_IN_TYPES.flatMap((type) => [writeHandler(type, "shared"), writeHandler(type, "own")]));
