// The two variables with which a user has a component's work done or skipped, and the question that asks for one.
import { printable, suggest } from "../primitives";
import { quoteForShell } from "./command-lines";
import { identityOf, parseUrn, type Outputs } from "./protocol";

export const VARIABLES = { run: "CUSTOM_RESOURCES_RUN", skip: "CUSTOM_RESOURCES_SKIP" } as const;

export type Answer = keyof typeof VARIABLES;

type Named = Pick<Outputs, "component" | "isNameShared" | "closed" | "revision">;

/** Names one stored record, and not the job that has replaced it, nor a run that is due. */
export const recordNameOf = (job: Named): string => `${parseUrn(job.component).name}@${identityOf(job)?.slice(0, 6)}`;

/** The shortest name that means just this component. */
export const uniqueNameOf = ({ component, isNameShared }: Named): string =>
  isNameShared || /[,*]/.test(component) ? component.replaceAll(",", "*") : parseUrn(component).name;

export const assignmentOf = (answer: Answer, name: string): string => `${VARIABLES[answer]}=${quoteForShell(name)}`;

/** An error that says what is known, and what each answer would do. */
export function question(known: (string | undefined)[], name: string, effects: Record<Answer, string>): Error {
  const answers = (["run", "skip"] as const).map((it) => `  ${assignmentOf(it, name)} ${effects[it]}`);
  return new Error(
    [...known, "Repeat this command with one of these in its environment:", ...answers].filter(Boolean).join("\n"),
  );
}

export class Answers {
  private readonly entries: { answer: Answer; text: string; pattern: RegExp; isUsed?: boolean }[];
  /** The names of the components that this process has served. */
  private readonly seen = new Set<string>();

  constructor(environment: Partial<Record<string, string>> = {}) {
    this.entries = (["run", "skip"] as const).flatMap((answer) =>
      (environment[VARIABLES[answer]]?.match(/[^,\s]([^,]*[^,\s])?/g) ?? []).map((text) => {
        const source = text.replace(/[\\^$.+?()[\]{}|]/g, "\\$&").replace(/\*+/g, ".*");
        return { answer, text, pattern: new RegExp(`^${source}$`, "s") };
      }),
    );
  }

  /** What the user has said of a job, by its component's name or URN, or by the name of its record. */
  of(job: Named): Answer | undefined {
    const { name } = parseUrn(job.component);
    this.seen.add(name);
    const found = this.entries.filter(
      ({ text, pattern }) => pattern.test(text.startsWith("urn:") ? job.component : name) || text === recordNameOf(job),
    );
    for (const entry of found) entry.isUsed = true;
    const bare = job.isNameShared && found.find(({ text }) => text === name);
    if (bare) {
      throw new Error(
        `${VARIABLES[bare.answer]}: several components are named "${name}". ` +
          `To name this one, use ${assignmentOf(bare.answer, uniqueNameOf(job))}`,
      );
    }
    if (found.every(({ answer }) => answer === found[0]?.answer)) return found[0]?.answer;
    throw new Error(`${VARIABLES.run} and ${VARIABLES.skip} both name this component. Take it off one of them.`);
  }

  /** A warning for each name that has matched nothing. Call this once the deployment is over. */
  warnings(): string[] {
    return this.entries
      .filter(({ isUsed }) => !isUsed && this.seen.size)
      .map(({ answer, text }) =>
        printable(
          `${VARIABLES[answer]} names ${JSON.stringify(text)}, but this deployment found no component of that name with work to ${answer}.` +
            (suggest(text, this.seen) || " A preview does not see a component that is being deleted."),
        ),
      );
  }
}
