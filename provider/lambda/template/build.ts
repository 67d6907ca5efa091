// A step of the build: bundles each built-in's shared function, and the smaller one that is a component's own.
// It starts from the TypeScript, where tree shaking removes more.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Plugin } from "esbuild";
import { BUILT_IN_FOLDERS, BUILT_IN_TYPES, type BuiltInType } from "../../resources";
import { compile, FUNCTION_OPTIONS, makeSelfExtracting } from "./bundle";
import { handlerFile, type FunctionUse } from "./function";

const HANDLERS = resolve("provider/lambda/handler/handler.ts");
const FACTORY_OF = { shared: "builtInHandler", own: "builtInComponentHandler" };

/**
 * A large built-in keeps what every function needs in lifecycle.ts, and may keep what a shared one needs in
 * in-template.ts. Its index.ts adds what only the local host needs.
 */
function sourceOf(type: BuiltInType, use: FunctionUse): string {
  const fileOf = (name: string) => resolve("provider/resources", BUILT_IN_FOLDERS[type], name);
  const names = use === "shared" ? ["in-template.ts", "lifecycle.ts"] : ["lifecycle.ts"];
  return names.map(fileOf).find(existsSync) ?? fileOf("index.ts");
}

/** The SDK loads at its first use, so that a function can still answer if its runtime lacks it. */
const LOAD_ON_USE = "var loadOnUse=e=>new Proxy({},{get:(t,n)=>require(e)[n]});";

const markSdkImports: Plugin = {
  name: "mark-sdk-imports",
  setup(builder) {
    builder.onResolve({ filter: /^@aws-sdk\// }, ({ path, kind }) =>
      kind === "import-statement" ? { path: `on-use:${path}`, external: true } : undefined,
    );
  },
};

/** A user's lifecycle is loaded inside the handler, which wraps each of its modules. Without that, code is 1 kB shorter. */
async function bundleBuiltIn(type: BuiltInType, use: FunctionUse): Promise<string> {
  const contents = `
    import { ${FACTORY_OF[use]} as handlerFor } from ${JSON.stringify(HANDLERS)};
    import * as all from ${JSON.stringify(sourceOf(type, use))};
    export const handler = handlerFor(() => Object.values(all).find((it) => it.create));`;
  const stdin = { contents, resolveDir: dirname(HANDLERS) };
  const code = await compile({ ...FUNCTION_OPTIONS, stdin, plugins: [markSdkImports] });
  return makeSelfExtracting(LOAD_ON_USE + code.replaceAll('require("on-use:', 'loadOnUse("'));
}

async function writeHandler(type: BuiltInType, use: FunctionUse): Promise<void> {
  const code = await bundleBuiltIn(type, use);
  mkdirSync(dirname(handlerFile(type, use)), { recursive: true });
  writeFileSync(handlerFile(type, use), code);
}

void Promise.all(BUILT_IN_TYPES.flatMap((type) => [writeHandler(type, "shared"), writeHandler(type, "own")]));
