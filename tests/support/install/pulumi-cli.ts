import { closeSync, openSync, readSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { executablesOnPath } from "../executables";
import { announced, cached } from "./cache";
import { inScratchModule } from "./go-build";

export const PULUMI_VERSION = "3.277.0";
const SKIP_DOWNLOAD = "CUSTOM_RESOURCES_SKIP_PULUMI_DOWNLOAD";
export const CLI_PACKAGE = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
const GO_VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version";

/** The path of a Pulumi CLI: one on PATH, else Pulumi's download, else a build from source. */
export async function pulumiCli(): Promise<string> {
  const onPath = executablesOnPath("pulumi").find((file) => !isShim(file));
  if (onPath) return onPath;

  const root = await cached(`pulumi-${PULUMI_VERSION}`, async (folder) => {
    if (process.env[SKIP_DOWNLOAD] || !(await download(folder))) await build(folder);
  });
  return join(root, "bin", "pulumi");
}

// A version manager's shim needs the user's HOME, which no test run gets.
function isShim(file: string): boolean {
  const start = Buffer.alloc(2);
  const descriptor = openSync(file, "r");
  readSync(descriptor, start);
  closeSync(descriptor);
  return basename(file) !== "pulumi" || start.toString() === "#!";
}

async function download(root: string): Promise<boolean> {
  const [{ PulumiCommand }, { SemVer }] = await Promise.all([
    import("@pulumi/pulumi/automation/index.js"),
    import("semver"),
  ]);
  try {
    await announced(`Downloading the Pulumi CLI ${PULUMI_VERSION}`, "under a minute", () =>
      PulumiCommand.install({ root, version: new SemVer(PULUMI_VERSION) }),
    );
    return true;
  } catch (error) {
    console.error(`The download failed: ${(error as Error).message}\nSet ${SKIP_DOWNLOAD}=1 to skip it next time.`);
    rmSync(join(root, "bin"), { recursive: true, force: true });
    return false;
  }
}

async function build(root: string): Promise<void> {
  if (executablesOnPath("go").length === 0) {
    throw new Error(
      "There is no Pulumi CLI on PATH, and no Go to build one with. " +
        `Install Pulumi or Go, or allow the download (${SKIP_DOWNLOAD} must be unset).`,
    );
  }
  await announced(`Building the Pulumi CLI ${PULUMI_VERSION} with Go`, "about 10 minutes on 2 cores", () =>
    inScratchModule(root, async (go) => {
      await go("get", "-tool", `${CLI_PACKAGE}@v${PULUMI_VERSION}`);
      const flags = `-s -w -X ${GO_VERSION_SYMBOL}=v${PULUMI_VERSION}`;
      await go("build", "-ldflags", flags, "-o", join(root, "bin", "pulumi"), CLI_PACKAGE);
    }),
  );
}
