// What every function has of ECSRunTask. Its code must fit in a template, so in-template.ts and index.ts add the rest.
import { defineLifecycle, type Context, type OperationContext } from "../../lifecycle";
import { same } from "../../primitives";
import { refuseRestarts } from "./check";
import { loadDefinition } from "./definition";
import { schema, type Properties } from "./properties";
import { onDeletePropertiesOf, checkOverrides } from "./request";
import type { Run, RunStep } from "./run";
import { runKeyOf } from "./run-key";
import { startTask } from "./start";
import { familyOf } from "./task-state";
import { watchTask } from "./watch";

async function isSameRun(properties: Properties, previous: Properties, context: Context): Promise<boolean> {
  // Where `containerName` is unchanged, no definition has to be read.
  const unnamed = properties.containerName === previous.containerName && { containerName: "" };
  const keyOf = (it: Properties) => runKeyOf({ ...it, ...unnamed }, context);
  return same(await keyOf(properties), await keyOf(previous));
}

async function beginRun(
  properties: Properties,
  context: OperationContext,
  { previous = properties, deleting = false } = {},
): Promise<RunStep> {
  const definition = await loadDefinition(properties, context);
  checkOverrides(properties, definition.container);
  // A task that an earlier release has deployed with a restartPolicy must still be deleted.
  if (!deleting) refuseRestarts(definition);
  const families = [...new Set([definition.family, familyOf(previous.taskDefinition)])];
  const run = { definition, families, deleting, beganAt: context.clock.now(), slot: 0, retries: 0 };
  return startOrWatch(properties, run, context);
}

function startOrWatch(given: Properties, run: Run, context: OperationContext): Promise<RunStep> {
  const properties = run.deleting ? onDeletePropertiesOf(given, run.definition.container) : given;
  return run.task ? watchTask(properties, run, run.task, context) : startTask(properties, run, context);
}

export const ecsRunTask = defineLifecycle({
  type: "ECSRunTask",
  schema,

  create: (properties, context) => beginRun(properties, context),

  async update(properties, context) {
    if (await isSameRun(properties, context.previous, context)) return undefined;
    // If an update turns RunOnRollback off, that also applies to the rollback of the same update.
    const runsOnRollback = properties.runOnRollback && context.previous.runOnRollback;
    if (!runsOnRollback && (await context.isRollback())) return undefined;
    return beginRun(properties, context, { previous: context.previous });
  },

  // CloudFormation also sends a Delete after a failed create, so there the id must be a task's ARN. Pulumi does not,
  // and there a resource whose run was skipped has no such id but still runs onDelete.
  delete: (properties, context) =>
    properties.onDelete && (context.componentIds ?? /^arn:[\w-]+:ecs:.*:task\//.test(context.id))
      ? beginRun(properties, context, { deleting: true })
      : undefined,

  poll: (properties, context) => startOrWatch(properties, context.state, context),
});
