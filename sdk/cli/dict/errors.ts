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

export const parameterNotFound = (name: string, region: string): CommandError =>
  new CommandError("notFound", `Cannot find ${name} in ${region}. Check the name, the account and the region.`);
