// The build's second step: bundles each built-in's function. It starts from the TypeScript, which shakes down smaller.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { BUILT_INS, HANDLER_TYPES } from "../lifecycles/built-ins";
import { bundleFile } from "./bundle";
import { handlerFile } from "./function";

void Promise.all(
  HANDLER_TYPES.map(async (type) => {
    const lifecycle = resolve("provider/lifecycles", BUILT_INS[type], "lifecycle.ts");
    const code = await bundleFile(lifecycle, type, resolve("provider/lambda-host/handler.ts"));
    mkdirSync(dirname(handlerFile(type)), { recursive: true });
    writeFileSync(handlerFile(type), code);
  }),
);
