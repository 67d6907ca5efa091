// Reads a task's ARN and its description: its names, its containers, and the containers that the main one waits for.
import type { Container, ContainerCondition, ContainerDefinition, Task } from "@aws-sdk/client-ecs";

/** The last part of the ARN of a task, a cluster or a task definition. */
export const shortName = (arn: string): string => arn.slice(arn.lastIndexOf("/") + 1);

export const familyOf = (taskDefinition: string): string => shortName(taskDefinition).replace(/:.*/, "");

export const isSameTask = ({ taskArn = "" }: Task, arn: string): boolean => shortName(taskArn) === shortName(arn);

/** The console's hostname in each partition. The isolated partitions have no public console. */
const CONSOLE_HOSTNAMES: Partial<Record<string, string>> = {
  aws: "console.aws.amazon.com",
  "aws-cn": "console.amazonaws.cn",
  "aws-eusc": "console.amazonaws-eusc.eu",
  "aws-us-gov": "console.amazonaws-us-gov.com",
};

export function consoleLink(taskArn: string, cluster: string, region: string): string | undefined {
  const hostname = CONSOLE_HOSTNAMES[taskArn.split(":")[1] ?? ""];
  return (
    hostname && `https://${hostname}/ecs/v2/clusters/${shortName(cluster)}/tasks/${shortName(taskArn)}?region=${region}`
  );
}

export const containerOf = (task: Task, name: string | undefined): Container | undefined =>
  task.containers?.find((it) => it.name === name);

export const isStopped = ({ lastStatus }: Task | Container): boolean =>
  lastStatus === "STOPPED" || lastStatus === "DELETED";

export const isStopping = (task: Task): boolean =>
  isStopped(task) || task.stopCode !== undefined || task.desiredStatus === "STOPPED";

export const ranOutOfMemory = (container?: Container): boolean => container?.reason?.includes("OutOfMemory") ?? false;

/**
 * Newer ECS agents give this reason to a container whose dependency failed, with exit code 143 although it never ran.
 */
const hasUnresolvedDependency = (container?: Container): boolean =>
  /^CannotStartContainerError:.*dependency graph/s.test(container?.reason ?? "");

/** Whether the command is over, or will never begin. */
export function hasEnded(task: Task, name: string | undefined): boolean {
  const container = containerOf(task, name);
  return isStopped(task) || (container !== undefined && isStopped(container));
}

export function hasStarted(task: Task, name: string): boolean {
  const container = containerOf(task, name);
  if (hasUnresolvedDependency(container)) return false;
  return container?.lastStatus === "RUNNING" || container?.exitCode !== undefined || task.startedAt !== undefined;
}

/** `dependent` starts once `name` meets the condition. */
export interface Dependency {
  dependent: string;
  name: string;
  condition?: ContainerCondition;
}

/** A container's `dependsOn`, that of each container in it, and so on. */
export function dependenciesOf(containers: ContainerDefinition[], container: string): Dependency[] {
  const dependencies: Dependency[] = [];
  const dependents = new Set([container]);
  for (const dependent of dependents) {
    const { dependsOn = [] } = containers.find((it) => it.name === dependent) ?? {};
    for (const { containerName: name = "", condition } of dependsOn) {
      dependencies.push({ dependent, name, condition });
      dependents.add(name);
    }
  }
  return dependencies;
}

/** Why a container will never meet a condition, if that is so. */
function whyNeverMet(task: Task, container: Container, condition?: ContainerCondition): string | undefined {
  const { exitCode, reason, healthStatus } = container;
  // An unhealthy container may recover, and ECS waits for that until its `startTimeout`.
  if (condition === "HEALTHY" && healthStatus === "UNHEALTHY" && isStopping(task)) return "is unhealthy";
  if (!isStopped(container) || hasUnresolvedDependency(container)) return undefined;
  if (exitCode === undefined) return reason ? `did not start: ${reason}` : undefined;
  const fails = condition === "HEALTHY" || (condition === "SUCCESS" && exitCode !== 0);
  return fails ? `exited with code ${exitCode}${reason ? ` (${reason})` : ""}` : undefined;
}

/** Why a container that runs has not met a condition yet, if that is so. */
function whyNotMetYet({ lastStatus, healthStatus }: Container, condition?: ContainerCondition): string | undefined {
  if (lastStatus !== "RUNNING" || condition === "START") return undefined;
  if (condition !== "HEALTHY") return "has not ended";
  if (healthStatus === "HEALTHY") return undefined;
  return healthStatus === "UNHEALTHY" ? "is unhealthy" : "has not become healthy";
}

/** A container that the main one waits for. `state` says what is wrong with it, and follows "which" in a message. */
export interface UnmetDependency {
  name: string;
  state: string;
}

interface Dependent {
  container: string;
  dependencies?: Dependency[];
}

/** The dependency that keeps a container from ever starting. */
export const failedDependencyOf = (task: Task, dependent: Dependent): UnmetDependency | undefined =>
  findDependency(task, dependent, (container, condition) => whyNeverMet(task, container, condition));

/** The dependency that keeps a container from starting for now. */
export const awaitedDependencyOf = (task: Task, dependent: Dependent): UnmetDependency | undefined =>
  findDependency(task, dependent, whyNotMetYet);

function findDependency(
  task: Task,
  { container, dependencies = [] }: Dependent,
  stateOf: typeof whyNotMetYet,
): UnmetDependency | undefined {
  // A container that has a reason of its own not to start is not waiting for another.
  const isWaiting = (name: string) => {
    const it = containerOf(task, name);
    return !hasStarted(task, name) && (!it?.reason || hasUnresolvedDependency(it));
  };
  if (!isWaiting(container)) return undefined;
  // Indirect dependencies come first, since their failure also stops the containers that wait for them.
  for (const { dependent, name, condition } of dependencies.toReversed()) {
    const state = isWaiting(dependent) && stateOf(containerOf(task, name) ?? {}, condition);
    if (state) return { name, state };
  }
  return undefined;
}
