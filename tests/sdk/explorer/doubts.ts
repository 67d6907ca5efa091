// When there is a reason to ask. An ordinary release, failure, prompt retry or rollback gives none.
import { asksForRun, isDeployed, isDestroyed, isPartial, since, unsettled, type History, type Played } from "./played";
import { releaseToRun, type Program } from "./program";
import type { Question } from "./questions";
import { cutsShort } from "./steps";
import { familyOf, isDrop, isMigration, isRemembered, tenantOf } from "./tasks";

const isSameChange = (a: Program, b: Program) =>
  a.tenant === b.tenant && (a.release === b.release || releaseToRun(a) === releaseToRun(b));

/** A deployment of this change was cut short, and neither ECS nor a CloudFormation stack has its outcome. */
function mayHaveRun({ kind }: Question, history: History): boolean {
  const { program } = history.at(-1)!;
  const isOver = (it: Played) => isDestroyed(it) || (isDeployed(it) && isSameChange(it.program, program));
  return since(history.slice(0, -1), isOver).some((it) => {
    if (it.verb !== "up" || !cutsShort(it.mishap) || !isSameChange(it.program, program)) return false;
    if (kind !== "service" && it.program.mode === "lambda" && program.mode === "lambda") return false;
    return kind !== "task" || !it.tasks.filter(isMigration).some(isRemembered);
  });
}

/** A command that may have begun a delete did not succeed, and ECS does not show that the onDelete has run. */
function mayBeGone({ kind }: Question, history: History): boolean {
  const earlier = unsettled(history);
  const removes = ({ before }: Played) => before.some((it) => !it.stays);
  const deletes = (it: Played) => it.verb === "destroy" || it.program.deleteFirst || removes(it);
  if (!earlier.some((it) => !it.succeeded && deletes(it))) return false;

  // Where the stack has had two tasks, the drop may be the other one's.
  if (kind !== "task" || earlier.some(removes)) return true;
  const stored = history.at(-1)!.before.find((it) => it.kind === "task");
  const last = earlier.flatMap((it) => it.tasks).findLast((it) => tenantOf(it) === stored?.tenant);
  return !(last && isDrop(last) && last.succeeded && isRemembered(last));
}

/** A run for a new component or another tenant ended without a result, and no deployment has made up for that. */
function mayBeUnfinished({ kind }: Question, history: History): boolean {
  const hasResult = ({ after, program }: Played) =>
    after.some((it) => it.kind === kind && it.tenant === program.tenant && it.stays && !it.hasFailed);
  return since(history, isDestroyed).some(
    (played, at, all) =>
      played.verb === "up" &&
      (played.mishap !== undefined || (!played.succeeded && at < all.length - 1)) &&
      !hasResult(played) &&
      !all.slice(at).some((it) => isDeployed(it) && it.program.tenant === played.program.tenant),
  );
}

/** A new or replaced task has the old one's tenant, in another family. */
function mayHaveSuccessor({ kind }: Question, history: History): boolean {
  const recent = [...unsettled(history), history.at(-1)!];
  if (kind !== "task" || !recent.some((it) => it.edits.includes("rename") || asksForRun(it, "task"))) return false;
  const tasks = recent.flatMap(({ before, program: { tenant, definition } }) => [
    ...before.filter((it) => it.kind === "task"),
    { tenant, family: familyOf(definition.name) },
  ]);
  return tasks.some((a) => tasks.some((b) => a.tenant === b.tenant && a.family !== b.family));
}

/** A job that might be the successor was left out, or has failed with a question of its own. */
function mayLackSuccessor(question: Question, history: History): boolean {
  const played = history.at(-1)!;
  // A provider cannot tell a component that `destroy --run-program` never creates from one that is left out.
  const isUndeployed = played.line.args.includes("--run-program") && played.before.some((it) => !it.stays);
  return (
    isPartial(played) ||
    isUndeployed ||
    played.questions.some((it) => it.kind === question.kind && it.about !== question.about)
  );
}

export function isNeeded(question: Question, history: History): boolean {
  const reasons = {
    "this has run": [mayHaveRun],
    "this still exists": [mayBeGone],
    "to delete this": [mayBeUnfinished, mayHaveSuccessor, mayLackSuccessor],
  }[question.about];
  return reasons.some((reason) => reason(question, history));
}
