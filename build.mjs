// Builds dist/ afresh, unless it is exactly what the last build made of the same sources.
// npm runs `prepare` for the root, for the link to itself, and again to pack, so most calls have nothing to do.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const STAMP = join("dist", ".fingerprint");
const SOURCES = [
  "sdk",
  "provider",
  "build.mjs",
  "tsconfig.json",
  "tsconfig.build.json",
  "package.json",
  "package-lock.json",
];

function filesIn(path) {
  if (!existsSync(path) || path === STAMP) return [];
  return statSync(path).isFile() ? [path] : readdirSync(path).flatMap((name) => filesIn(join(path, name)));
}

function fingerprint(paths) {
  const hash = createHash("sha256");
  for (const file of paths.flatMap(filesIn).sort()) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest("hex");
}

function node(...args) {
  // Standard output may be that of `npm pack --json`.
  const { status } = spawnSync(process.execPath, args, { stdio: ["ignore", process.stderr, process.stderr] });
  if (status !== 0) process.exit(status ?? 1);
}

/** Replaces a compiled file by one that holds all that it uses. */
function bundle(file, options) {
  const [entryPoints, outfile] = [[`${file}.ts`], `dist/${file}.js`];
  return build({
    entryPoints,
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    logLevel: "warning",
    ...options,
  });
}

/** Keeps out of a bundle what these imports lead to. */
const leave = (filter, rename = (path) => path) => ({
  name: "leave",
  setup: (builder) => builder.onResolve({ filter }, ({ path }) => ({ path: rename(path), external: true })),
});

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const sources = fingerprint(SOURCES);
const stamp = () => `${sources} ${fingerprint(["dist"])}\n`;

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== stamp()) {
  console.error("Building dist/.");
  rmSync("dist", { recursive: true, force: true });
  node("node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json");
  // Node's time goes by the number of files. Every program imports the main entry, and every provider these folders.
  const leaveProvider = leave(/^(\.\.\/)+provider\//, (path) => path.replace(/^[./]+/, "../"));
  await bundle("sdk/index", { packages: "external", plugins: [leaveProvider] });
  for (const folder of ["pulumi", "pulumi/protocol", "lifecycle", "aws", "aws/account", "primitives"]) {
    await bundle(`provider/${folder}/index`, { packages: "external", plugins: [leave(/^(\.\.|\.\/protocol$)/)] });
  }
  // One of these goes into each user's template, and a bundler can drop nothing from CommonJS.
  // Without `pure`, the table that fastest-levenshtein allocates would stay in a function that never uses it.
  for (const file of ["provider/index", "provider/own-function"]) {
    await bundle(file, { external: ["@aws-sdk/*"], mainFields: ["module", "main"], pure: ["Uint32Array"] });
  }
  // npm marks these only when it links them, which it does not do again after a build.
  for (const file of ["sdk/cli/index", "sdk/plugin/main"]) chmodSync(`dist/${file}.js`, 0o755);
  node("dist/provider/lambda/template/build.js");
  node("dist/sdk/plugin/schema/build.js");
  writeFileSync(STAMP, stamp());
}
