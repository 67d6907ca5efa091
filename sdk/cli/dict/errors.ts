import { splitSelector } from "../../../provider/resources";

export const EXIT_CODES = { done: 0, error: 1, usage: 2, expectation: 3, notFound: 4 } as const;

/** A failure that a script can tell from others by its exit code. */
export class CommandError extends Error {
  constructor(
    readonly kind: keyof typeof EXIT_CODES,
    message: string,
  ) {
    super(message);
  }
}

export function parameterNotFound(name: string, region: string, isCreatable = false): CommandError {
  const { base, selector } = splitSelector(name);
  const advice = selector
    ? `Check that version or label. "dict history ${base}" lists the versions.`
    : "Check the name, the account and the region.";
  return new CommandError(
    "notFound",
    `Cannot find ${name} in ${region}. ${advice}${isCreatable ? " To create it, give --create." : ""}`,
  );
}
