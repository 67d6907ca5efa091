import { defineLifecycle, type Context, type OperationContext } from "../../lifecycle";
import { same } from "../../primitives";
import { check, MAX_LAMBDA_TIMEOUT_SECONDS, refuseRestarts } from "./check";
import { loadDefinition } from "./definition";
import { deleteHooks } from "./delete-hooks";
import { permissionsOf } from "./permissions";
import { MAX_TIMEOUT_SECONDS, runOf, schema, type Properties } from "./properties";
import { onDeletePropertiesOf, checkOverrides } from "./request";
import type { Run, RunStep } from "./run";
import { startTask } from "./start";
import { familyOf } from "./task-state";
import { fromTemplate } from "./template-properties";
import { watchTask } from "./watch";

/** Whether the new properties describe the same run as the previous ones, so that the task need not run again. */
async function isSameRun(properties: Properties, previous: Properties, context: Context): Promise<boolean> {
  if (!same(runOf(properties, ""), runOf(previous, ""))) return false;
  if (properties.containerName === previous.containerName) return true;
  // Setting `containerName` to the container that was the default is no change.
  const findMainContainer = async (each: Properties) =>
    each.containerName ?? (await loadDefinition(each, context)).container;
  return (await findMainContainer(properties)) === (await findMainContainer(previous).catch(() => undefined));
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
  onMove: "create",
  permissions: async (properties, context) => permissionsOf(properties, await loadDefinition(properties, context)),

  check,

  withTimeout(input, { seconds, mode }) {
    const limit = input.timeoutSeconds ?? (mode === "lambda" ? MAX_LAMBDA_TIMEOUT_SECONDS : MAX_TIMEOUT_SECONDS);
    return { ...input, timeoutSeconds: Math.min(seconds, limit) };
  },

  // An earlier run may have to end first. After the timeout, ECS takes up to three minutes to stop the task.
  maxSeconds: ({ timeoutSeconds, wait }, operation) => timeoutSeconds * (wait || operation === "delete" ? 2 : 1) + 300,

  create: (properties, context) => beginRun(properties, context),

  async update(properties, context) {
    if (await isSameRun(properties, context.previous, context)) return undefined;
    // If an update turns RunOnRollback off, that also applies to the rollback of the same update.
    const runsOnRollback = properties.runOnRollback && context.previous.runOnRollback;
    if (!runsOnRollback && (await context.isRollback())) return undefined;
    return beginRun(properties, context, { previous: context.previous });
  },

  ...deleteHooks,
  deletes: ({ onDelete }) => onDelete !== undefined,
  // CloudFormation also sends a Delete after a failed create, so there the id must be a task's ARN. Pulumi does not,
  // and there a resource whose run was skipped has no such id but still runs onDelete.
  delete: (properties, context) =>
    properties.onDelete && (context.componentIds ?? /^arn:[\w-]+:ecs:.*:task\//.test(context.id))
      ? beginRun(properties, context, { deleting: true })
      : undefined,

  poll: (properties, context) => startOrWatch(properties, context.state, context),

  template: {
    regional: true,
    properties: fromTemplate,
    attributes: ({ taskArn, exitCode }, { id, template }) => ({
      TaskArn: taskArn ?? id,
      // If an update ran nothing, the last run still applies. If we waited for that run, its exit code was 0.
      ExitCode: String(exitCode ?? (String(template.Wait) === "false" ? "" : 0)),
    }),
    // After a new physical id, CloudFormation sends a Delete for the old one, which must not run OnDelete.
    takesNewId: (properties, previous) => !properties.onDelete && !previous.onDelete,
  },
});
