import { tasksByHand } from "../../../provider/resources";
import type { Request } from "./arguments";
import type { DeployedTask, Output } from "./deployed-task";
import { runNamed, runsOf, type TaskRun } from "./runs";

/** ECS kills a container at most two minutes after it was asked to stop. */
const MAX_WAIT_MS = 180_000;

async function stopAndWait(task: DeployedTask, { inputs, taskArn = "" }: TaskRun, { print }: Output): Promise<void> {
  const { context, properties } = await task.open(inputs);
  const { clock, log } = context;
  await tasksByHand.stopByHand(properties, taskArn, context);
  log.progress(`Stopping ${taskArn}.`);
  const deadline = clock.now() + MAX_WAIT_MS;
  for (;;) {
    const { outcome } = (await tasksByHand.fetchFacts(properties, taskArn, context)) ?? {};
    if (outcome !== "running") {
      const ending = outcome === "succeeded" ? "Its command had already succeeded." : "Its work may be half done.";
      print(context.redact(`Stopped ${taskArn}. ${ending}\n`));
      return;
    }
    if (clock.now() > deadline) throw new Error(`ECS has been told to stop ${taskArn}, but it still runs.`);
    await clock.sleep(1000);
  }
}

export async function stop(task: DeployedTask, request: Request, output: Output): Promise<number> {
  const all = await runsOf(task);
  const runs = request.run ? [runNamed(all, request.run, task)] : all;
  const running = runs.filter(({ outcome }) => outcome === "running");
  await Promise.all(running.map((run) => stopAndWait(task, run, output)));
  if (!running.length)
    output.print(request.run ? "That run is not running.\n" : `No task of ${task.name} is running.\n`);
  if (runs.some(({ outcome }) => outcome === "pending"))
    output.note(
      "A deployment has set out to run it, and has started no task. If it is still going, it may yet start one.",
    );
  return 0;
}
