import {
  DescribeTasksCommand,
  ECSClient,
  paginateListTasks,
  type ListTasksRequest,
  type Task,
} from "@aws-sdk/client-ecs";
import { perClient } from "../../aws/clients";
import { isNotFound, NotFoundError } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";

const TASKS_PER_CALL = 100;
/** The least time between two looks at one cluster. Tasks that are asked about meanwhile share the next. */
const LOOK_EVERY_MS = 150;
/** How long a task may be MISSING after its start. */
export const LAG_MS = 120_000;

/** The last part of the ARN of a task, a cluster or a task definition. */
export const shortName = (arn: string): string => arn.slice(arn.lastIndexOf("/") + 1);

export const isSameTask = ({ taskArn = "" }: Task, arn: string): boolean => shortName(taskArn) === shortName(arn);

export function consoleLink(taskArn: string, cluster: string, region: string): string {
  const hosts: Record<string, string> = { "aws-cn": "amazonaws.cn", "aws-us-gov": "amazonaws-us-gov.com" };
  const host = hosts[taskArn.split(":")[1] ?? ""] ?? "aws.amazon.com";
  return `https://console.${host}/ecs/v2/clusters/${shortName(cluster)}/tasks/${shortName(taskArn)}?region=${region}`;
}

async function describeAll(ecs: ECSClient, cluster: string, arns: string[]): Promise<Task[]> {
  const found: Task[] = [];
  for (let from = 0; from < arns.length; from += TASKS_PER_CALL) {
    const reply = await ecs.send(new DescribeTasksCommand({ cluster, tasks: arns.slice(from, from + TASKS_PER_CALL) }));
    found.push(...(reply.tasks ?? []));
  }
  return found;
}

interface Looks {
  lastAt: number;
  next?: { arns: Set<string>; tasks: Promise<Task[]> };
}
const looksOf = perClient(() => new Map<string, Looks>());

/** A task's state, or undefined when ECS does not know it. Any number of tasks cost the calls of one. */
export async function describeTask(
  { client, clock }: Context,
  cluster: string,
  arn: string,
): Promise<Task | undefined> {
  const ecs = client(ECSClient);
  const looks = looksOf(ecs).get(cluster) ?? { lastAt: 0 };
  looksOf(ecs).set(cluster, looks);
  if (!looks.next) {
    const arns = new Set<string>();
    const tasks = clock.sleep(Math.max(0, looks.lastAt + LOOK_EVERY_MS - clock.now())).then(() => {
      Object.assign(looks, { lastAt: clock.now(), next: undefined });
      return describeAll(ecs, cluster, [...arns]);
    });
    looks.next = { arns, tasks };
  }
  looks.next.arns.add(arn);
  return (await looks.next.tasks).find((task) => isSameTask(task, arn));
}

/**
 * The tasks whose `startedBy` begins with a mark: all that are running in the cluster, and the stopped ones of some
 * families. ListTasks itself matches `startedBy` only whole, and only for running tasks.
 */
export async function findTasks(context: Context, cluster: string, families: string[], mark: string): Promise<Task[]> {
  // In this order, a task that stops in between is listed twice instead of never.
  const arns = await listTasks(context, { cluster, desiredStatus: "RUNNING" });
  for (const family of families)
    arns.push(...(await listTasks(context, { cluster, desiredStatus: "STOPPED", family })));
  const tasks = await describeAll(context.client(ECSClient), cluster, [...new Set(arns)]);
  return tasks.filter(({ startedBy }) => startedBy?.startsWith(mark));
}

async function listTasks({ client, region }: Context, request: ListTasksRequest): Promise<string[]> {
  const arns: string[] = [];
  try {
    for await (const page of paginateListTasks({ client: client(ECSClient) }, request)) {
      arns.push(...(page.taskArns ?? []));
    }
    return arns;
  } catch (cause) {
    if (!isNotFound(cause)) throw new Error("Cannot look for earlier runs", { cause });
    throw new NotFoundError(
      `cluster: ${request.cluster ?? ""} does not exist in ${region}. Check the name, the account and the region.`,
    );
  }
}
