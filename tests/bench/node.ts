import type { LocalAws } from "../support/local-aws";
import { NO_REAL_ACCOUNT } from "../support/aws-isolation";
import { CHECKOUT } from "../support/checkout";
import { run } from "../support/processes/subprocess";

/** Runs a fresh Node in the checkout, with no account in reach but this one, and returns what it prints. */
export async function node(aws: LocalAws, ...args: string[]): Promise<string> {
  const env = { ...NO_REAL_ACCOUNT, ...aws.environment };
  return (await run(process.execPath, args, { cwd: CHECKOUT, env })).stdout;
}
