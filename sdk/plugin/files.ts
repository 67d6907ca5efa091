// The files that make up the plugin in a project.
import { cpSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join, sep } from "node:path";
import { packageFile } from "../../provider/primitives";

export interface Manifest extends Partial<Record<`${"d" | "optionalD" | "peerD"}ependencies`, Record<string, string>>> {
  name: string;
  version: string;
  license?: string;
  exports?: unknown;
}

export const PLUGIN_NAME = "custom-resources";

const NO_NODE = `The ${PLUGIN_NAME} plugin needs Node.js 20 or later, and there is no node on PATH. Install it.`;

export const readManifest = (folder: string): Manifest =>
  JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;

export const writeJson = (file: string, value: object): void => {
  writeFileSync(file, `${JSON.stringify(value, undefined, 2)}\n`);
};

/** Node loads no types and no source maps, nor the copies that the AWS SDK and OpenTelemetry ship for bundlers. */
const UNUSED =
  /\.(d\.[cm]?ts|map)$|\/@(aws-sdk|smithy|opentelemetry)\/[^/]+\/(dist-es|dist-types|build\/(esm|esnext))$/;

const isUsed = (path: string): boolean => !UNUSED.test(path.replaceAll(sep, "/"));

export function removeUnusedFiles(folder: string): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (!isUsed(path)) rmSync(path, { recursive: true });
    else if (entry.isDirectory()) removeUnusedFiles(path);
  }
}

/**
 * Copies this package into a folder, with a manifest that asks for just what the plugin needs. Only users' own
 * lifecycles need esbuild. With `@pulumi/aws`, Pulumi would download the AWS plugin, and in a version of our choosing.
 */
export function copyPlugin(folder: string): Manifest {
  const source = realpathSync(packageFile("."));
  const { name, version, license, exports: entries, dependencies, peerDependencies } = readManifest(source);
  const needed = Object.entries({ ...dependencies, ...peerDependencies }).filter(
    ([dependency]) => !["esbuild", "@pulumi/aws"].includes(dependency),
  );
  const manifest = { name, version, license, exports: entries, dependencies: Object.fromEntries(needed) };
  cpSync(join(source, "dist"), join(folder, "dist"), { recursive: true, filter: isUsed });
  cpSync(join(source, "LICENSE"), join(folder, "LICENSE"));
  writeJson(join(folder, "package.json"), manifest);
  return manifest;
}

/** Writes the executables that Pulumi looks for in a plugin's folder. They run a script in that folder. */
export function writeLaunchers(folder: string, script: string): void {
  const executable = join(folder, `pulumi-resource-${PLUGIN_NAME}`);
  const launchers = {
    [executable]: `#!/bin/sh\ncommand -v node >/dev/null || { echo "${NO_NODE}" >&2; exit 1; }\nexec node "\${0%/*}/${script}" "$@"\n`,
    [`${executable}.cmd`]: `@where /q node || (echo ${NO_NODE} 1>&2 & exit /b 1)\r\n@node "%~dp0${script}" %*\r\n`,
  };
  for (const [file, text] of Object.entries(launchers)) writeFileSync(file, text, { mode: 0o755 });
}
