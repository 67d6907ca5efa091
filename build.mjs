// Builds dist/ afresh, unless it is exactly what the last build made of the same sources.
// npm runs `prepare` for the root, for the link to itself, and again to pack, so most calls have nothing to do.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const STAMP = join("dist", ".fingerprint");
const SOURCES = ["sdk", "provider", "build.mjs", "tsconfig.json", "tsconfig.build.json", "package-lock.json"];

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

process.chdir(fileURLToPath(new URL(".", import.meta.url)));
const sources = fingerprint(SOURCES);
const stamp = () => `${sources} ${fingerprint(["dist"])}\n`;

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== stamp()) {
  console.error("Building dist/.");
  rmSync("dist", { recursive: true, force: true });
  node("node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json");
  node("dist/provider/template/build.js");
  writeFileSync(STAMP, stamp());
}
