// What the history and the `task` command say of a run whose result no deployment has stored.
import type { Task } from "@aws-sdk/client-ecs";
import type { Context } from "../../lifecycle";
import { shorten } from "../../primitives";
import { loadDefinition, type Definition } from "./definition";
import { logStreamOf } from "./log-stream";
import type { Properties } from "./properties";
import type { Run, TaskData } from "./run";
import { containerOf } from "./task-state";
import { describeTask } from "./tasks";
import { verdictOf } from "./verdict";

const MAX_CAUSE_LENGTH = 200;
/** Other messages name a task too, such as the one that holds a lock. */
const TASK_IN_FAILURE = /^The task failed.*?\nTask: (arn:\S+)/s;

export type RunFacts = Partial<Omit<TaskData, "finishedAt">> & {
  outcome?: string;
  /** When it ended, or else when it was placed. */
  time?: string;
  cause?: string;
};

/** The definition that a task ran, or else the component's own, since the present args may not fit an earlier one. */
export function definitionFor(properties: Properties, ran: string | undefined, context: Context): Promise<Definition> {
  const taskDefinition = ran ?? properties.taskDefinition;
  return loadDefinition({ ...properties, taskDefinition }, context).catch(() => loadDefinition(properties, context));
}

export function factsOf(task: Task, definition: Definition, { redact }: Context): RunFacts {
  const verdict = verdictOf(task, definition);
  const cause = verdict && verdict.kind !== "success" ? verdict.cause : undefined;
  return {
    outcome: verdict ? (cause ? "failed" : "succeeded") : "running",
    time: ((verdict && (task.executionStoppedAt ?? task.stoppedAt)) ?? task.createdAt)?.toISOString(),
    startedAt: task.startedAt?.toISOString(),
    taskArn: task.taskArn,
    taskDefinition: task.taskDefinitionArn,
    exitCode: containerOf(task, definition.container)?.exitCode,
    cause: cause && shorten(redact(cause), MAX_CAUSE_LENGTH),
    logGroup: definition.logs?.group,
    logStream: logStreamOf(definition, task),
  };
}

/** Undefined if ECS does not know the task. */
export async function fetchFacts(properties: Properties, arn: string, context: Context): Promise<RunFacts | undefined> {
  const task = await describeTask(context, properties.cluster, arn);
  return task && factsOf(task, await definitionFor(properties, task.taskDefinitionArn, context), context);
}

export async function inspectRun(
  properties: Properties,
  { message, pending, data }: { message?: string; pending?: unknown; data?: TaskData },
  context: Context,
): Promise<RunFacts> {
  if (data) {
    const { finishedAt: time, ...rest } = data;
    return { ...rest, time, outcome: data.exitCode === undefined ? "started" : "succeeded" };
  }
  // A failure's message is all that a Lambda function passes on, and only that function may be allowed to ask ECS.
  const taskArn = (pending as Run | undefined)?.task?.arn ?? TASK_IN_FAILURE.exec(message ?? "")?.[1];
  const seen = taskArn ? await fetchFacts(properties, taskArn, context).catch(() => undefined) : undefined;
  const headline = message?.split("\n")[0]?.replace(/^The task failed.*?: |\.$/g, "");
  const cause = headline ? shorten(context.redact(headline), MAX_CAUSE_LENGTH) : seen?.cause;
  return { taskArn, taskDefinition: properties.taskDefinition, ...seen, cause };
}
