import { tasksByHand } from "../../../provider/resources";
import type { Request } from "./arguments";
import type { DeployedTask, Output } from "./deployed-task";
import { NOTES } from "./list";
import { beginningOf, runNamed, runsOf, taskIdOf, type TaskRun } from "./runs";

const POLL_MS = 3000;
const POLLS_PER_STATE = 20;
/** A task's id, or a container's runtime id, which is the end of its log stream's name. */
const STREAM_ID = /^[\da-f]{32}([\da-f]{32}|-\d+)?$/;

const labelOf = ({ number }: TaskRun, { name }: DeployedTask) => `${number ? `Run ${number}` : "That run"} of ${name}`;

function chooseRun(runs: TaskRun[], task: DeployedTask, given?: string): TaskRun {
  if (given && STREAM_ID.test(given) && !runs.some((run) => taskIdOf(run) === given)) {
    // It is one of the streams that were offered for an interrupted run.
    const base = runs.findLast(({ outcome }) => outcome === "interrupted")?.inputs ?? task.inputs;
    return { kind: "deployment", outcome: "", time: "", taskArn: given, inputs: base };
  }
  const latest = runs.findLast(({ kind, outcome }) => kind !== "one-off" && outcome !== "skipped");
  const run = given ? runNamed(runs, given, task) : latest;
  if (run) return run;
  throw new Error(`${task.name} has not run yet, so it has no log.`);
}

/** Nothing has recorded the id of an interrupted run's task, so its stream can be told only by when it began. */
async function guessStream(run: TaskRun, runs: TaskRun[], task: DeployedTask, { note }: Output) {
  const { context, properties } = await task.open(run.inputs);
  const { logGroup, streams } = await tasksByHand.findStreamsSince(properties, Date.parse(run.time), context);
  const [stream, ...others] = streams.filter(
    ({ id, logStream }) => !runs.some((it) => taskIdOf(it) === id || it.logStream === logStream),
  );
  const known = `${labelOf(run, task)} was interrupted after ${run.time}, and ECS does not know its task.`;
  if (!stream) throw new Error(`${known} No stream in log group ${logGroup} began then, so it may never have started.`);
  if (others.length) {
    const offers = [stream, ...others].slice(0, 20).map(({ id, time }) => `\n  --run ${id}  began at ${time}`);
    throw new Error(`${known} Several streams in log group ${logGroup} began then. Choose one:${offers.join("")}`);
  }
  note(`${known} This is the only stream that began then, and may be another task's: ${stream.logStream}`);
  return { taskArn: stream.id, logGroup, logStream: stream.logStream };
}

/** Returns undefined if it has waited for a deployment in vain, and the state must be read again to learn why. */
export async function logs(task: DeployedTask, request: Request, output: Output): Promise<number | undefined> {
  const { scope } = task;
  let runs = await runsOf(task);
  let run = chooseRun(runs, task, request.run);
  if (request.follow && run.outcome === "pending") output.note("Waiting for the deployment to start the task.");
  for (let polls = 0; request.follow && run.outcome === "pending"; polls++) {
    if (polls === POLLS_PER_STATE) return undefined;
    await scope.deployment.clock.sleep(POLL_MS);
    runs = await runsOf(task);
    run = chooseRun(runs, task, request.run);
  }

  const { outcome, cause, taskArn } = run;
  if (!taskArn && outcome !== "interrupted") {
    throw new Error(`${labelOf(run, task)} has no log: ${cause ?? NOTES[outcome] ?? `it was ${outcome}`}.`);
  }
  const source = taskArn ? { taskArn } : await guessStream(run, runs, task, output);
  if (taskArn && outcome) {
    const state = outcome === "running" ? "is running" : outcome === "started" ? "was started" : `has ${outcome}`;
    scope.log.info(`${labelOf(run, task)}, from ${beginningOf(run)}, ${state}${cause ? `: ${cause}` : ""}.`);
  }
  const { context, properties } = await task.open(run.inputs);
  const follow = request.follow && outcome === "running";
  const found = await tasksByHand.printLog(
    { properties, run: { ...run, ...source }, print: output.printLog, follow },
    context,
  );
  if (found.exists) return 0;
  if (outcome !== "running") {
    throw new Error(`There is nothing in ${found.location}. The task has written no line, or its log has expired.`);
  }
  scope.log.info(`There is nothing in ${found.location}${follow ? "" : " yet. To wait for it, give --follow"}.`);
  return 0;
}
