// What the model knows of each command. It judges a command by this, and by the commands before it.
import type { Call, TaskRun } from "../../support/local-aws";
import { valuesOf, type CommandLine } from "./command-line";
import type { Program } from "./program";
import type { Answer, Question } from "./questions";
import type { StoredJob } from "./stack-state";
import type { Edit, Mishap } from "./steps";

export interface Played {
  program: Program;
  /** Those that took effect since the command before. */
  edits: Edit[];
  line: CommandLine;
  answers: Answer[];
  verb: "up" | "refresh" | "destroy";
  /** Only if the command got far enough for it. */
  mishap?: Mishap;
  succeeded: boolean;
  output: string;
  questions: Question[];
  before: StoredJob[];
  after: StoredJob[];
  /** The tasks that it started. */
  tasks: TaskRun[];
  /** A killed deployment's task that was still running when this command ended. */
  ignored?: TaskRun;
  /** Its calls that changed a parameter. */
  writes: Call[];
}

/** The commands so far, which end with the one to judge. */
export type History = Played[];

/** The commands after the last one that passes the test. */
export const since = (history: History, test: (played: Played) => boolean) =>
  history.slice(history.findLastIndex(test) + 1);

/** `--target` or `--exclude` left something out. */
export const isPartial = ({ line }: Played) => line.args.some((it) => /^--(target|exclude)/.test(it));

export const isDeployed = (played: Played) => played.verb === "up" && played.succeeded && !isPartial(played);
export const isDestroyed = ({ verb, succeeded }: Played) => verb === "destroy" && succeeded;

/** The commands that came before the last, and after the stack was last as its user wanted it. */
export const unsettled = (history: History) => since(history.slice(0, -1), (it) => isDeployed(it) || isDestroyed(it));

/** It asked for the task or the call to be replaced, or forced its run. */
export function asksForRun({ line }: Played, kind: StoredJob["kind"]): boolean {
  const name = kind === "task" ? "migrate" : "note";
  return [...line.run, ...valuesOf(line, /replace$/)].some((it) => it.includes(name));
}

/** Its user has skipped the program's task, which is more than to answer a question. */
export const skipsTask = ({ line, program }: Pick<Played, "line" | "program">) =>
  line.skip.some((it) => it === "migrate*" || it.includes(`migrate${program.version}`));

/** It names the job by its URN, and so leaves out the component's other children. */
export const replacesOnlyJob = ({ line }: Played) => valuesOf(line, /replace$/).some((it) => it.includes("$"));

export const isAnswered = ({ answers }: Played, kind: Question["kind"], choice: Answer["choice"]) =>
  answers.some((it) => it.kind === kind && it.choice === choice);
