import { ECSClient, StopTaskCommand, type Task } from "@aws-sdk/client-ecs";
import { isPassing } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { hasEnded, STOPPED_AT_TIMEOUT, STOPPED_WHEN_DONE, type Cast } from "./verdict";

/** How long ECS gets to stop a task whose essential container has ended. Its reason says more than ours would. */
const OWN_STOP_MS = 10_000;

/** Why it falls to us to stop a task now, if it does. `endedForMs` counts from the end of its container. */
export function stopReasonOf(
  task: Task,
  { container, essential }: Cast,
  { overdue, endedForMs }: { overdue: boolean; endedForMs: number },
): string | undefined {
  if (task.stopCode || task.desiredStatus === "STOPPED") return undefined;
  if (!hasEnded(task, container)) return overdue ? STOPPED_AT_TIMEOUT : undefined;
  const stopsByItself = essential.some((name) => hasEnded(task, name));
  return stopsByItself && endedForMs < OWN_STOP_MS ? undefined : STOPPED_WHEN_DONE;
}

/** Returns whether ECS has taken the request. If not, the next poll asks again. */
export async function stopTask({ client }: Context, cluster: string, arn: string, reason: string): Promise<boolean> {
  try {
    await client(ECSClient).send(new StopTaskCommand({ cluster, task: arn, reason }));
    return true;
  } catch (cause) {
    if (isPassing(cause)) return false;
    const why = reason === STOPPED_WHEN_DONE ? "whose container has ended" : "which passed timeoutSeconds";
    throw new Error(`Cannot stop ${arn}, ${why}`, { cause });
  }
}
