import { join } from "node:path";
import { NO_REAL_ACCOUNT } from "../support/aws-isolation";
import { CHECKOUT } from "../support/checkout";
import { run, type SubprocessOptions } from "../support/processes/subprocess";

/** Runs the built `pulumi-aws-custom-resources`, and returns its standard output. */
export async function runCommand(args: string[], { cwd, env }: SubprocessOptions): Promise<string> {
  const options = { cwd, env: { ...NO_REAL_ACCOUNT, ...env } };
  return (await run(process.execPath, [join(CHECKOUT, "dist/sdk/cli/index.js"), ...args], options)).stdout;
}
