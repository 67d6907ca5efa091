// When work may be done again. To forget a run after real doubt is safe, so only a repeat with no reason is a fault.
import type { Call, TaskRun } from "../../support/local-aws";
import { asksForRun, isAnswered, isDeployed, skipsTask, unsettled, type History, type Played } from "./played";
import { hasOldImage } from "./program";
import type { StoredJob } from "./stack-state";
import { isDrop, isMigration, releaseOf, tenantOf } from "./tasks";

/** A run that was asked for stays due until a deployment succeeds. */
const isAskedFor = (history: History, kind: StoredJob["kind"]) =>
  [...unsettled(history), history.at(-1)!].some((it) => asksForRun(it, kind) || isAnswered(it, kind, "run"));

/** From here on, the component is another one, or what it made may be gone. */
const startsAfresh = (it: Played) => it.verb === "destroy" || it.edits.includes("rename");

/** Whether the program or the component has been another at any time since a command. */
function hasChangedSince(at: number, history: History, kind: StoredJob["kind"]): boolean {
  const argsOf = ({ program: { tenant, release, definition, oncePer, mode } }: Played) =>
    JSON.stringify([tenant, release, kind === "task" ? [definition, oncePer] : mode]);
  return history
    .slice(at + 1)
    .some((it) => startsAfresh(it) || (it.verb === "up" && argsOf(it) !== argsOf(history[at]!)));
}

/** The task before this one had succeeded for the same change. */
export function repeatsTask(task: TaskRun, history: History): boolean {
  const last = history.flatMap((it) => it.tasks).findLast((it) => it !== task && tenantOf(it) === tenantOf(task));
  if (!last?.succeeded || isDrop(last) || releaseOf(last) !== releaseOf(task) || isAskedFor(history, "task"))
    return false;
  return !hasChangedSince(
    history.findIndex((it) => it.tasks.includes(last)),
    history,
    "task",
  );
}

/** The call before this one had written the same note. */
export function repeatsCall(call: Call, history: History): boolean {
  const writes = history.flatMap((it) => it.writes).filter(({ input }) => input.Name === call.input.Name);
  const last = writes[writes.indexOf(call) - 1];
  if (!last || last.input.Value !== call.input.Value || isAskedFor(history, "call")) return false;
  return !hasChangedSince(
    history.findIndex((it) => it.writes.includes(last)),
    history,
    "call",
  );
}

/** The releases that `oncePer` has no reason to forget, in the order in which they were deployed. */
function rememberedReleases(history: History): number[] {
  let releases: number[] = [];
  for (const played of history) {
    const { program, edits, tasks } = played;
    // The tenant is a new one after its edit, and the old one's drop says nothing about it.
    const isDropped = tasks.some((it) => isDrop(it) && tenantOf(it) === program.tenant);
    const isOtherTask = edits.includes("tenant") || !program.oncePer || hasOldImage(program);
    const wasInDoubt = played.answers.some((it) => it.about === "this still exists");
    if (startsAfresh(played) || isDropped || isOtherTask || wasInDoubt) releases = [];
    if (played === history.at(-1)) break;

    // A run of an earlier release makes the later ones due again.
    if (tasks.some(isMigration) || asksForRun(played, "task") || skipsTask(played)) {
      const at = releases.indexOf(program.release);
      releases = releases.slice(0, at < 0 ? undefined : at + 1).filter((it) => it <= program.release);
    }
    if (isDeployed(played) && program.oncePer && !releases.includes(program.release)) releases.push(program.release);
  }
  return releases;
}

/** With a moving tag, every release has the same values, so a rollback may well run. */
export function ignoresOncePer(task: TaskRun, history: History): boolean {
  if (history.at(-1)!.program.images === "movingTag" || isAskedFor(history, "task")) return false;
  return rememberedReleases(history).includes(releaseOf(task));
}

/** Whether a run under `oncePer` has shown that its values name the image. Without one, an old image cannot be told. */
export function knowsImage(history: History, edits: Played["edits"]): boolean {
  const forgets = (it: Pick<Played, "edits">) => it.edits.includes("rename") || it.edits.includes("oncePer");
  const last = history.findLast((it) => forgets(it) || it.verb === "destroy" || it.tasks.length || skipsTask(it));
  return !forgets({ edits }) && !!last && isDeployed(last) && last.program.oncePer && last.tasks.some(isMigration);
}
