// What only the local host asks: which changes run a task, what its onDelete acts on, and what would keep it from starting.
import { ECSClient, ListTasksCommand } from "@aws-sdk/client-ecs";
import { isDenied, isNotFound, messageOf, perClient } from "../../aws";
import type { BuiltInHooks, Context, Obstacle } from "../../lifecycle";
import { getOrInsert } from "../../primitives";
import { loadDefinition, describeDefinition } from "./definition";
import { deleteHooks } from "./delete-hooks";
import { runDelete } from "./delete-revision";
import { findRun } from "./find-run";
import { NOT_IN_RUN, runOf, type Properties } from "./properties";
import type { TaskData } from "./run";
import { missingClusterMessage } from "./tasks";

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

async function imageOf({ taskDefinition, containerName }: Properties, context: Context): Promise<string | undefined> {
  // The definition may not exist yet, or only the Lambda function may be allowed to read it.
  const { containerDefinitions = [] } = await describeDefinition(context, taskDefinition).catch((error: unknown) => {
    if (isNotFound(error) || isDenied(error)) return { containerDefinitions: [] };
    throw error;
  });
  return containerDefinitions.find((it) => (containerName ? it.name === containerName : it.essential !== false))?.image;
}

export const hooks: BuiltInHooks<Properties, TaskData> = {
  notInRun: NOT_IN_RUN,
  async runKey(properties, context) {
    // Setting `containerName` to the container that was the default is no change. The run reports any problem in the
    // definition.
    const lookUp = async () => (await loadDefinition(properties, context).catch(() => undefined))?.container;
    return runOf(properties, properties.containerName ?? (await lookUp()));
  },
  ...deleteHooks,
  deleteArg: "onDelete",
  knownIdOf: (_, resourceId) => resourceId,
  findRun,
  runDelete,
  imageOf,
  obstacles,
  describeRun: ({ taskDefinition }, data) => ({
    ...(data && { time: data.finishedAt, outcome: data.exitCode === undefined ? "started" : "succeeded" }),
    taskArn: data?.taskArn,
    taskDefinition: data?.taskDefinition ?? taskDefinition,
  }),
  dataIfSkipped: { taskArn: "" },
};
