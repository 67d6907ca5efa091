import type { LocalAws } from "../tests/local-aws";
import { NO_REAL_ACCOUNT } from "../tests/tools/aws-isolation";
import { CHECKOUT } from "../tests/tools/checkout";
import { run } from "../tests/tools/processes/subprocess";

/** Runs a fresh Node in the checkout, with no account in reach but this one, and returns what it prints. */
export async function node(aws: LocalAws, ...args: string[]): Promise<string> {
  const env = { ...NO_REAL_ACCOUNT, ...aws.environment };
  return (await run(process.execPath, args, { cwd: CHECKOUT, env })).stdout;
}
