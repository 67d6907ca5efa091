import type { Cleanup } from "./cleanup";
import type { Check } from "./findings";
import type { PulumiStack } from "./pulumi-stack";
import type { Run } from "./run";

export interface Context {
  run: Run;
  stack: PulumiStack;
  cleanup: Cleanup;
}

export type Assumption = Check<Context>;

/** Work that several checks look at. It is done once, for the first that asks. */
export function experiment<Result>(work: (context: Context) => Promise<Result>): typeof work {
  let result: Promise<Result> | undefined;
  return (context) => (result ??= work(context));
}
