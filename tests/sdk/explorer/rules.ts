// Rules 1 to 5 of docs/architecture.md, judged by what reached AWS and by what Pulumi stored.
import type { TaskRun } from "../../support/local-aws";
import { isNeeded } from "./doubts";
import {
  asksForRun,
  isAnswered,
  isDestroyed,
  isPartial,
  replacesOnlyJob,
  since,
  skipsTask,
  unsettled,
  type History,
  type Played,
} from "./played";
import { hasOldImage } from "./program";
import { isSame } from "./questions";
import { ignoresOncePer, repeatsCall, repeatsTask } from "./repeats";
import { cutsShort } from "./steps";
import { isDrop, isMigration, releaseOf, tenantOf } from "./tasks";
import type { World } from "./world";

type Rule = (played: Played, history: History, world: World) => string | undefined;

const putsOf = ({ writes }: Played, prefix: string) =>
  writes.filter(({ action, input }) => action === "ssm:PutParameter" && String(input.Name).startsWith(prefix));

const isRunningAt = (task: TaskRun, time: number) => task.createdAt <= time && (task.endedAt ?? Infinity) > time;

/** It may take the result of a task that an earlier command started. */
const isRetry = (history: History) => unsettled(history).some((it) => cutsShort(it.mishap) || it.questions.length);

/** Nobody has told the package of a restore until a run by hand has begun. */
function hidesRestore(history: History): boolean {
  const tells = (it: Played) =>
    asksForRun(it, "task") && it.tasks.some(isMigration) && (it.succeeded || !replacesOnlyJob(it));
  const { tenant } = history.at(-1)!.program;
  return since(history, tells).some((it) => it.edits.includes("restore") && it.program.tenant === tenant);
}

const deletes: Rule = ({ verb, program, succeeded, tasks, writes, after }) => {
  if (verb === "destroy") return undefined;
  const undone = [
    ...tasks.filter(isDrop).map((it) => ({ kind: "task", tenant: tenantOf(it), time: it.createdAt })),
    ...writes
      .filter(({ action }) => action === "ssm:DeleteParameter")
      .map(({ input, time }) => ({ kind: "call", tenant: Number(String(input.Name).replace("/notes/t", "")), time })),
  ];
  for (const { kind, tenant, time } of undone) {
    const stays = after.find((it) => it.stays && it.kind === kind && it.tenant === tenant);
    // With deleteBeforeReplace a delete comes first, and is then followed by a create or by a failure.
    if (program.deleteFirst && (!succeeded || (stays?.modifiedAt ?? 0) > time)) continue;
    const user = stays?.name ?? (tenant === program.tenant ? "the program" : undefined);
    if (user) return `the ${kind}'s onDelete ran for t${tenant}, which ${user} still has`;
  }
  return undefined;
};

const success: Rule = (played, history, world) => {
  if (played.verb !== "up" || (isPartial(played) && !played.line.isOffered)) return undefined;
  const { tenant, release } = played.program;
  const lacksReleaseAt = (time: number) => world.level(tenant, time) < release && !hidesRestore(history);
  for (const { time } of putsOf(played, "/service")) {
    if (lacksReleaseAt(time)) return `the service changed while the database of t${tenant} lacked r${release}`;
    const running = world.tasks(tenant).find((it) => isRunningAt(it, time));
    if (running && !skipsTask(played)) return `the service changed while ${running.command[0]} was still running`;
  }
  if (!played.succeeded || isPartial(played)) return undefined;
  if (played.ignored && tenantOf(played.ignored) === tenant && !skipsTask(played)) {
    return `up succeeded while ${played.ignored.command[0]} was still running`;
  }
  if (lacksReleaseAt(Infinity)) return `up succeeded, and the database of t${tenant} lacks r${release}`;
  const note = world.note(tenant);
  return note === `r${release}` ? undefined : `up succeeded, and the note of t${tenant} holds ${note ?? "nothing"}`;
};

