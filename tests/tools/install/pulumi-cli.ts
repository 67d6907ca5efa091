import { closeSync, openSync, readSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { scratchFolder } from "../scratch-folder";
import { announced, cached } from "./cache";

const VERSION = "3.277.0";
const SKIP_DOWNLOAD = "CUSTOM_RESOURCES_SKIP_PULUMI_DOWNLOAD";
const GO_PACKAGE = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
const GO_VERSION_SYMBOL = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version";

/** The path of a Pulumi CLI: one on PATH, else Pulumi's download, else a build from source. */
export async function pulumiCli(): Promise<string> {
  const onPath = executablesOnPath("pulumi").find((file) => !isShim(file));
  if (onPath) return onPath;

  const root = await cached(`pulumi-${VERSION}`, async (folder) => {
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
    await announced(`Downloading the Pulumi CLI ${VERSION}`, "under a minute", () =>
      PulumiCommand.install({ root, version: new SemVer(VERSION) }),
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
  // `go install` refuses a module that has replace directives, so the CLI is built as a scratch module's tool.
  const module = scratchFolder("go-module", root);
  const go = (...args: string[]) => run("go", args, { cwd: module.path });
  await announced(`Building the Pulumi CLI ${VERSION} with Go`, "about 10 minutes on 2 cores", async () => {
    await go("mod", "init", "tools");
    await go("get", "-tool", `${GO_PACKAGE}@v${VERSION}`);
    const flags = `-s -w -X ${GO_VERSION_SYMBOL}=v${VERSION}`;
    await go("build", "-ldflags", flags, "-o", join(root, "bin", "pulumi"), GO_PACKAGE);
  });
  module.remove();
}
