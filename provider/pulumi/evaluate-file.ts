// The provider process has no TypeScript hook, so a user's file is compiled here, with the files that it imports.
import { existsSync, readFileSync } from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { transform, type BuildOptions, type Plugin } from "esbuild";
import { bundler } from "../lambda/template";
import { folderAndParents, mapEntries, runCommonJs } from "../primitives";

function isInEsPackage(folder: string): boolean {
  const manifest = folderAndParents(folder)
    .map((it) => join(it, "package.json"))
    .find(existsSync);
  return manifest !== undefined && (createRequire(manifest)(manifest) as { type?: string }).type === "module";
}

/** The file of a package, if `require` can load it as it is. */
function commonJsFileOf(name: string, importer: string): string | undefined {
  try {
    const file = createRequire(importer).resolve(name);
    return /\.(cjs|node)$/.test(file) || (file.endsWith(".js") && !isInEsPackage(dirname(file))) ? file : undefined;
  } catch {
    return undefined;
  }
}

/** CommonJS packages are not compiled, which is quick and keeps their native modules. ES modules and TypeScript are. */
const leaveCommonJsExternal: Plugin = {
  name: "packages-in-place",
  setup(builder) {
    builder.onResolve({ filter: /^[^./]/ }, ({ path: name, importer, kind }) => {
      const path = kind === "entry-point" || isBuiltin(name) ? undefined : commonJsFileOf(name, importer);
      return path === undefined ? undefined : { path, external: true };
    });
  },
};

/** Gives each bundled file its original `__dirname` and `import.meta`, so that it finds the files beside it. */
const keepFileLocations: Plugin = {
  name: "own-places",
  setup(builder) {
    builder.onLoad({ filter: /\.[cm]?[jt]s$/ }, async ({ path }) => {
      const source = readFileSync(path, "utf8");
      if (!/__(file|dir)name|import\.meta/.test(source)) return undefined;
      const locations = {
        __filename: path,
        __dirname: dirname(path),
        "import.meta.filename": path,
        "import.meta.dirname": dirname(path),
        "import.meta.url": pathToFileURL(path).href,
      };
      const define = mapEntries(locations, (name, location) => [name, JSON.stringify(location)]);
      const loader = path.endsWith("ts") ? "ts" : "js";
      // A file that does not parse is left to the build, whose error has the right line.
      const transformed = await transform(source, { loader, define, sourcemap: "inline", sourcefile: path }).catch(
        () => undefined,
      );
      return transformed && { contents: transformed.code };
    });
  },
};

/** The name of the compiled code in stack traces. */
const COMPILED_NAME = "compiled-lifecycle.js";

const optionsFor = (path: string): BuildOptions => ({
  entryPoints: [path],
  plugins: [leaveCommonJsExternal, keepFileLocations],
  supported: { "dynamic-import": false },
});

/** Replaces each position in the compiled code that a message mentions with the user's file and line. */
export const withPositionsOfFile = (message: string, path: string): Promise<string> =>
  bundler.withSourcePositions(message, COMPILED_NAME, optionsFor(path));

/** Compiles and runs a file, and returns its exports. */
export const evaluate = async (path: string): Promise<object> =>
  runCommonJs(await bundler.compile(optionsFor(path)), path, COMPILED_NAME);
