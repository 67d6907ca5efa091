import type { Preview } from "../../lifecycle";
import type { Properties } from "./properties";
import type { TaskData } from "./run";
import { shortName } from "./task-state";

/** As a shell would take it. */
const quoted = (word: string) => (/^([\w@%+=:,./-]+|\[secret\])$/.test(word) ? word : JSON.stringify(word));

function durationOf({ startedAt = "", finishedAt = "" }: TaskData): string {
  const seconds = Math.max(0, Math.round((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000));
  if (Number.isNaN(seconds)) return "";
  return seconds < 60 ? ` after ${seconds} s` : ` after ${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

function whereIsLog({ logGroup, logStream }: TaskData): string {
  if (!logStream) return "It has no log stream in CloudWatch.";
  return `Its log is in ${logGroup ? `log group ${logGroup}, ` : ""}stream ${logStream}.`;
}

export const preview: Preview<Properties, TaskData> = {
  action(operation, { cluster, taskDefinition, command, onDelete }) {
    if (operation === "delete" && !onDelete) return undefined;
    const words = [(operation === "delete" ? onDelete?.command : command) ?? []].flat();
    const what = words.length ? `\`${words.map(quoted).join(" ")}\`` : shortName(taskDefinition);
    return `run ${what} in ${shortName(cluster)}`;
  },
  summary(operation, data) {
    const task = `${operation === "delete" ? "The onDelete task" : "The task"} ${data.taskArn}`;
    const ending =
      data.exitCode === undefined ? "was started, and not waited for" : `exited with code ${data.exitCode}`;
    return `${task} ${ending}${durationOf(data)}. ${whereIsLog(data)}`;
  },
};

export { keys } from "./hooks";
export { ecsRunTask as lifecycle } from "./lifecycle";
