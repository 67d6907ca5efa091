import type { Task } from "@aws-sdk/client-ecs";
import type { OperationContext } from "../../lifecycle/context";
import { digest } from "../../lifecycle/json";
import { runOf, type Properties } from "./properties";
import { LAG_MS } from "./tasks";
import { hasEnded, isDoomed, verdictOf, type Cast } from "./verdict";

/** ECS forgets a client token this long after its task has stopped. */
const TOKEN_LIFE_MS = 3_600_000;

/** Ever longer beginnings of a task's `startedBy`. A later release reads them off the tasks of an earlier one. */
export interface Marks {
  resource: string;
  /** The same until a deployment of the resource succeeds, whatever its inputs. */
  change: string;
  inputs: string;
  /** One `pulumi up`. */
  attempt: string;
}

export function marksOf(properties: Properties, { container }: Cast, context: OperationContext): Marks {
  const resource = `custom-resources/${digest(context.resourceId)}/`;
  const change = `${resource}${digest(context.changeId)}/`;
  // Salted, since the inputs may hold a secret.
  const inputs = `${change}${digest(context.changeId, runOf(properties, container))}/`;
  return { resource, change, inputs, attempt: `${inputs}${digest(context.attemptId)}/` };
}

/** Why no new task may start now. */
export type Obstacle =
  | { kind: "running"; arn: string }
  | { kind: "adopt"; arn: string; ended: boolean }
  | { kind: "expiring"; seconds: number };

/** What a resource's earlier tasks mean for a new run, or undefined when it may start. */
export function obstacleOf(tasks: Task[], marks: Marks, cast: Cast, now: number): Obstacle | undefined {
  const has = (mark: string, task: Task) => task.startedBy?.startsWith(mark) ?? false;
  const own = tasks.find((task) => {
    if (verdictOf(task, cast)?.kind === "retry") return false;
    // A failure stands only for the attempt that it belongs to: a new `up` asks for another run.
    return has(isDoomed(task, cast) ? marks.attempt : marks.inputs, task);
  });
  const other = tasks.find((task) => task !== own && isGoing(task));
  if (other) return { kind: "running", arn: other.taskArn ?? "" };
  if (own) return { kind: "adopt", arn: own.taskArn ?? "", ended: verdictOf(own, cast) !== undefined };

  // Were we to pass a token just before it lapses, the next try would find it free while our task is still invisible.
  const lapse = tasks
    .filter((task) => has(marks.change, task))
    .map(({ stoppedAt }) => (stoppedAt?.getTime() ?? now) + TOKEN_LIFE_MS - now)
    .find((left) => left > 0 && left < LAG_MS);
  return lapse === undefined ? undefined : { kind: "expiring", seconds: Math.ceil(lapse / 1000) };
}

/** An earlier run may have counted another container: the one whose command it overrides, or else the whole task. */
export function isGoing(task: Task): boolean {
  return !hasEnded(task, task.overrides?.containerOverrides?.find((it) => it.command?.length)?.name);
}
