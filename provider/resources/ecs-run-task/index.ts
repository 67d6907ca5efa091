// ECSRunTask as the local host loads it. No function bundles this file.
import { defineLifecycle, type AnyLifecycle, type Preview } from "../../lifecycle";
import { MAX_LAMBDA_TIMEOUT_SECONDS } from "./check";
import { checkComponent } from "./check-component";
import { loadDefinition } from "./definition";
import { inTemplate } from "./in-template";
import { MAX_LOCK_PAUSE_MS } from "./lock";
import { permissionsOf } from "./permissions";
import { MAX_TIMEOUT_SECONDS, type Properties } from "./properties";
import type { TaskData } from "./run";
import { shortName } from "./task-state";

/** Puts a word of a command in quotes if a shell would need them. */
const shellQuote = (word: string) =>
  /^([\w@%+=:,./-]+|\[(secret|unknown)\])$/.test(word) ? word : JSON.stringify(word);

function describeDuration({ startedAt = "", finishedAt = "" }: Partial<TaskData>): string {
  const seconds = Math.max(0, Math.round((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000));
  if (Number.isNaN(seconds)) return "";
  return seconds < 60 ? ` after ${seconds} s` : ` after ${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

function describeLogLocation({ logGroup, logStream }: Partial<TaskData>): string {
  if (!logStream) return "It has no log stream in CloudWatch.";
  return `Its log is in ${logGroup ? `log group ${logGroup}, ` : ""}stream ${logStream}.`;
}

function describeRun({ cluster, taskDefinition }: Properties, command: string[] | undefined): string {
  const words = [command ?? []].flat();
  const what = words.length ? `\`${words.map(shellQuote).join(" ")}\`` : shortName(taskDefinition);
  return `run ${what} in ${shortName(cluster)}`;
}

const preview: Preview<Properties, TaskData> = {
  create: (input) => describeRun(input, input.command),
  update: (input) => describeRun(input, input.command),
  delete: (input) => (input.onDelete ? describeRun(input, input.onDelete.command) : false),
  summary(operation, data) {
    const task = `${operation === "delete" ? "The onDelete task" : "The task"} ${data.taskArn ?? ""}`;
    const ending =
      data.exitCode === undefined ? "was started, and not waited for" : `exited with code ${data.exitCode}`;
    return `${task} ${ending}${describeDuration(data)}. ${describeLogLocation(data)}`;
  },
};

export const lifecycle: AnyLifecycle = defineLifecycle({
  ...inTemplate,
  check: checkComponent,
  preview,
  permissions: async (properties, context) => permissionsOf(properties, await loadDefinition(properties, context)),

  withTimeout(input, { seconds, mode }) {
    const limit = input.timeoutSeconds ?? (mode === "lambda" ? MAX_LAMBDA_TIMEOUT_SECONDS : MAX_TIMEOUT_SECONDS);
    return { ...input, timeoutSeconds: Math.min(seconds, limit) };
  },

  // Another task may have to end first. After the timeout, ECS takes up to three minutes to stop the task.
  maxSeconds: ({ timeoutSeconds, wait, lock }, operation) =>
    timeoutSeconds * (wait || operation === "delete" ? 2 : 1) + 300 + (lock ? MAX_LOCK_PAUSE_MS / 1000 : 0),
});

export { hooks } from "./hooks";
