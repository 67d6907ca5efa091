// Answers a question as a user would who has looked at the database.
import type { History, Played } from "./played";
import { releaseToRun } from "./program";
import type { Answer, Question } from "./questions";
import type { World } from "./world";

function hasRun({ kind }: Question, { program }: Played, world: World): boolean {
  const { tenant, release } = program;
  if (kind === "task") return world.level(tenant) >= releaseToRun(program);
  return kind === "call"
    ? world.note(tenant) === `r${release}`
    : world.parameter("/service") === `t${tenant} r${release}`;
}

function stillExists({ kind }: Question, { before, program }: Played, world: World): boolean {
  const { tenant } = before.find((it) => it.kind === kind && it.stays) ?? program;
  return kind === "task" ? world.level(tenant) > 0 : world.note(tenant) !== undefined;
}

/** A question does not say which tenant it is about. Where it may be one that is in use, things stay in place. */
function shouldStay({ kind, name }: Question, history: History, world: World): boolean {
  const { verb, program, after } = history.at(-1)!;
  const ups = history.filter((it) => it.verb === "up").map((it) => it.program);
  if (verb === "destroy") {
    const exists = (tenant: number) =>
      kind === "task" ? world.hasRemains(tenant) || world.level(tenant) : world.note(tenant);
    return !ups.some(({ tenant }) => exists(tenant));
  }

  const isInUse = ({ tenant }: { tenant: number }) =>
    tenant === program.tenant || after.some((it) => it.kind === kind && it.stays && it.tenant === tenant);
  const going = after.filter((it) => it.name === name && !it.stays);
  const version = Number(/\d+$/.exec(name)?.[0]);
  const isRemoved = version !== program.version && !program.aliases.includes(version);
  if (isRemoved) return [...going, ...ups.filter((it) => it.version === version)].some(isInUse);
  return going.length ? going.some(isInUse) : ups.every(({ tenant }) => tenant === program.tenant);
}

export function answerTo(question: Question, history: History, world: World): Answer {
  const skips = {
    "this has run": () => hasRun(question, history.at(-1)!, world),
    "this still exists": () => stillExists(question, history.at(-1)!, world),
    "to delete this": () => shouldStay(question, history, world),
  }[question.about]();
  return { ...question, choice: skips ? "skip" : "run" };
}
