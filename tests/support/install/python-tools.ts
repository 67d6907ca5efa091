import { join } from "node:path";
import { executablesOnPath } from "../executables";
import { run } from "../processes/subprocess";
import { announced, cached } from "./cache";

const TOOLS = { ministack: "1.5.33", "cfn-lint": "1.64.0" };
export const PYTHON_AWS_VERSION = "7.51.1";
const PULUMI_SDK = { pulumi: "3.272.0", "pulumi-aws": PYTHON_AWS_VERSION, parver: "0.5", mypy: "1.18.2" };
const MIGRATION_TOOLS = {
  alembic: "1.20.1",
  sqlalchemy: "2.1.10",
  django: "5.2.20",
  psycopg: "3.3.11",
  "psycopg-binary": "3.3.11",
};

/** How to start a Python tool, after installing both if need be. */
export async function pythonTool(name: "ministack" | "cfn-lint"): Promise<{ python: string; script: string }> {
  const venv = await venvWith(TOOLS);
  // The script's own first line names the folder it was installed in, which has since been renamed.
  return { python: join(venv, "bin", "python"), script: join(venv, "bin", name) };
}

/** A Python that has Pulumi's SDK and its AWS SDK, what a generated SDK needs, and mypy. */
export const pulumiPython = async (): Promise<string> => join(await venvWith(PULUMI_SDK), "bin", "python");

/** A Python that has Alembic, Django and their driver for PostgreSQL. */
export const migrationPython = async (): Promise<string> => join(await venvWith(MIGRATION_TOOLS), "bin", "python");

function venvWith(versions: Record<string, string>): Promise<string> {
  const packages = Object.entries(versions);
  return cached(packages.flat().join("-"), async (venv) => {
    if (executablesOnPath("python3").length === 0) {
      throw new Error(
        "The slow tests need python3 on PATH. Install it with its venv module, or run `npm run test:quick`.",
      );
    }
    await announced(`Installing ${packages.map((it) => it.join(" ")).join(", ")}`, "about a minute", async () => {
      await run("python3", ["-m", "venv", venv]);
      await run(join(venv, "bin", "python"), [
        "-m",
        "pip",
        "install",
        "--quiet",
        ...packages.map((it) => it.join("==")),
      ]);
    });
  });
}
