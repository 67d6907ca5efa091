// The checks and the warnings that come before any task runs.
import type { CheckContext, Logger } from "../../lifecycle";
import { loadDefinition, describeDefinition, type Definition } from "./definition";
import type { Properties } from "./properties";
import { checkOverrides } from "./request";
import { shortName } from "./task-state";

/** CloudFormation waits an hour, and stopping a task takes some of it. */
export const MAX_LAMBDA_TIMEOUT_SECONDS = 3300;

const OVERRIDE_ARGS = ["command", "environment", "containerOverrides", "onDelete"];

function checkSecrets({ secretProperties, mode, log }: CheckContext): void {
  const exposed = secretProperties.filter(([key = ""]) => OVERRIDE_ARGS.includes(key));
  if (!exposed.length) return;
  const message =
    `${exposed.map((path) => path.join(".")).join(", ")}: anyone who may describe the task can read this secret. ` +
    "Pass it through the task definition's `secrets` instead.";
  if (mode === "lambda") throw new Error(message);
  log.warn(message);
}

export function warnOfRestarts({ restarts, container, arn }: Definition, log: Logger): void {
  if (!restarts) return;
  log.warn(
    `${container} in ${shortName(arn)} has a restartPolicy, so ECS may run the command again inside the task, ` +
      "even after exit code 0, and does not report it. Use a task definition without that policy.",
  );
}

/**
 * Checks the properties. If `taskDefinition` names a family without a revision, this pins it to the latest revision.
 */
export async function check(
  properties: Properties,
  context: CheckContext,
): Promise<{ taskDefinition: string } | undefined> {
  const { taskDefinition, timeoutSeconds, launchType, capacityProviderStrategy } = properties;
  checkSecrets(context);
  checkOverrides(properties);
  if (context.mode === "lambda" && timeoutSeconds > MAX_LAMBDA_TIMEOUT_SECONDS) {
    throw new Error(
      'timeoutSeconds: must be at most 3300 in Lambda mode, since CloudFormation waits only an hour. For longer, use mode "local".',
    );
  }
  if (launchType === "MANAGED_INSTANCES" && !capacityProviderStrategy?.length) {
    context.log.warn(
      "launchType: Managed Instances need their capacity provider. Name it in capacityProviderStrategy.",
    );
  }

  const latest = /:\d+$/.test(taskDefinition) ? undefined : await describeDefinition(context, taskDefinition);
  // The definition may not exist yet, or only the Lambda function may be allowed to read it. The run reports any
  // problem.
  const definition = await loadDefinition(properties, context, latest).catch(() => undefined);
  if (definition) warnOfRestarts(definition, context.log);
  return latest && { taskDefinition: `${taskDefinition}:${latest.revision ?? 0}` };
}
