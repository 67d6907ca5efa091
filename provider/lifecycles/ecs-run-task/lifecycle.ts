import type { CheckContext, OperationContext } from "../../lifecycle/context";
import { same } from "../../lifecycle/json";
import { defineLifecycle } from "../../lifecycle/lifecycle";
import { definitionOf, describeDefinition } from "./definition";
import { permissionsOf } from "./permissions";
import { fromTemplate, runOf, schema, type Properties } from "./properties";
import { checkOverrides } from "./request";
import type { Next, Run } from "./run";
import { start } from "./start";
import { shortName } from "./tasks";
import { watch } from "./watch";

/** CloudFormation waits an hour, and stopping a task takes some of it. */
const MAX_LAMBDA_TIMEOUT_SECONDS = 3300;

const asDeletion = (properties: Properties): Properties => ({ ...properties, ...properties.onDelete, wait: true });

async function begin(
  properties: Properties,
  context: OperationContext,
  { previous = properties, deleting = false } = {},
): Promise<Next> {
  const definition = await definitionOf(properties, context);
  checkOverrides(properties, definition.container);
  const families = [...new Set([definition.family, shortName(previous.taskDefinition).replace(/:.*/, "")])];
  const run = { definition, families, deleting, beganAt: context.clock.now(), slot: 0, retries: 0 };
  return carryOn(properties, run, context);
}

async function isSameRun(properties: Properties, previous: Properties, context: OperationContext): Promise<boolean> {
  if (!same(runOf(properties, ""), runOf(previous, ""))) return false;
  if (properties.containerName === previous.containerName) return true;
  // Naming the container that counted anyway is no change.
  const counted = async (each: Properties) => each.containerName ?? (await definitionOf(each, context)).container;
  return (await counted(properties)) === (await counted(previous).catch(() => undefined));
}

function carryOn(given: Properties, run: Run, context: OperationContext): Promise<Next> {
  const properties = run.deleting ? asDeletion(given) : given;
  return run.task ? watch(properties, run, run.task, context) : start(properties, run, context);
}

function checkSecrets({ secretProperties, mode, log }: CheckContext): void {
  const exposed = secretProperties.filter(([key = ""]) => ["command", "environment", "onDelete"].includes(key));
  if (!exposed.length) return;
  const message =
    `${exposed.map((path) => path.join(".")).join(", ")}: anyone who may describe the task can read this secret. ` +
    "Pass it through the task definition's `secrets` instead.";
  if (mode === "lambda") throw new Error(message);
  log.warn(message);
}

export const ecsRunTask = defineLifecycle({
  type: "ECSRunTask",
  schema,
  onMove: "create",
  permissions: async (properties, context) => permissionsOf(properties, await definitionOf(properties, context)),

  async check(properties, context) {
    const { taskDefinition, timeoutSeconds } = properties;
    checkSecrets(context);
    checkOverrides(properties);
    if (context.mode === "lambda" && timeoutSeconds > MAX_LAMBDA_TIMEOUT_SECONDS) {
      throw new Error(
        'timeoutSeconds: is at most 3300, since CloudFormation waits an hour. For longer, use mode "local".',
      );
    }
    if (/:\d+$/.test(taskDefinition)) return undefined;
    const { revision = 0 } = await describeDefinition(context, taskDefinition);
    return { taskDefinition: `${taskDefinition}:${revision}` };
  },

  create: (properties, context) => begin(properties, context),

  async update(properties, context) {
    if (await isSameRun(properties, context.previous, context)) return undefined;
    // Whoever turns RunOnRollback off in an update means it for that update's rollback too.
    const runsOnRollback = properties.runOnRollback && context.previous.runOnRollback;
    if (!runsOnRollback && (await context.isRollback())) return undefined;
    return begin(properties, context, { previous: context.previous });
  },

  deletes: ({ onDelete }) => onDelete !== undefined,
  delete: (properties, context) =>
    properties.onDelete && /^arn:[\w-]+:ecs:.*:task\//.test(context.id)
      ? begin(properties, context, { deleting: true })
      : undefined,

  poll: (properties, context) => carryOn(properties, context.state, context),

  template: {
    regional: true,
    properties: fromTemplate,
    attributes: ({ taskArn, exitCode }, { id, template }) => ({
      TaskArn: taskArn ?? id,
      // With no new run, the last one stands, and a run that was waited for had code 0.
      ExitCode: String(exitCode ?? (String(template.Wait) === "false" ? "" : 0)),
    }),
    // A new id is followed by a Delete of the old one, which must not fire OnDelete.
    takesNewId: (properties, previous) => !properties.onDelete && !previous.onDelete,
  },
});
