// Finds the questions in a command's output.
import { wordsOf, type CommandLine } from "./command-line";

export interface Question {
  about: "this has run" | "this still exists" | "to delete this";
  /** What to put in either variable. */
  word: string;
  /** Of the component. */
  name: string;
  kind: "task" | "call" | "service";
}

export interface Answer extends Question {
  choice: "run" | "skip";
}

const QUESTION = /Not known whether (this has run|this still exists|to delete this)[^]*?CUSTOM_RESOURCES_RUN=(.+)/g;

export const isSame = (a: Question, b: Question) => a.about === b.about && a.word === b.word;

export function questionsIn(output: string): Question[] {
  const all = [...output.matchAll(QUESTION)].map(([, about, rest = ""]): Question => {
    const [word = ""] = wordsOf(rest);
    const name = word.replace(/.*::|@.*/g, "");
    const kind = name.startsWith("migrate") ? "task" : name.startsWith("note") ? "call" : "service";
    return { about: about as Question["about"], word, name, kind };
  });
  // Pulumi prints an error when it happens, and again in its summary.
  return all.filter((question, at) => all.findIndex((it) => isSame(it, question)) === at);
}

/** A word can be in only one of the variables, so its latest answer counts. */
export function withAnswers(line: CommandLine, answers: Answer[]): CommandLine {
  const choices = [...new Map(answers.map(({ word, choice }) => [word, choice]))];
  const wordsFor = (wanted: Answer["choice"]) => choices.flatMap(([word, choice]) => (choice === wanted ? [word] : []));
  return { ...line, run: [...line.run, ...wordsFor("run")], skip: [...line.skip, ...wordsFor("skip")] };
}
