// The lookups that only the local host makes: what would keep a task from starting, and what a killed deployment has
// run.
import { ECSClient, ListTasksCommand, type Task } from "@aws-sdk/client-ecs";
import { isNotFound, messageOf, perClient } from "../../aws";
import type { BuiltInHooks, Context, DeleteContext, Obstacle, OperationContext } from "../../lifecycle";
import { getOrInsert, same } from "../../primitives";
import { loadDefinition, describeDefinition } from "./definition";
import { isUnfailedRunOfChange, belongsToResource, prefixesOf, STARTED_BY } from "./earlier-runs";
import { NOT_IN_RUN, runOf, type Properties } from "./properties";
import type { TaskData } from "./run";
import { familyOf, isSameTask, shortName } from "./task-state";
import { findTasks, missingClusterMessage } from "./tasks";
import { isFailing } from "./verdict";

type IsKnown = (value: unknown) => boolean;

const missingClustersOf = perClient(() => new Map<string, Promise<boolean>>());

/**
 * Checks that the cluster exists. It uses ListTasks, which a run needs anyway, so it needs no DescribeClusters
 * permission.
 */
async function findClusterObstacles({ cluster }: Properties, { client, region }: Context): Promise<Obstacle[]> {
  const ecs = client(ECSClient);
  const ask = () => ecs.send(new ListTasksCommand({ cluster, maxResults: 1 })).then(() => false, isNotFound);
  const isAbsent = await getOrInsert(missingClustersOf(ecs), cluster, ask);
  return isAbsent ? [{ message: missingClusterMessage(cluster, region), isFinal: false }] : [];
}

async function findDefinitionObstacles(input: Properties, context: Context, isKnown: IsKnown): Promise<Obstacle[]> {
  const { taskDefinition, containerName, containerOverrides: overrides, networkConfiguration: network } = input;
  let found;
  try {
    found = await describeDefinition(context, taskDefinition);
  } catch (error) {
    return isNotFound(error) ? [{ message: messageOf(error), isFinal: false }] : [];
  }

  // An arg that the preview does not know yet is replaced by a value that fits the definition.
  const fittingNetwork = found.networkMode === "awsvpc" ? { subnets: [], assignPublicIp: false } : undefined;
  const known = {
    ...input,
    containerName: isKnown(containerName) ? containerName : found.containerDefinitions?.[0]?.name,
    containerOverrides: Array.isArray(overrides) ? overrides.filter((it) => isKnown(it) && isKnown(it.name)) : [],
    networkConfiguration: isKnown(network) ? network : fittingNetwork,
  };
  return loadDefinition(known, context, found).then(
    () => [],
    // A revision never changes, but a family may get a new one.
    (error: unknown) => [{ message: messageOf(error), isFinal: /:\d+$/.test(taskDefinition) }],
  );
}

async function obstacles(input: Properties, context: Context, isKnown: IsKnown): Promise<Obstacle[]> {
  const found = await Promise.all([
    isKnown(input.cluster) ? findClusterObstacles(input, context) : [],
    isKnown(input.taskDefinition) ? findDefinitionObstacles(input, context, isKnown) : [],
  ]);
  return found.flat();
}

/** Many components may run tasks of one family, and one listing serves them all. */
const listingsOf = perClient(() => new Map<string, Promise<Task[]>>());

function listRecentTasks({ cluster, taskDefinition }: Properties, context: Context): Promise<Task[]> {
  const [listings, family] = [listingsOf(context.client(ECSClient)), familyOf(taskDefinition)];
  return getOrInsert(listings, `${cluster} ${family}`, () => findTasks(context, cluster, [family], STARTED_BY));
}

async function wasStarted(properties: Properties, context: OperationContext): Promise<boolean> {
  const [tasks, roles] = await Promise.all([listRecentTasks(properties, context), loadDefinition(properties, context)]);
  const prefixes = prefixesOf(properties, roles.container, context);
  return tasks.some((task) => isUnfailedRunOfChange(task, prefixes, roles));
}

/**
 * Looks for a task that ran `onDelete` after the last run. If that deployment was killed, Pulumi has no record of it.
 */
async function wasDeleted(
  properties: Properties,
  context: DeleteContext,
  data: Partial<TaskData>,
  since?: string,
): Promise<boolean> {
  const { taskDefinition, containerName, onDelete } = properties;
  const tasks = await listRecentTasks(properties, context);

  const lastTaskAt = tasks.find((task) => isSameTask(task, context.id))?.createdAt ?? data.startedAt;
  const lastRunAt = new Date(Math.max(...[lastTaskAt, since].map((time) => new Date(time ?? 0).getTime())));
  return tasks.some((task) => {
    const { createdAt = lastRunAt, taskDefinitionArn = "", overrides } = task;
    // Another stack may use another revision of the family, with another database.
    const isRelated = belongsToResource(task, context) || shortName(taskDefinitionArn) === shortName(taskDefinition);
    const runsOnDelete = overrides?.containerOverrides?.some(({ name = "", command, environment = [] }) => {
      const variables = Object.fromEntries(environment.map(({ name: key = "", value }) => [key, value]));
      const isSame = name === (containerName ?? name) && same({ command, environment: variables }, onDelete);
      return isSame && !isFailing(task, { container: name, essential: [] });
    });
    return createdAt > lastRunAt && isRelated && runsOnDelete;
  });
}

export const hooks: BuiltInHooks<Properties, TaskData> = {
  notInRun: NOT_IN_RUN,
  async runKey(properties, context) {
    // Setting `containerName` to the container that was the default is no change. The run reports any problem in the
    // definition.
    const lookUp = async () => (await loadDefinition(properties, context).catch(() => undefined))?.container;
    return runOf(properties, properties.containerName ?? (await lookUp()));
  },
  deleteKey({ cluster, taskDefinition, containerName, onDelete }, { account, region }) {
    const key = [account, region, shortName(cluster), familyOf(taskDefinition), onDelete];
    return onDelete && [key, ...(containerName === undefined ? [] : [containerName])];
  },
  deleteArg: "onDelete",
  wasStarted,
  wasDeleted,
  obstacles,
  history: {
    describe: ({ taskDefinition }, data) => ({
      ...(data && { time: data.finishedAt, outcome: data.exitCode === undefined ? "started" : "succeeded" }),
      taskArn: data?.taskArn,
      taskDefinition: data?.taskDefinition ?? taskDefinition,
    }),
    dataIfSkipped: { taskArn: "" },
    // The task's last lines stay last, since they mostly hold the cause.
    withSkipAdvice: (message, advice) =>
      message.includes("The task failed") ? message.replace(/(?=\nLast lines of )|$/, () => `\n${advice}`) : message,
  },
};
