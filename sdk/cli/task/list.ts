import { messageOf } from "../../../provider/aws";
import { shorten } from "../../../provider/primitives";
import type { stateReader } from "../../../provider/pulumi";
import { tasksByHand } from "../../../provider/resources";
import type { Request } from "./arguments";
import { withTask, type DeployedTask, type Output } from "./deployed-task";
import { beginningOf, runsOf, taskIdOf, type Listings, type TaskRun } from "./runs";
import type { StoredTask } from "./stack-state";

const LATEST_RUNS = 5;

export const NOTES: Partial<Record<string, string>> = {
  pending: "a deployment has set out to run it, and has started no task so far",
  interrupted: "its deployment stored no result, and ECS does not know its task",
};

function jsonOf(run: TaskRun, now: number) {
  const { number, kind, outcome, oncePer, startedAt, exitCode, cause, command, taskArn, taskDefinition } = run;
  const finishedAt = /^(succeeded|failed)$/.test(outcome) ? run.time : undefined;
  const milliseconds = (outcome === "running" ? now : Date.parse(finishedAt ?? "")) - Date.parse(startedAt ?? "");
  const seconds = Number.isNaN(milliseconds) ? undefined : Math.max(0, Math.round(milliseconds / 1000));
  const [time, { logGroup, logStream }] = [beginningOf(run), run];
  const ofTask = { taskArn, taskDefinition, command: kind === "deployment" ? undefined : command, logGroup, logStream };
  return { number, kind, outcome, oncePer, time, startedAt, finishedAt, seconds, exitCode, cause, ...ofTask };
}

type Row = ReturnType<typeof jsonOf>;

/** Masks each text in a value, before a part of it is cut out or escaped. */
const masked = <Value>(value: Value, mask: (text: string) => string) =>
  JSON.parse(JSON.stringify(value), (_, it: unknown) => (typeof it === "string" ? mask(it) : it)) as Value;

async function describeTask(task: DeployedTask, listings: Listings, { mask }: Output) {
  const { name, urn, inputs, scope } = task;
  const runs = (await runsOf(task, listings)).map((run) => jsonOf(run, scope.deployment.clock.now()));
  return { name, urn, ...inputs.target, runs: masked(runs, (text) => mask(scope.secrets.redact(text))) };
}

function cellsOf(run: Row): string[] {
  const { number, kind, outcome, oncePer, time, seconds, cause, command = [], taskDefinition = "" } = run;
  const values = oncePer?.map((it) => (typeof it === "string" ? it : JSON.stringify(it))).join(", ");
  const minutes = seconds && seconds >= 60 ? `${Math.floor(seconds / 60)} min ` : "";
  return [
    String(number ?? (kind === "deployment" ? "earlier" : kind)),
    shorten(values || tasksByHand.shortName(taskDefinition), 60),
    outcome,
    time.replace(/T(.{8}).*/, " $1"),
    seconds === undefined ? "" : `${minutes}${seconds % 60} s`,
    taskIdOf(run).slice(0, 8),
    [command.join(" "), cause ?? NOTES[outcome]].filter(Boolean).join(": "),
  ].map((cell) => cell.replace(/\s+/g, " "));
}

function tableOf(runs: Row[]): string {
  if (!runs.length) return "  No runs.";
  const rows = [["RUN", "RELEASE", "OUTCOME", "TIME (UTC)", "DURATION", "TASK", ""], ...runs.map(cellsOf)];
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) => `  ${row.map((cell, at) => cell.padEnd(widthOf(at))).join("  ")}`.trimEnd()).join("\n");
}

/** A task that cannot be reached, as in another account, fails the command and leaves the others listed. */
export async function list(
  deployment: stateReader.Deployment,
  tasks: StoredTask[],
  { json, name }: Request,
  output: Output,
): Promise<number> {
  const listings: Listings = new Map();
  const results = await Promise.all(
    tasks.map((task) =>
      withTask(deployment, task, (it) => describeTask(it, listings, output)).catch((error: unknown) => {
        output.note(`${task.name}: ${messageOf(error)}`);
        return undefined;
      }),
    ),
  );
  const described = results.filter((it) => it !== undefined);
  const blocks = described.map(({ name: own, urn, account, region, runs }) => {
    const title = tasks.filter((it) => it.name === own).length > 1 ? urn : own;
    const shown = runs.filter((run, at) => name ?? (at >= runs.length - LATEST_RUNS || run.outcome === "running"));
    return `${title} (${account ?? ""}, ${region ?? ""})\n${tableOf(shown)}\n`;
  });
  output.print(json ? `${JSON.stringify(described, undefined, 2)}\n` : blocks.join("\n"));
  if (!tasks.length) output.note("The stack has no task that a deployment has set out to run.");
  return described.length === tasks.length ? 0 : 1;
}