const runsOnce: Rule = (played, history, world) => {
  // The onDelete of a component that was removed does not wait for the tasks of another.
  const hasTwoTasks = [...unsettled(history), played].some((it) => it.edits.includes("rename"));
  for (const task of played.tasks) {
    const other = world.tasks(tenantOf(task)).find((it) => it !== task && isRunningAt(it, task.createdAt));
    if (other && !(hasTwoTasks && [task, other].some(isDrop))) return "two tasks ran at the same time";
  }
  if (putsOf(played, "/notes/").some((it) => repeatsCall(it, history))) return "the call was made twice";

  const [task, second] = played.tasks.filter(isMigration);
  if (second) return "one command started two migrations";
  if (!task) {
    const isOwed = asksForRun(played, "task") && played.succeeded && !skipsTask(played) && !isRetry(history);
    return isOwed ? `a ${played.line.run.length ? "forced run" : "replacement"} ran nothing` : undefined;
  }
  if (skipsTask(played)) return "a migration ran although it was skipped";
  if (ignoresOncePer(task, history)) return `r${releaseOf(task)} ran again despite oncePer`;
  return repeatsTask(task, history) ? `r${releaseOf(task)} was migrated twice` : undefined;
};

const getsThrough: Rule = (played, history) => {
  const { program, output, questions, answers } = played;
  for (const question of questions) {
    const text = `${question.name} asked whether ${question.about}`;
    if (answers.some((it) => isSame(it, question))) return `${text}, although that was answered`;
    if (!isNeeded(question, history)) return `${text}, without need`;
  }
  if (played.succeeded) return undefined;
  if (/(?<!warning: )\boncePer: /.test(output) && !hasOldImage(program))
    return "oncePer was refused, although the image is the release's";
  const isRefused = program.deleteFirst && replacesOnlyJob(played) && output.includes("Not deleted:");
  const hasReason = played.mishap !== undefined || isPartial(played) || questions.length > 0 || isRefused;
  return hasReason ? undefined : "the command failed, with nothing in its way";
};

const leavesNothing: Rule = (played, history, world) => {
  if (!isDestroyed(played)) return undefined;
  const life = [...since(history.slice(0, -1), isDestroyed), played];
  for (const kind of ["task", "call"] as const) {
    const skips = (it: Played) => isAnswered(it, kind, "skip") || (kind === "task" && it.line.skip.length > 0);
    if (kind === "task" && played.line.skip.length) continue;
    const exists = (tenant: number) => (kind === "task" ? world.hasRemains(tenant) : world.note(tenant));
    const stored = played.before.find((it) => it.kind === kind && exists(it.tenant));
    if (stored) return `destroy left what ${stored.name} made`;

    // The last deployment may have made something without storing a job.
    const last = life.findLast((it) => it.verb === "up");
    const hasBegun = last && (kind === "task" ? last.tasks.some(isMigration) : putsOf(last, "/notes/").length > 0);
    if (hasBegun && exists(last.program.tenant) && !life.slice(life.indexOf(last)).some(skips)) {
      return `destroy left what an unfinished ${kind} made for t${last.program.tenant}`;
    }
  }
  return undefined;
};

const preview: Rule = (played, history) => {
  const [shown = "", update] = played.output.split("Updating (dev)");
  if (!shown.includes("Previewing update") || update === undefined || !played.succeeded) return undefined;
  if (putsOf(played, "").length && !/(will|may) call SSM PutParameter/.test(shown)) {
    return "a call was made, and the preview did not say so";
  }
  for (const command of ["migrate", "drop"]) {
    const ran = played.tasks.some((it) => it.command[0] === command);
    const isAnnounced = shown.includes(`will run \`${command}\``);
    if (isAnnounced && !ran && !isRetry(history)) return `${command} was announced, and did not run`;
    const isNoticed = command === "drop" && /runs its onDelete.* delete\b|may run its own onDelete/.test(shown);
    if (ran && !isAnnounced && !isNoticed && !shown.includes(`may run \`${command}\``)) {
      return `${command} ran, and the preview did not say so`;
    }
  }
  return undefined;
};

const RULES = [[deletes], [success], [runsOnce], [getsThrough, leavesNothing], [preview]];

/** The first rule that the last command has broken. */
export function brokenRule(history: History, world: World): string | undefined {
  for (const [at, checks] of RULES.entries()) {
    const fault = checks.map((check) => check(history.at(-1)!, history, world)).find(Boolean);
    if (fault) return `Rule ${at + 1}: ${fault}`;
  }
  return undefined;
}
