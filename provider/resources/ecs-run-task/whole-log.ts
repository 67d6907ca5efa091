// Reads a task's log for the `task` command. Unlike a deployment, that wants every line whole, and an error if it cannot.
import { CloudWatchLogsClient, GetLogEventsCommand, paginateDescribeLogStreams } from "@aws-sdk/client-cloudwatch-logs";
import { isNotFound, isTransient } from "../../aws";
import type { Context } from "../../lifecycle";
import { definitionFor, type RunFacts } from "./inspect-run";
import { explainMissingLog, logStreamOf } from "./log-stream";
import type { Properties } from "./properties";
import { hasEnded, shortName } from "./task-state";
import { describeTask } from "./tasks";
import { verdictOf } from "./verdict";

const POLL_MS = 1000;
/** The last lines can arrive after a task has ended, so a log is complete only once it has been quiet for this long. */
const QUIET_MS = 3000;
/** CloudWatch Logs may take this long to update the time of a stream's last event. */
const STREAM_LAG_MS = 3_600_000;

export interface LogRequest {
  properties: Properties;
  run: RunFacts & { taskArn: string };
  /** Gets whole lines, with their secrets masked. */
  print: (text: string) => void;
  /** Reads on until the command has ended, or until this function says so. */
  follow?: boolean | (() => boolean);
}

/** Prints a log from its first line on. Returns where it is, and whether that stream exists. */
export async function printLog(
  { properties, run, print, follow }: LogRequest,
  context: Context,
): Promise<{ location: string; exists: boolean }> {
  const { clock } = context;
  const definition = await definitionFor(properties, run.taskDefinition, context);
  const logGroupName = run.logGroup ?? definition.logs?.group;
  if (!logGroupName) throw new Error(explainMissingLog(definition) || "The container has no log group.");
  const client = context.client(CloudWatchLogsClient, { region: definition.logs?.region ?? context.region });
  let logStreamName = run.logStream ?? logStreamOf(definition, { taskArn: run.taskArn });
  let nextToken: string | undefined;

  /** Returns whether there were new lines. At the end of a stream, the token that was sent comes back. */
  async function readOn(): Promise<boolean> {
    let hasRead = false;
    while (logStreamName) {
      const request = { logGroupName, logStreamName, nextToken, startFromHead: true };
      const { events = [], nextForwardToken } = await client.send(new GetLogEventsCommand(request));
      if (events.length) print(events.map(({ message = "" }) => `${context.redact(message).trimEnd()}\n`).join(""));
      hasRead ||= events.length > 0;
      if (nextForwardToken === nextToken) break;
      nextToken = nextForwardToken;
    }
    return hasRead;
  }

  async function isOver(): Promise<boolean> {
    if (typeof follow === "function" && logStreamName) return follow();
    const task = await describeTask(context, properties.cluster, run.taskArn);
    // Without a prefix, the stream is named for the container's runtime id, which it gets when it starts.
    logStreamName ??= task && logStreamOf(definition, task);
    if (typeof follow === "function") return follow();
    return !task || hasEnded(task, definition.container) || verdictOf(task, definition) !== undefined;
  }

  // The stream appears only with its first line.
  const orFalse = (error: unknown) => {
    if (isNotFound(error) || (follow && isTransient(error))) return false;
    throw new Error(`Cannot read log group ${logGroupName}`, { cause: error });
  };
  let busyAt = clock.now();
  for (;;) {
    if (follow && !(await isOver().catch(orFalse))) busyAt = clock.now();
    if (await readOn().catch(orFalse)) busyAt = clock.now();
    if (!follow || clock.now() - busyAt >= QUIET_MS) break;
    await clock.sleep(POLL_MS);
  }
  const location = `log group ${logGroupName}${logStreamName ? `, stream ${logStreamName}` : ""}`;
  return { location, exists: nextToken !== undefined };
}

/** The container's streams that began within `timeoutSeconds` after a time, oldest first. Other tasks may have written them. */
export async function findStreamsSince(
  properties: Properties,
  since: number,
  context: Context,
): Promise<{ logGroup: string; streams: { id: string; logStream: string; time: string }[] }> {
  const definition = await definitionFor(properties, undefined, context);
  const { logs, container } = definition;
  if (!logs) throw new Error(explainMissingLog(definition) || "The container has no log group.");
  const client = context.client(CloudWatchLogsClient, { region: logs.region });
  const prefix = logs.prefix ? `${logs.prefix}/${container}/` : "";
  const streams = [];
  // A prefix cannot be combined with this order, and the order saves reading the streams of all earlier years.
  const request = { logGroupName: logs.group, orderBy: "LastEventTime", descending: true } as const;
  for await (const { logStreams = [] } of paginateDescribeLogStreams({ client }, request)) {
    for (const { logStreamName: logStream = "", creationTime = 0 } of logStreams) {
      const isInTime = creationTime >= since && creationTime <= since + properties.timeoutSeconds * 1000;
      if (!isInTime || !logStream.startsWith(prefix)) continue;
      streams.push({ id: shortName(logStream), logStream, time: new Date(creationTime).toISOString() });
    }
    if ((logStreams.at(-1)?.lastEventTimestamp ?? Infinity) < since - STREAM_LAG_MS) break;
  }
  return { logGroup: logs.group, streams: streams.sort((a, b) => a.time.localeCompare(b.time)) };
}
