// What is refused before any task runs, in a template too. None of it is in the schema, because a delete must still take
// the properties that an earlier release has deployed.
import type { TaskDefinition } from "@aws-sdk/client-ecs";
import type { CheckContext } from "../../lifecycle";
import { describeDefinition, type Definition } from "./definition";
import type { Properties } from "./properties";
import { checkOverrides } from "./request";
import { shortName } from "./task-state";

/** CloudFormation waits an hour, and stopping a task takes some of it. */
export const MAX_LAMBDA_TIMEOUT_SECONDS = 3300;

export function refuseRestarts({ restarts, container, arn }: Definition): void {
  if (!restarts) return;
  throw new Error(
    `taskDefinition: ${container} in ${shortName(arn)} has a restartPolicy, so ECS may repeat the command, even after ` +
      "exit code 0. Use a task definition without that policy.",
  );
}

/**
 * Checks the properties. If `taskDefinition` names a family without a revision, this pins it to the latest revision.
 *
 * @param described That revision, if it has been read already.
 */
export async function check(
  properties: Properties,
  context: CheckContext,
  described?: TaskDefinition,
): Promise<{ taskDefinition: string } | undefined> {
  const { taskDefinition, timeoutSeconds } = properties;
  checkOverrides(properties);
  if (context.mode === "lambda" && timeoutSeconds > MAX_LAMBDA_TIMEOUT_SECONDS) {
    throw new Error(
      'timeoutSeconds: must be at most 3300 in Lambda mode, since CloudFormation waits only an hour. For longer, use mode "local".',
    );
  }
  if (/:\d+$/.test(taskDefinition)) return undefined;
  const { revision = 0 } = described ?? (await describeDefinition(context, taskDefinition));
  return { taskDefinition: `${taskDefinition}:${revision}` };
}
