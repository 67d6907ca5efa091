// What Pulumi's `check` refuses beyond check.ts. It is kept out of the Lambda function, whose code must fit in a template.
import type { CheckContext } from "../../lifecycle";
import { problemsInArns } from "./arns";
import { check, refuseRestarts } from "./check";
import { describeDefinition, loadDefinition } from "./definition";
import type { Properties } from "./properties";
import { problemInSecrets } from "./secrets";
import { shortName } from "./task-state";

export async function checkComponent(
  properties: Properties,
  context: CheckContext,
): Promise<Partial<Pick<Properties, "cluster" | "taskDefinition">>> {
  const { cluster, taskDefinition, launchType, capacityProviderStrategy } = properties;
  const problem = problemInSecrets(context.secretProperties);
  if (problem) throw new Error(problem);
  if (launchType === "MANAGED_INSTANCES" && !capacityProviderStrategy?.length) {
    throw new Error("launchType: Managed Instances need their capacity provider. Name it in capacityProviderStrategy.");
  }

  // The definition may not exist yet, or only the Lambda function may be allowed to read it. The run reports any
  // problem.
  const described = await describeDefinition(context, taskDefinition).catch(() => undefined);
  const problems = await problemsInArns(properties, context, described);
  if (problems.length) throw new Error(problems.join("\n"));
  const pins = await check(properties, context, described);
  const definition = described && (await loadDefinition(properties, context, described).catch(() => undefined));
  if (definition) refuseRestarts(definition);

  // Only a whole secret is masked. Pinning a secret ARN to the cluster's name masks that, as in each task's ARN.
  const isSecretArn = cluster.includes("/") && context.secretProperties.some(([key]) => key === "cluster");
  return { ...pins, ...(isSecretArn && { cluster: shortName(cluster) }) };
}
