// How a command starts once, and never beside another run of the same resource. Two things see to it:
//
// - `startedBy` says whose a task is (see Marks), and we look before we start.
// - Client tokens cover what a look cannot see yet. A change has a numbered row of them, and every try walks along it
//   to the first that is free. Since `startedBy` makes each try's request differ, ECS answers a used token with the
//   task that it has started, which is then judged like one that the look has found.
import type { Context, OperationContext } from "../../lifecycle/context";
import { digest } from "../../lifecycle/json";
import { isGoing, marksOf, obstacleOf, type Obstacle } from "./earlier-runs";
import { place } from "./place";
import type { Properties } from "./properties";
import { requestOf } from "./request";
import { retry, type Next, type Run } from "./run";
import { describeTask, findTasks, isSameTask, LAG_MS } from "./tasks";

const MAX_SLOTS = 1000;

/** How a run has come by its task. */
type Meeting = "new" | "running" | "ended";

/** Starts the task, takes over the one that this change already has, or waits for its turn. */
export async function start(properties: Properties, run: Run, context: OperationContext): Promise<Next> {
  const { cluster } = properties;
  const { definition, blockedBy } = run;
  const blocker = blockedBy && (await describeTask(context, cluster, blockedBy));
  if (blocker && isGoing(blocker)) return waitFor(blockedBy, properties, run, context);

  const marks = marksOf(properties, definition, context);
  const request = { ...requestOf(properties, definition), startedBy: `${marks.attempt}${run.retries}` };
  const known = await findTasks(context, cluster, run.families, marks.resource);

  for (let slot = run.slot; slot < MAX_SLOTS; slot++) {
    const obstacle = obstacleOf(known, marks, definition, context.clock.now());
    if (obstacle) return giveWay(obstacle, properties, run, context);

    const placement = await place(context, { ...request, clientToken: digest(marks.change, slot) });
    if (placement.kind === "refused") return retryOrFail(placement, { ...run, slot }, context);
    const { arn } = placement;
    if (!arn || known.some((task) => isSameTask(task, arn))) continue;
    if (placement.kind === "placed") return follow(arn, "new", properties, run, context);

    const task = await describeTask(context, cluster, arn);
    if (!task) return waitToSee(arn, run, context);
    known.push(task);
  }
  throw new Error(`This task has failed to start ${MAX_SLOTS} times in a day, which is the limit. Try again tomorrow.`);
}

function giveWay(obstacle: Obstacle, properties: Properties, run: Run, context: Context): Next {
  if (obstacle.kind === "running") return waitFor(obstacle.arn, properties, run, context);
  if (obstacle.kind === "expiring") {
    context.log.progress(`Waiting ${obstacle.seconds} s, until ECS has forgotten an earlier try.`);
    return { pending: { ...run, slot: 0 }, pollAfterSeconds: obstacle.seconds };
  }
  return follow(obstacle.arn, obstacle.ended ? "ended" : "running", properties, run, context);
}

function waitFor(arn: string, { timeoutSeconds }: Properties, run: Run, { clock, log }: Context): Next {
  if (clock.now() - run.beganAt > timeoutSeconds * 1000) {
    throw new Error(
      `An earlier run is still going after timeoutSeconds, so nothing was started. Wait for it, or stop it: ${arn}`,
    );
  }
  if (arn !== run.blockedBy) log.info(`Waiting for an earlier run to end: ${arn}`);
  return { pending: { ...run, slot: 0, blockedBy: arn, unseenSince: undefined }, pollAfterSeconds: 1 };
}

function waitToSee(arn: string, run: Run, { clock }: Context): Next {
  const { unseenSince = clock.now() } = run;
  if (clock.now() - unseenSince > LAG_MS) {
    throw new Error(`ECS has started ${arn}, but reports it as MISSING. The next deployment picks it up.`);
  }
  return { pending: { ...run, slot: 0, unseenSince }, pollAfterSeconds: 2 };
}

function retryOrFail({ reason, mayPass }: { reason: string; mayPass: boolean }, run: Run, { log }: Context): Next {
  const next = mayPass ? retry(run, `ECS did not start the task: ${reason}`, log) : undefined;
  if (next) return next;
  if (!run.retries) throw new Error(`ECS did not start the task: ${reason}`);
  throw new Error(
    `ECS did not start the task in ${run.retries + 1} tries: ${reason}\n` +
      "If one has started all the same, the next deployment picks it up.",
  );
}

function follow(arn: string, how: Meeting, { wait }: Properties, run: Run, { clock, log, mode }: Context): Next {
  const next = run.deleting ? "try at deleting" : "`pulumi up`";
  const onCtrlC = ` Ctrl-C leaves it running, and the next ${next} picks it up, until an hour after it ends.`;
  const advice = wait && mode === "local" ? onCtrlC : "";
  const lines = {
    new: `Started ${arn}${run.deleting ? " for onDelete" : ""}.${advice}`,
    running: `Picked up ${arn}, which was started for this same change.${advice}`,
    ended: `Not run again: ${arn} has already run this same change. To force a run, change triggers.`,
  };
  log.info(lines[how]);
  const task = { arn, since: clock.now(), lastSeenAt: clock.now(), logs: { shown: 0, faults: 0 } };
  return { pending: { ...run, slot: 0, blockedBy: undefined, unseenSince: undefined, task }, pollAfterSeconds: 0 };
}
