import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { DEFAULT_REGION, DUMMY_KEYS, NO_REAL_ACCOUNT } from "./aws-isolation";
import { machinePath } from "./executables";
import { CACHE } from "./install/cache";
import type { PulumiToolchain } from "./install/pulumi-toolchain";

/** Makes a home and a backend below `scratch`, and returns an environment that inherits nothing but PATH. */
export function isolatedEnvironment(scratch: string, { cli }: PulumiToolchain, node: string): NodeJS.ProcessEnv {
  const folder = (name: string) => {
    mkdirSync(join(scratch, name));
    return join(scratch, name);
  };
  // Node's own folder might hold another Pulumi, and the CLI's another Node.
  const bin = folder("bin");
  symlinkSync(node, join(bin, "node"));

  return {
    PATH: [bin, dirname(cli), ...machinePath()].join(delimiter),
    HOME: folder("home"),
    TMPDIR: folder("tmp"),
    USER: "test",
    NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, "quick-start.cjs"))}`,
    TESTS_COMPILE_CACHE: join(CACHE, "node-compile-cache"),
    // The engine's commands are short, and collecting garbage is a good part of them.
    GOGC: "400",
    PULUMI_HOME: folder("pulumi-home"),
    // Pulumi does not write the metadata's files atomically, so a kill could leave one empty and the stack unreadable.
    PULUMI_BACKEND_URL: `${pathToFileURL(folder("state")).href}?metadata=skip`,
    PULUMI_CONFIG_PASSPHRASE: "test",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    PULUMI_NODEJS_TRANSPILE_ONLY: "true",
    AWS_REGION: DEFAULT_REGION,
    ...DUMMY_KEYS,
    ...NO_REAL_ACCOUNT,
  };
}

/** Installs a shell command as a plugin in the environment's PULUMI_HOME. */
export function addPlugin({ env }: { env: NodeJS.ProcessEnv }, name: string, command: string, version = "1.0.0"): void {
  const folder = join(env.PULUMI_HOME!, "plugins", `${name}-v${version}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `pulumi-${name}`), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
}

/**
 * Installs the AWS stand-in as this version of the plugin.
 * On PATH it would serve any version, but add a warning to the output of every command.
 */
export function installAwsPlugin(
  project: { env: NodeJS.ProcessEnv },
  { awsPlugin }: PulumiToolchain,
  version: string,
): void {
  addPlugin(project, "resource-aws", `env STAND_IN_VERSION=${version} node "${awsPlugin}"`, version);
}

/** The version of the plugin that a project's @pulumi/aws asks for, if it has that package. */
export function awsVersionOf(project: string): string | undefined {
  try {
    const manifest = createRequire(join(project, "index.js")).resolve("@pulumi/aws/package.json");
    return JSON.parse(readFileSync(manifest, "utf8")).version;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}
