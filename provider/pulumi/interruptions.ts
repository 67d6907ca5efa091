// The work of a deployment that never stored its outcome: what AWS still knows of it, and how it is taken up.
import { isOutcomeUnknown, isTransient, messageOf } from "../aws";
import { parse, type FoundRun, type JsonResult, type LifecycleCall } from "../lifecycle";
import type { JsonObject } from "../primitives";
import { workKeyOf } from "./calls";
import { fingerprintOf } from "./changes";
import { taskCommandOf } from "./command-lines";
import { lambdaMode } from "./load-lifecycle";
import { shownValuesOf } from "./once-per";
import { logSummary, openStoredContext, runLocally } from "./operations";
import type { Attempt, History, Inputs, Run } from "./protocol";
import type { Scope } from "./scope";

/** An operation that may have begun. */
export interface Work {
  inputs: Inputs;
  call: LifecycleCall;
  key: string;
  /** In Lambda mode, "none" also stands for a call that has failed. */
  found: FoundRun & { data?: JsonObject };
}

export const hasBegun = ({ found }: Work): boolean => found.state === "running" || found.state === "succeeded";

/** Whatever cannot be looked at is unknown, unless the obstacle may pass. */
function asUnknown(error: unknown): FoundRun {
  if (isTransient(error)) throw error;
  return { state: "unknown", log: `It cannot be looked up: ${messageOf(error)}` };
}

async function findRun(scope: Scope, inputs: Inputs, call: LifecycleCall, since?: number): Promise<FoundRun> {
  const { lifecycle, hooks } = scope;
  if (!hooks.findRun)
    return { state: "unknown", log: "That deployment's output has its log, and CloudTrail its calls." };
  const context = { ...(await openStoredContext(scope, inputs)), ...call };
  const deleting = call.operation === "delete";
  const found = await hooks.findRun((await parse(lifecycle, call.input)) as never, context, { deleting, since });
  return deleting ? found : { ...found, log: `${found.log}\nTo read it: ${taskCommandOf("logs", inputs)}` };
}

/** The response to a call in the component's CloudFormation stack, which keeps its last one for good. */
async function readResponse(scope: Scope, { inputs, key }: Pick<Work, "inputs" | "key">, wait: boolean) {
  return lambdaMode.readResponse(inputs.lambda?.stackId ?? "", await openStoredContext(scope, inputs), key, wait);
}

/** @param since When its attempt was stored. A delete has none. */
export async function findWork(scope: Scope, inputs: Inputs, call: LifecycleCall, since?: number): Promise<Work> {
  // A busy stack may have other work, and whether a delete has run must be certain before anything is done.
  const wait = call.operation === "delete" && !scope.memory.facts?.preview;
  const key = await workKeyOf(scope, inputs, call);
  const inStack = async (): Promise<Work["found"]> => {
    const response = await readResponse(scope, { inputs, key }, wait);
    if (response === "unknown") return findRun(scope, inputs, call);
    const log = `The CloudFormation stack pulumi-${inputs.lambda?.stackId ?? ""} has its events.`;
    return typeof response === "string" ? { state: response, log } : { state: "succeeded", log, data: response.data };
  };
  const found = await (inputs.lambda ? inStack() : findRun(scope, inputs, call, since)).catch(asUnknown);
  return { inputs, call, key, found };
}

/** Waits for work that is still going, and returns its result if it has succeeded. */
export async function awaitWork(scope: Scope, work: Work): Promise<JsonResult | undefined> {
  const { inputs, call } = work;
  if (!hasBegun(work)) return undefined;
  const found = inputs.lambda ? await findRun(scope, inputs, call).catch(() => undefined) : work.found;
  if (found?.state === "running" && scope.hooks.findRun) {
    const stop = taskCommandOf("stop", inputs);
    scope.log.info(`Waiting for the task that an interrupted deployment has started. To stop it instead: ${stop}`);
  }
  const response = inputs.lambda && (await readResponse(scope, work, true));
  const watch = async () =>
    runLocally(scope, await openStoredContext(scope, inputs), call, { pending: found?.pending });
  const warn = (error: unknown) => {
    if (isOutcomeUnknown(error)) throw error;
    scope.log.warn(`The run that an interrupted deployment started does not count as done. ${messageOf(error)}`);
  };
  // Where the function has lost sight of a task, it is followed from here.
  const done = found?.pending && (!response || response === "unknown") ? await watch().catch(warn) : response;
  if (typeof done !== "object") return undefined;
  logSummary(scope, call, done);
  return done;
}

/** @param time Stands in for the run's own, if AWS does not have that. */
export async function inspectRun(scope: Scope, inputs: Inputs, trace: object, time: string): Promise<Run> {
  const { lifecycle, hooks, secrets } = scope;
  const inspect = async () => {
    const properties = await parse(lifecycle, inputs.properties);
    return hooks.inspectRun?.(properties as never, trace, await openStoredContext(scope, inputs));
  };
  const seen = await inspect().catch(() => undefined);
  const run = { ...seen, time: seen?.time ?? time, outcome: seen?.outcome ?? "interrupted" };
  return { ...run, oncePer: shownValuesOf(inputs), hasSecrets: secrets.areIn(run) || undefined };
}

/** What has become of the runs that open attempts have begun, unless the history has them as failures. */
export async function findUnstoredRuns(
  scope: Scope,
  works: Work[],
  open: Attempt[],
  { failures = [] }: History,
): Promise<{ inputs: Inputs; run: Run }[]> {
  // In Lambda mode an attempt stays open after its failure is stored.
  const unstored = open.filter(({ id }) => !failures.some(({ attempt }) => attempt === id));
  const runs = [];
  for (const { inputs, call, found } of scope.hooks.inspectRun ? works : []) {
    // A later attempt with the same args may only have asked about the first.
    const attempt = unstored.find((it) => fingerprintOf(it.inputs) === fingerprintOf(inputs));
    if (!attempt) continue;
    const trace = inputs.lambda && !found.data ? await findRun(scope, inputs, call).catch(() => found) : found;
    const run = await inspectRun(scope, inputs, trace, attempt.time);
    if (!run.taskArn || !failures.some(({ taskArn }) => taskArn === run.taskArn)) runs.push({ inputs, run });
  }
  return runs;
}
