// What only the local host asks: which changes run a task, what its onDelete acts on, and what would keep it from starting.
import { ECSClient, ListTasksCommand, type TaskDefinition } from "@aws-sdk/client-ecs";
import * as v from "valibot";
import { isDenied, isNotFound, messageOf, perClient } from "../../aws";
import type { BuiltInHooks, Context, Obstacle } from "../../lifecycle";
import { getOrInsert } from "../../primitives";
import { problemsInArns } from "./arns";
import { refuseRestarts } from "./check";
import { loadDefinition, describeDefinition } from "./definition";
import { deleteHooks } from "./delete-hooks";
import { runDelete } from "./delete-revision";
import { findRun } from "./find-run";
import { inspectRun } from "./inspect-run";
import { isList, lockListOf } from "./marks";
import { NOT_IN_RUN, schema, type Properties } from "./properties";
import { hasRoomForMark } from "./request";
import type { TaskData } from "./run";
import { runKeyOf } from "./run-key";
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

async function findDefinitionObstacles(
  input: Properties,
  found: TaskDefinition,
  context: Context,
  isKnown: IsKnown,
): Promise<Obstacle[]> {
  const { taskDefinition, containerName, containerOverrides: overrides, networkConfiguration: network } = input;
  if (found.status !== "ACTIVE") {
    const message = `taskDefinition: ${taskDefinition} is deregistered, so ECS cannot run it. Give an active revision.`;
    return [{ message, isFinal: true }];
  }

  // An arg that the preview does not know yet is replaced by a value that fits the definition.
  const fittingNetwork = found.networkMode === "awsvpc" ? { subnets: [], assignPublicIp: false } : undefined;
  const known = {
    ...input,
    containerName: isKnown(containerName) ? containerName : found.containerDefinitions?.[0]?.name,
    containerOverrides: Array.isArray(overrides) ? overrides.filter((it) => isKnown(it) && isKnown(it.name)) : [],
    networkConfiguration: isKnown(network) ? network : fittingNetwork,
  };
  try {
    const definition = await loadDefinition(known, context, found);
    if (isKnown(containerName)) refuseRestarts(definition);
    return [];
  } catch (error) {
    // A revision never changes, but a family may get a new one.
    return [{ message: messageOf(error), isFinal: /:\d+$/.test(taskDefinition) }];
  }
}

async function obstacles(input: Properties, context: Context, isKnown: IsKnown): Promise<Obstacle[]> {
  const [ofCluster, found] = await Promise.all([
    isKnown(input.cluster) ? findClusterObstacles(input, context) : [],
    isKnown(input.taskDefinition)
      ? describeDefinition(context, input.taskDefinition).catch((error: unknown) => error as Error)
      : undefined,
  ]);
  const described = found instanceof Error ? undefined : found;
  const problems = await problemsInArns(input, context, described);
  if (problems.length) return problems.map((message) => ({ message, isFinal: true }));
  if (described) return [...ofCluster, ...(await findDefinitionObstacles(input, described, context, isKnown))];
  return found && isNotFound(found) ? [...ofCluster, { message: messageOf(found), isFinal: false }] : ofCluster;
}

function earlierRunsOf(last: Partial<TaskData> | undefined, attempted: unknown[]): string[] | undefined {
  if (last && !isList(last.startedBy)) return undefined;
  const lists = new Set(last?.startedBy ? [last.startedBy] : []);
  for (const input of attempted) {
    const parsed = v.safeParse(schema, input);
    if (!parsed.success || !hasRoomForMark(parsed.output)) return undefined;
    if (parsed.output.lock) lists.add(lockListOf(parsed.output.lock));
  }
  return [...lists];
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
  runKey: runKeyOf,
  ...deleteHooks,
  deleteArg: "onDelete",
  knownIdOf: (_, resourceId) => resourceId,
  startsRuns: true,
  findRun,
  earlierRunsOf,
  runDelete,
  imageOf,
  obstacles,
  describeRun: ({ taskDefinition }, data) => ({
    ...(data && { time: data.finishedAt, outcome: data.exitCode === undefined ? "started" : "succeeded" }),
    taskArn: data?.taskArn,
    taskDefinition: data?.taskDefinition ?? taskDefinition,
    details: data && { startedAt: data.startedAt, logGroup: data.logGroup, logStream: data.logStream },
  }),
  inspectRun,
  dataIfSkipped: { taskArn: "" },
};
