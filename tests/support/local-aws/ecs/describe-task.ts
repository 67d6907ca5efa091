import type { Container, Task, TaskStopCode } from "@aws-sdk/client-ecs";
import { arnIn } from "../place";
import type { TaskRun } from "./task-run";
import type { Timeline } from "./timeline";

export const runtimeIdOf = ({ placement }: TaskRun, container: string): string => `${placement.id}-${container}`;

/** A task as ECS shows it at `now`. `turn` varies the order of its containers. */
export function describeTask(task: TaskRun, now: number, turn = 0): Task {
  const { place, cluster, definition, request } = task.placement;
  const { timeline } = task;
  const { stop, stoppedAt } = timeline;
  const dateOf = (time: number) => (time <= now ? new Date(time) : undefined);
  const explained = now >= Math.min(stop.at + (task.ending.stopCodeDelayMs ?? 0), stoppedAt);
  const { name: dependency, unhealthy, afterMs = 0 } = task.ending.failedDependency ?? {};
  const { unhealthyAtFirst } = task.ending;
  const started = (name: string) =>
    now >= (name === unhealthyAtFirst ? task.createdAt : name === dependency ? task.startAt : timeline.startedAt);
  const healthOf = (name: string) => {
    if (name === unhealthyAtFirst) return now < task.startAt ? "UNHEALTHY" : "HEALTHY";
    return name === dependency && unhealthy && now >= task.startAt + afterMs ? "UNHEALTHY" : "UNKNOWN";
  };

  const containers = [...timeline.ends].map(([name, { at, exitCode, reason }]): Container => ({
    name,
    taskArn: task.arn,
    image: definition.containerDefinitions?.find((container) => container.name === name)?.image,
    healthStatus: healthOf(name),
    runtimeId: started(name) ? runtimeIdOf(task, name) : undefined,
    ...(now >= at
      ? { lastStatus: "STOPPED", exitCode, reason }
      : { lastStatus: started(name) ? "RUNNING" : "PENDING" }),
  }));
  containers.push(...containers.splice(0, turn % containers.length));

  return {
    taskArn: task.arn,
    clusterArn: arnIn(place, "ecs", `cluster/${cluster}`),
    taskDefinitionArn: definition.taskDefinitionArn,
    group: request.group ?? `family:${definition.family}`,
    startedBy: request.startedBy,
    launchType: request.launchType,
    capacityProviderName: request.capacityProviderStrategy?.[0]?.capacityProvider,
    overrides: request.overrides ?? { containerOverrides: containers.map(({ name }) => ({ name })) },
    lastStatus: statusAt(now, task, timeline),
    desiredStatus: now >= stop.at ? "STOPPED" : "RUNNING",
    stopCode: explained ? (stop.stopCode as TaskStopCode | undefined) : undefined,
    stoppedReason: explained ? stop.stoppedReason : undefined,
    createdAt: new Date(task.createdAt),
    startedAt: dateOf(timeline.startedAt),
    stoppingAt: dateOf(stop.at),
    executionStoppedAt: dateOf(timeline.executionStoppedAt),
    stoppedAt: dateOf(stoppedAt),
    containers,
  };
}

function statusAt(now: number, { createdAt, ending }: TaskRun, timeline: Timeline): string {
  const { startedAt, stop, executionStoppedAt, stoppedAt } = timeline;
  const { startupMs = 0, deletedAfterMs = Infinity } = ending;
  const since: [string, number][] = [
    ["PENDING", createdAt + startupMs * 0.5],
    ["ACTIVATING", startedAt - startupMs * 0.1],
    ["RUNNING", startedAt],
    ["DEACTIVATING", stop.at],
    ["STOPPING", (stop.at + executionStoppedAt) / 2],
    ["DEPROVISIONING", executionStoppedAt],
    ["STOPPED", stoppedAt],
    ["DELETED", stoppedAt + deletedAfterMs],
  ];
  return since.findLast(([, time]) => time <= now)?.[0] ?? "PROVISIONING";
}
