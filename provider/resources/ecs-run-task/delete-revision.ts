// Chooses the revision in which `onDelete` runs. The one that was deployed may have been deregistered since, as by a
// release that failed, or its image may be gone.
import type { TaskDefinition } from "@aws-sdk/client-ecs";
import { isOutcomeUnknown, messageOf } from "../../aws";
import type { OperationContext } from "../../lifecycle";
import { same } from "../../primitives";
import { fetchDefinition } from "./definition";
import { findLatestTask } from "./find-run";
import { schema, type Properties } from "./properties";
import type { TaskData } from "./run";
import { familyOf, hasStarted, shortName } from "./task-state";
import * as v from "valibot";

/** What tells a command which database it works on. Another stack may have revisions of the same family. */
const settingsOf = ({ containerDefinitions = [], taskRoleArn }: TaskDefinition) => [
  taskRoleArn,
  containerDefinitions.map(({ name, environment, environmentFiles, secrets }) => [
    name,
    environment,
    environmentFiles,
    secrets,
  ]),
];

/** The revisions that are active and have the deployed one's settings: that one, the last that ran, and the latest. */
async function findRevisions(deployed: TaskDefinition, lastRun: string | undefined, context: OperationContext) {
  const names = [lastRun ?? [], familyOf(deployed.taskDefinitionArn ?? "")].flat();
  const others = await Promise.all(names.map((name) => fetchDefinition(context, name).catch(() => undefined)));
  const usable = [deployed, ...others].filter(
    (it) => it?.status === "ACTIVE" && it.family === deployed.family && same(settingsOf(it), settingsOf(deployed)),
  );
  return [...new Set(usable.map((it) => it?.taskDefinitionArn ?? ""))];
}

export async function runDelete<Done>(
  input: Properties,
  data: Partial<TaskData>,
  context: OperationContext,
  run: (input: unknown) => Promise<Done>,
): Promise<Done> {
  // In Lambda mode, only the function may be allowed to read the definition.
  const deployed = await fetchDefinition(context, input.taskDefinition).catch(() => undefined);
  if (!deployed) return run(input);

  let cause = `${shortName(input.taskDefinition)} is deregistered.`;
  for (const revision of await findRevisions(deployed, data.taskDefinition, context)) {
    const isDeployed = revision === deployed.taskDefinitionArn;
    if (!isDeployed)
      context.log.info(`onDelete runs in ${shortName(revision)} instead, since ${cause.split("\n")[0] ?? ""}`);
    try {
      return await run(isDeployed ? input : { ...input, taskDefinition: revision });
    } catch (error) {
      const found = await findLatestTask(v.parse(schema, input), context, true).catch(() => undefined);
      // A command that has started is never tried again.
      if (isOutcomeUnknown(error) || !found?.task || hasStarted(found.task, found.definition.container)) throw error;
      cause = messageOf(error);
    }
  }
  throw new Error(
    `${cause}\nNo revision of ${deployed.family ?? ""} that has the same environment, secrets and role can run onDelete. ` +
      "Register one whose image exists, and repeat this command.",
  );
}
