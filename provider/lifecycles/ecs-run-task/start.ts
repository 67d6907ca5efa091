// How a command starts once and only once. Two things see to it:
//
// - `startedBy` says whose a task is: <resource>/<change>/<attempt>/<try>. We look before we start.
// - Client tokens cover what a look cannot see yet. A change has a numbered row of them, and every try walks along it.
//   Since `startedBy` makes each try's request differ, ECS answers a used token with the tasks that it has started.
//   A try moves on to the next token only when those are known to have failed.
import { ECSClient, RunTaskCommand, type RunTaskRequest, type Task } from "@aws-sdk/client-ecs";
import { isPassing, messageOf, NotFoundError } from "../../aws/errors";
import type { Context, OperationContext } from "../../lifecycle/context";
import { digest } from "../../lifecycle/json";
import { logStreamOf } from "./logs";
import { runOf, type Properties } from "./properties";
import { requestOf } from "./request";
import { retry, type Next, type Run } from "./run";
import { describeTask, findTasks, shortName } from "./tasks";
import { hasEnded, mayPass, verdictOf } from "./verdict";

const MAX_SLOTS = 1000;

/** Starts the task, takes over the one that this change already has, or waits for its turn. */
export async function start(properties: Properties, run: Run, context: OperationContext): Promise<Next> {
  const { cluster } = properties;
  const { definition } = run;
  const resource = `custom-resources/${digest(context.resourceId)}/`;
  const change = `${resource}${digest(context.changeId, runOf(properties))}/`;
  const attempt = `${change}${digest(context.attemptId)}/`;

  const blocker = run.blockedBy && (await describeTask(context, cluster, run.blockedBy));
  if (blocker && isGoing(blocker)) return waitFor(blocker, properties, run, context);
  const tasks = await findTasks(context, cluster, definition.family, resource).catch((cause: unknown) => {
    if (!(cause instanceof Error) || cause.name !== "ClusterNotFoundException") throw cause;
    throw new NotFoundError(
      `cluster: ${cluster} does not exist in ${context.region}. Check the name, the account and the region.`,
    );
  });

  const existing = tasks.find((task) => {
    const kind = verdictOf(task, definition)?.kind;
    // A failure stands only for the attempt that it belongs to: a new `up` asks for another run.
    return kind !== "retry" && task.startedBy?.startsWith(kind === "failure" ? attempt : change);
  });
  if (existing?.taskArn) {
    const how = verdictOf(existing, definition) ? "ended" : "running";
    return follow(existing.taskArn, how, properties, run, context);
  }
  const earlier = tasks.find(isGoing);
  if (earlier) return waitFor(earlier, properties, run, context);

  const failed = new Set(tasks.map(({ taskArn = "" }) => shortName(taskArn)));
  const request = { ...requestOf(properties, definition), startedBy: `${attempt}${run.retries}` };
  for (let { slot } = run; slot < MAX_SLOTS; slot++) {
    const { arns = [], used, refusal } = await runTask(context, { ...request, clientToken: digest(change, slot) });
    const arn = arns.find((it) => !failed.has(shortName(it)));
    if (arn) return follow(arn, used ? "running" : "new", properties, { ...run, slot }, context);
    if (!refusal) continue;

    const again =
      refusal.mayPass && retry({ ...run, slot }, `ECS did not start the task: ${refusal.reason}`, context.log);
    if (again) return again;
    throw new Error(
      `ECS did not start the task${run.retries ? ` in ${run.retries + 1} tries` : ""}: ${refusal.reason}`,
    );
  }
  throw new Error(`This change has failed to start ${MAX_SLOTS} times in a day. Change triggers to begin afresh.`);
}

interface Placement {
  /** The token's tasks, whether this request started them or an earlier one. */
  arns?: string[];
  /** An earlier request has used the token. */
  used?: boolean;
  refusal?: { reason: string; mayPass: boolean };
}

async function runTask({ client }: Context, request: RunTaskRequest): Promise<Placement> {
  try {
    const { tasks = [], failures = [] } = await client(ECSClient).send(new RunTaskCommand(request));
    if (tasks.length) return { arns: tasks.map(({ taskArn = "" }) => taskArn) };
    const reasons = failures.map(({ reason, detail }) => [reason, detail].filter(Boolean).join(": "));
    return { refusal: { reason: reasons.join("; ") || "it gave no reason", mayPass: reasons.some(mayPass) } };
  } catch (error) {
    const { name, message, resourceIds } = error as Error & { resourceIds?: string[] };
    if (name === "ConflictException") return { arns: resourceIds, used: true };
    return {
      refusal: {
        reason: messageOf(error),
        mayPass: isPassing(error) || (name === "ClientException" && mayPass(message)),
      },
    };
  }
}

/** An earlier run may have counted another container: the one whose command it overrides, or else the whole task. */
function isGoing(task: Task): boolean {
  return !hasEnded(task, task.overrides?.containerOverrides?.find((it) => it.command)?.name);
}

function waitFor({ taskArn = "" }: Task, properties: Properties, run: Run, { clock, log }: Context): Next {
  if (clock.now() - run.beganAt > properties.timeoutSeconds * 1000) {
    throw new Error(
      `An earlier run is still going after timeoutSeconds, so nothing was started. Wait for it, or stop it: ${taskArn}`,
    );
  }
  if (taskArn !== run.blockedBy) log.info(`Waiting for an earlier run to end: ${taskArn}`);
  return { pending: { ...run, blockedBy: taskArn }, pollAfterSeconds: 1 };
}

function follow(
  arn: string,
  how: "new" | "running" | "ended",
  properties: Properties,
  run: Run,
  context: Context,
): Next {
  const resume =
    properties.wait && context.mode === "local"
      ? " Ctrl-C leaves it running, and the next `pulumi up` picks it up, until an hour after it ends."
      : "";
  const lines = {
    new: `Started ${arn}.${resume}`,
    running: `Picked up ${arn}, which was started for this same change.${resume}`,
    ended: `Not run again: ${arn} has already run this same change. To force a run, change triggers.`,
  };
  context.log.info(lines[how]);
  if (!properties.wait)
    return { id: arn, data: { taskArn: arn, logStream: logStreamOf(run.definition, { taskArn: arn }) } };
  const now = context.clock.now();
  const task = { arn, since: now, lastSeenAt: now, logs: { shown: 0, dueAt: 0 } };
  return { pending: { ...run, blockedBy: undefined, task }, pollAfterSeconds: 0 };
}
