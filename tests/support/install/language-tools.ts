// What the official CLI has beside it for each language, built from Pulumi's Go modules for a CLI that lacks it.
import { copyFileSync, cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { digest } from "../../../provider/primitives";
import { announced, cached } from "./cache";
import { inScratchModule } from "./go-build";
import { CLI_PACKAGE, PULUMI_VERSION } from "./pulumi-cli";

const YAML_HOST = "github.com/pulumi/pulumi-yaml/cmd/pulumi-language-yaml";
const YAML_VERSION = "1.36.0";

/** The stand-in for the hosts of Node, Python and Go. */
export async function standInHost(): Promise<string> {
  const source = join(__dirname, "../stand-ins/language-host");
  const texts = readdirSync(source).map((file) => readFileSync(join(source, file), "utf8"));
  const folder = await cached(`language-host-${digest(PULUMI_VERSION, texts)}`, (staging) =>
    announced("Building a language host with Go", "under a minute after the CLI", () =>
      inScratchModule(staging, async (go, module) => {
        cpSync(source, module, { recursive: true });
        await go("get", "-tool", `${CLI_PACKAGE}@v${PULUMI_VERSION}`);
        await go("build", "-mod=mod", "-ldflags", "-s -w", "-o", join(staging, "host"), ".");
      }),
    ),
  );
  return join(folder, "host");
}

/** The real YAML host. */
export async function yamlHost(): Promise<string> {
  const folder = await cached(`yaml-host-${YAML_VERSION}`, (staging) =>
    announced(`Building Pulumi's YAML host ${YAML_VERSION} with Go`, "about 4 minutes on 2 cores", () =>
      inScratchModule(staging, async (go) => {
        await go("get", "-tool", `${YAML_HOST}@v${YAML_VERSION}`);
        await go("build", "-ldflags", "-s -w", "-o", join(staging, "pulumi-language-yaml"), YAML_HOST);
      }),
    ),
  );
  return join(folder, "pulumi-language-yaml");
}

/** A folder with `sdk-generator`, and with `pulumi-language-python-exec`, by which Pulumi starts a Python program. */
export function sdkTools(): Promise<string> {
  return cached(`sdk-tools-${PULUMI_VERSION}`, (staging) =>
    announced("Building Pulumi's SDK generators with Go", "about a minute after the CLI", () =>
      inScratchModule(staging, async (go, module) => {
        copyFileSync(join(__dirname, "../sdk-generator/main.go"), join(module, "main.go"));
        // With the CLI's own versions of everything, Go has most of it compiled already.
        await go("get", "-tool", `${CLI_PACKAGE}@v${PULUMI_VERSION}`);
        await go("build", "-mod=mod", "-ldflags", "-s -w", "-o", join(staging, "sdk-generator"), ".");
        const { Dir } = JSON.parse(await go("mod", "download", "-json", "github.com/pulumi/pulumi/sdk/v3"));
        copyFileSync(join(Dir, "python/cmd/pulumi-language-python-exec"), join(staging, "pulumi-language-python-exec"));
      }),
    ),
  );
}
