import { dirname } from "node:path";
import { brotliCompressSync } from "node:zlib";
import type { BuildOptions } from "esbuild";
import { fileOf, lifecycleIn, type AnyLifecycle } from "../../lifecycle";
import { packageFile } from "../../primitives";
import { compile, withSourcePositions } from "./compile";

export { compile, withSourcePositions };

/** A function is bundled into one file, so `import.meta` names that file in every module. */
const IMPORT_META_DEFINES = {
  "import.meta.url": "__fileUrl",
  "import.meta.filename": "__filename",
  "import.meta.dirname": "__dirname",
};
const FILE_URL = "var __fileUrl=require('url').pathToFileURL(__filename).href;\n";

/** The name of a user's bundle in stack traces. A built-in's bundle has none, so its errors show no position. */
const BUNDLE_NAME = "bundled-lifecycle.js";

export const FUNCTION_OPTIONS: BuildOptions = {
  external: ["@aws-sdk/*"],
  mainFields: ["module", "main"],
  minify: true,
  legalComments: "none",
};

interface HandlerFactory {
  file: string;
  name: string;
}

const ownFunction = (): HandlerFactory => ({
  file: packageFile("dist/provider/own-function.js"),
  name: "lambdaHandler",
});

/**
 * A function's whole code: the Lambda host, and the lifecycle of this type that a file exports. By default it is a
 * component's own function.
 */
export async function bundleFile(file: string, type: string, factory = ownFunction()): Promise<string> {
  const code = await compile(bundleOptions(file, type, factory));
  const named = `${code}//# sourceURL=${BUNDLE_NAME}`;
  return (code.includes("__fileUrl") ? FILE_URL : "") + makeSelfExtracting(named);
}

/** Replaces each position in a function's bundle that a message mentions with the user's file and line. */
export const withPositionsOfBundle = (message: string, file: string, type: string): Promise<string> =>
  withSourcePositions(message, BUNDLE_NAME, bundleOptions(file, type, ownFunction()));

function bundleOptions(file: string, type: string, factory: HandlerFactory): BuildOptions {
  // The lifecycle is loaded inside the handler, so that the function can still answer if loading fails.
  const contents = `
    import { ${factory.name} } from ${JSON.stringify(factory.file)};
    const find = ${String(lifecycleIn)};
    export const handler = ${factory.name}(() => find(require(${JSON.stringify(file)}), ${JSON.stringify(type)}));`;
  return {
    alias: { "pulumi-aws-custom-resources/lifecycle": factory.file },
    define: IMPORT_META_DEFINES,
    stdin: { contents, resolveDir: dirname(file) },
    ...FUNCTION_OPTIONS,
  };
}

/** Printable ASCII, less what a JSON writer may escape, and the brace that CloudFormation might evaluate. */
const BASE_85 = "#$%()*+,-./0123456789:;=?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[]^_`abcdefghijklmnopqrstuvwxyz|}";

/** Decodes the buffer `b` in place. It works out each digit from its character, since a search slows every cold start. */
const DECODE =
  "for(let c,i=0,w=0;c=b[i++];)" +
  "w=w*85+c-35-2*(c>39)-(c>60)-(c>62)-(c>92)-(c>123),i%5||(b.writeUInt32BE(w,i/5*4-4),w=0)";

/** Base 85 writes four bytes as five characters. Base64 would be a fifteenth longer. */
function toBase85(bytes: Buffer): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  const digitAt = (at: number) => Math.floor(padded.readUInt32BE(Math.floor(at / 5) * 4) / 85 ** (4 - (at % 5))) % 85;
  return Array.from({ length: (padded.length / 4) * 5 }, (_, at) => BASE_85[digitAt(at)]).join("");
}

/**
 * Compression halves the code, which leaves room in the template, and hides text that CloudFormation would evaluate.
 */
export function makeSelfExtracting(code: string): string {
  const packed = brotliCompressSync(code);
  return (
    "// To read the code, replace eval with console.log.\n" +
    `eval((b=>{${DECODE};return ''+require('zlib').brotliDecompressSync(b.subarray(0,${packed.length}))})` +
    `(Buffer.from('${toBase85(packed)}')));\n`
  );
}

/** The code of a function that serves templates too. */
export const bundleHandler = async (lifecycle: AnyLifecycle): Promise<string> =>
  bundleFile(fileOf(lifecycle), lifecycle.type, { file: packageFile("dist/provider/index.js"), name: "lambdaHandler" });
