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
