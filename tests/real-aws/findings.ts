import { isDeepStrictEqual } from "node:util";

/** AWS did something else than the claim says. The message is what was seen. */
export class NotHeld extends Error {}

/** The case that the claim is about did not come about, and that is nobody's fault. */
export class NotTried extends Error {}

/** Something that the claim needs has failed. */
export class Blocked extends Error {}

/** A claim, and either how to try it or why it is never tried. */
export type Check<Input> = { claim: string } & (
  | {
      /** Resolves to what was seen, if the claim holds. */
      try(input: Input): Promise<string>;
      /** Why an emulator's answer says nothing of AWS. There the answer is shown, and counts neither way. */
      notOnEmulator?: string;
    }
  | { untried: string }
);

const RESULTS = ["held", "not held", "in error", "not tried"] as const;

interface Finding {
  result: (typeof RESULTS)[number];
  detail: string;
  fails: boolean;
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? `${error.name === "Error" ? "" : `${error.name}: `}${error.message}` : String(error);

export const saw = (seen: unknown): string => `saw ${JSON.stringify(seen ?? null)}`;

/** @returns what was seen */
export function expect(holds: boolean, seen: unknown): string {
  if (!holds) throw new NotHeld(saw(seen));
  return saw(seen);
}

export const expectSame = (seen: unknown, expected: unknown): string => expect(isDeepStrictEqual(seen, expected), seen);

export const expectMatch = (seen: string | undefined, expected: RegExp): string =>
  expect(expected.test(seen ?? ""), seen);

/** The error of a call that should be refused. A denial is thrown on, since it says nothing about the claim. */
export async function refusalOf(call: Promise<unknown>): Promise<Error> {
  const error = await call.then(
    () => undefined,
    (thrown: Error) => thrown,
  );
  if (!error) throw new NotHeld("the call succeeded");
  if (/AccessDenied/.test(error.name)) throw error;
  return error;
}

async function findingOf(attempt: () => Promise<string>): Promise<Finding> {
  try {
    return { result: "held", detail: await attempt(), fails: false };
  } catch (error) {
    const detail = messageOf(error);
    if (error instanceof NotHeld) return { result: "not held", detail, fails: true };
    if (error instanceof NotTried) return { result: "not tried", detail, fails: false };
    return { result: error instanceof Blocked ? "not tried" : "in error", detail, fails: true };
  }
}

const NOT_REACHED: Finding = { result: "not tried", detail: "the check ended early", fails: true };

/** What became of each check. */
export class Findings {
  private readonly found = new Map<Check<never>, Finding>();

  constructor(
    private readonly topics: Record<string, Check<never>[]>,
    private readonly run: { signal: AbortSignal; isEmulator: boolean },
  ) {}

  /** Never rejects. */
  async try<Input>(check: Check<Input>, input: Input): Promise<void> {
    const { signal, isEmulator } = this.run;
    if ("untried" in check || signal.aborted) return;
    const finding = await findingOf(() => check.try(input));
    if (finding.fails && signal.aborted) return;
    const isAnswer = finding.result === "held" || finding.result === "not held";
    if (isEmulator && check.notOnEmulator && isAnswer) {
      const detail = `${check.notOnEmulator}\non the emulator: ${finding.detail}`;
      this.found.set(check, { result: "not tried", detail, fails: false });
    } else this.found.set(check, finding);
  }

  get failed(): boolean {
    return this.all().some(({ fails }) => fails);
  }

  /** @param redact Is applied to each detail. */
  table(redact = (detail: string) => detail): string {
    const rows = Object.entries(this.topics).flatMap(([topic, checks]) => [
      `\n${topic}`,
      ...checks.map((check) => {
        const { result, detail } = this.of(check);
        const below = `\n${redact(detail)}`.replaceAll("\n", `\n${" ".repeat(15)}`);
        return `  ${result.padEnd(11)}${check.claim}${below}`;
      }),
    ]);
    const counts = RESULTS.map((result) => `${this.all().filter((it) => it.result === result).length} ${result}`);
    return [...rows, "", `${counts.join(", ")}.`].join("\n");
  }

  private all(): Finding[] {
    return Object.values(this.topics).flatMap((checks) => checks.map((check) => this.of(check)));
  }

  private of(check: Check<never>): Finding {
    if ("untried" in check) return { result: "not tried", detail: check.untried, fails: false };
    return this.found.get(check) ?? NOT_REACHED;
  }
}
