import { join } from "node:path";
import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { announced, cached } from "./cache";

const MINISTACK = "1.5.33";
const CFN_LINT = "1.64.0";

/** How to start a Python tool, after installing both if need be. */
export async function pythonTool(name: "ministack" | "cfn-lint"): Promise<{ python: string; script: string }> {
  const venv = await cached(`ministack-${MINISTACK}-cfn-lint-${CFN_LINT}`, install);
  // The script's own first line names the folder it was installed in, which has since been renamed.
  return { python: join(venv, "bin", "python"), script: join(venv, "bin", name) };
}

async function install(venv: string): Promise<void> {
  if (executablesOnPath("python3").length === 0) {
    throw new Error(
      "The slow tests need python3 on PATH, for ministack and cfn-lint. " +
        "Install Python with its venv module, or run `npm run test:quick`.",
    );
  }
  await announced(`Installing ministack ${MINISTACK} and cfn-lint ${CFN_LINT}`, "about a minute", async () => {
    await run("python3", ["-m", "venv", venv]);
    const packages = [`ministack==${MINISTACK}`, `cfn-lint==${CFN_LINT}`];
    await run(join(venv, "bin", "python"), ["-m", "pip", "install", "--quiet", ...packages]);
  });
}
