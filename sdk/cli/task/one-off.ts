// `task run`. The task's lifecycle starts, watches and judges the command, as it does in a deployment.
import { randomUUID } from "node:crypto";
import { isOutcomeUnknown, messageOf } from "../../../provider/aws";
import { isPending, pollDelayMs, startOrPoll, type LifecycleCall, type Progress } from "../../../provider/lifecycle";
import { same } from "../../../provider/primitives";
import { stateReader } from "../../../provider/pulumi";
import type { Inputs } from "../../../provider/pulumi/protocol";
import { tasksByHand } from "../../../provider/resources";
import { oneOffIdsOf, type DeployedTask, type Output } from "./deployed-task";

export const NO_CODE = 125;
const INTERRUPTED = 130;

/** Calls a function on Ctrl-C in place of ending the process, until the function that it returns is called. */
export type Trap = (handler: () => void) => () => void;

/** A release that has failed may have deregistered the deployed revision, and then has the only one that ECS can run. */
async function prepare(task: DeployedTask, command: string[]) {
  const revisionOf = ({ properties }: Inputs) =>
    tasksByHand.shortName(task.scope.secrets.redact(String(properties.taskDefinition)));
  const later = task.attempts.map(({ inputs }) => inputs).filter(({ target }) => same(target, task.inputs.target));
  for (const inputs of [task.inputs, ...later.reverse()]) {
    const { context, properties } = await task.open(inputs);
    const input = await tasksByHand.oneOffInputOf(properties, command, context);
    if (!input) continue;
    const why =
      inputs === task.inputs ? "" : ", which a later release has brought, since the deployed one is deregistered";
    context.log.info(`Running in ${revisionOf(inputs)}${why}.`);
    return { context, input };
  }
  throw new Error(
    `${revisionOf(task.inputs)} is deregistered, so ECS cannot run it. Deploy ${task.name} with an active revision.`,
  );
}

/** Names the one task, since `task stop` alone would also stop a deployment's. */
function adviceOn(arn: string | undefined, { inputs }: DeployedTask): string {
  return arn
    ? `\nTo stop it: ${stateReader.taskCommandOf("stop", inputs)} --run ${tasksByHand.shortName(arn)}`
    : `\nTo see whether a task has started anyway: ${stateReader.taskCommandOf("list", inputs)}`;
}

export async function runOneOff(task: DeployedTask, command: string[], output: Output, trap: Trap): Promise<number> {
  const { context: opened, input: properties } = await prepare(task, command);
  // The lifecycle's advice is about Pulumi's Ctrl-C.
  const context = { ...opened, advise: undefined, isOneOff: true };
  const { clock, log } = context;
  const ids = { ...oneOffIdsOf(task), changeId: randomUUID(), attemptId: randomUUID() };
  const call: LifecycleCall = { ...task.ids, ...ids, operation: "create", input: properties, earlierRuns: [] };

  const state: { arn?: string; isInterrupted?: boolean; isStopped?: boolean; isOver?: boolean } = {};
  let stage: ReturnType<typeof tasksByHand.stageOf> | undefined;
  const logs: Promise<unknown>[] = [];
  let wake: (() => void) | undefined;
  const release = trap(() => {
    state.isInterrupted = true;
    wake?.();
  });

  function follow(taskArn: string): void {
    state.arn = taskArn;
    const isOver = () => state.isOver === true || state.arn !== taskArn;
    const reading = tasksByHand.printLog(
      { properties, run: { taskArn }, print: output.printLog, follow: isOver },
      context,
    );
    logs.push(reading.catch((error: unknown) => log.warn(messageOf(error))));
  }

  /** An interruption takes effect between two polls, so that it cannot miss a task whose RunTask is under way. */
  async function watch(): Promise<void> {
    for (let progress: Progress; ;) {
      const step = await startOrPoll(task.scope.lifecycle, call, progress, context);
      if (!isPending(step)) return;
      progress = step;
      const { arn, isShown } = (stage = tasksByHand.stageOf(step.pending));
      if (arn && arn !== state.arn) follow(arn);
      // ECS cannot stop a task that it does not show yet.
      const isDue = () => state.isInterrupted && (!arn || (isShown && !state.isStopped));
      if (!isDue())
        await Promise.race([clock.sleep(pollDelayMs(step)), new Promise<void>((resolve) => (wake = resolve))]);
      if (!isDue()) continue;
      if (!arn) throw new Error("Interrupted before the command was seen to start.");
      await tasksByHand.stopByHand(properties, arn, context);
      state.isStopped = true;
      release();
      log.info("Stopping the task. Press Ctrl-C again to leave without waiting for its end.");
    }
  }

  const failure = await watch().catch((error: unknown) => ({ error }));
  release();
  state.isOver = true;
  await Promise.all(logs);
  if (!failure) return 0;
  const mayRun = isOutcomeUnknown(failure.error) || stage?.mayHaveTask;
  log.info(messageOf(failure.error) + (mayRun ? adviceOn(stage?.arn, task) : ""));
  if (state.isInterrupted) return INTERRUPTED;
  const facts = state.arn
    ? await tasksByHand.fetchFacts(properties, state.arn, context).catch(() => undefined)
    : undefined;
  return (facts?.startedAt && facts.exitCode) || NO_CODE;
}
