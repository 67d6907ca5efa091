import { distance } from "fastest-levenshtein";

/** What is wrong with one part of an input. */
export interface Problem {
  path: string[];
  message: string;
}

/** Throws one error that lists the problems, if there are any. */
export function throwProblems(problems: Problem[]): void {
  const lines = problems.map(({ path, message }) => (path.length ? `${path.join(".")}: ${message}` : message));
  if (lines.length > 10) lines.splice(10, Infinity, `… and ${lines.length - 10} more.`);
  if (lines.length) throw new Error(lines.join("\n"));
}

/** Returns ` Did you mean …?` with the candidates nearest to a mistyped name, or "" if there are no candidates. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const ranked = [...candidates]
    .map((candidate) => ({ candidate, edits: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  const nearest = ranked.filter(({ edits }) => edits <= (ranked[0]?.edits ?? 0) + 1).slice(0, 3);
  return nearest.length
    ? ` Did you mean ${nearest.map(({ candidate }) => JSON.stringify(candidate)).join(" or ")}?`
    : "";
}

/** The words that people add to a name or leave off it, as in `ClusterArn`, `Timeout` or `Delete`. */
const AFFIXES = /^[Oo]n(?=[A-Z])|(?<=[a-z])(Arn|ARN|Id|Name|Seconds|Variables)s?$/g;

/** Whether somebody who wrote a name probably meant the known one. `Comment` and `Revision` are names of their own. */
export function isNearMiss(name: string, known: string): boolean {
  const formsOf = (it: string) => [it, it.replace(AFFIXES, "")].map((form) => form.toLowerCase().replace(/[\W_]/g, ""));
  const lettersOf = (it: string) => Array.from(it).sort().join("");
  // Two letters that have changed places count as two edits.
  const isClose = (a: string, b: string) => distance(a, b) <= (b.length > 8 || lettersOf(a) === lettersOf(b) ? 2 : 1);
  return formsOf(name).some((a) => formsOf(known).some((b) => isClose(a, b)));
}
