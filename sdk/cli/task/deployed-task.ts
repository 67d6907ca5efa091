// One task of the stack, with the means to reach the account that it is deployed in.
import { parse, type Context, type LifecycleCall } from "../../../provider/lifecycle";
import { stateReader } from "../../../provider/pulumi";
import { collectSecrets, type Inputs, type Outputs } from "../../../provider/pulumi/protocol";
import type { TaskProperties } from "../../../provider/resources";
import type { StoredTask } from "./stack-state";

/** Where a command writes. All mask the stack's secrets. */
export interface Output {
  /** Writes to standard output. */
  print: (text: string) => void;
  /** Writes a task's own lines there. */
  printLog: (text: string) => void;
  /** Writes a line to standard error. */
  note: (message: string) => void;
  mask: (text: string) => string;
}

export interface DeployedTask extends StoredTask {
  scope: stateReader.Scope;
  /** The job's record, in the present format. */
  record?: Outputs;
  /** The ids that the component's own runs have. */
  ids: LifecycleCall;
  /** Signs in to the account and region of some args of the task, and refuses credentials for another account. */
  open: (inputs: Inputs) => Promise<{ context: Context; properties: TaskProperties }>;
}

/** A one-off command belongs to a resource of its own, so that no deployment adopts it or counts it as a later run. */
export function oneOffIdsOf({ ids }: DeployedTask): Pick<LifecycleCall, "resourceId" | "componentIds"> {
  const resourceId = `one-off-${ids.componentIds?.[0] ?? ids.resourceId}`;
  return { resourceId, componentIds: [resourceId] };
}

/** Any error comes out with the task's secrets masked. */
export function withTask<Value>(
  deployment: stateReader.Deployment,
  stored: StoredTask,
  work: (task: DeployedTask) => Promise<Value>,
): Promise<Value> {
  const { urn, job, attempts, history, last, inputs } = stored;
  // In Lambda mode too, the command makes its calls itself.
  return stateReader.runInScope(deployment, { ...inputs, component: urn, lambda: undefined }, async (given) => {
    // The region may have come from the deployer's shell, and the stored credentials may no longer work.
    const account = deployment.accounts.openForResource(inputs);
    const scope = { ...given, context: (other = account) => given.context(other) };
    await account;
    for (const it of [job?.record ?? inputs, ...attempts.map((attempt) => attempt.inputs)])
      collectSecrets(it, scope.secrets);
    Object.assign(scope.memory, { facts: { preview: true, history, last }, attempts });
    const record = job && stateReader.upgrade(scope, job.id, job.record);
    const open = async (it: Inputs) => ({
      context: await scope.context(deployment.accounts.openForResource(it)),
      properties: (await parse(scope.lifecycle, it.properties)) as TaskProperties,
    });
    return work({ ...stored, scope, record, ids: stateReader.callOf(scope, "update", inputs, record), open });
  });
}
