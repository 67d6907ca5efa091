// How a task shows whose it is. ListTasks matches `startedBy` only whole, so that holds the name under which the task is
// listed: its lock's, or else its resource's. A variable in its overrides holds the rest. Tags would not do, since a
// policy may refuse them, and StopTask deletes them. Later releases read all of this from earlier releases' tasks.
import type { Task } from "@aws-sdk/client-ecs";
import type { OperationContext } from "../../lifecycle";
import { digest } from "../../primitives";

/** How the `startedBy` and the identity of all our tasks begin. */
export const STARTED_BY = "custom-resources/";

export const MARK_VARIABLE = "CUSTOM_RESOURCES_TASK";
/** The most that the variable adds to a task's overrides. */
export const MARK_LENGTH = 500;

export const lockListOf = (lock: string): string => `${STARTED_BY}lock/${digest(lock)}`;

/** The lists of a resource's tasks that have no lock. A new task goes into the first. */
export const ownListsOf = ({ componentIds, resourceId }: OperationContext): string[] =>
  (componentIds ?? [resourceId]).map((id) => `${STARTED_BY}of/${digest(id)}`);

export const isList = (startedBy = ""): boolean => /^custom-resources\/(lock|of)\//.test(startedBy);

/** The variable's value. For those who wait for a lock, it also names the component, or the template's resource. */
export function markOf(identity: string, lock: string | undefined, context: OperationContext): string {
  const { originTags, stackName, resourceId } = context;
  const origin = originTags
    ? ["component", "stack", "project"].map((key) => originTags[`pulumi:${key}`])
    : [resourceId.replace(/-\w+$/, ""), stackName];
  return [identity, ...(lock ? origin.map((it) => it?.slice(0, 100)) : [])].join("|");
}

function partsOfMark({ overrides, startedBy = "" }: Task): string[] {
  const variables = overrides?.containerOverrides?.flatMap((it) => it.environment ?? []);
  // Earlier releases put the identity into `startedBy`. So does a task whose overrides have no room for the variable.
  const mark = isList(startedBy) ? variables?.find((it) => it.name === MARK_VARIABLE)?.value : startedBy;
  return mark?.split("|") ?? [];
}

/** Names a task's resource, change, inputs, attempt and main container. See `IdentityPrefixes`. */
export const identityOf = (task: Task): string => partsOfMark(task)[0] ?? "";

/** Who has started a task that has a lock. Only a component has a project. */
export function originOf(task: Task): { name: string; stack?: string; project?: string } {
  const [, name = "a task", stack, project] = partsOfMark(task);
  return { name, stack, project };
}
