import type * as CloudWatchLogs from "@aws-sdk/client-cloudwatch-logs";
import type { Task } from "@aws-sdk/client-ecs";
import { isNotFound, isTransient, messageOf, Pacer, perClient } from "../../aws";
import type { Context } from "../../lifecycle";
import { lazy } from "../../primitives";
import type { LogSource } from "./definition";
import { containerOf, shortName } from "./task-state";

const cloudWatchLogs = lazy(() => require("@aws-sdk/client-cloudwatch-logs") as typeof CloudWatchLogs);

/** The task is not watched while a page is read. */
const READ_TIMEOUT_MS = 2000;
const FAULTS_BEFORE_WARNING = 5;
const MAX_BACKWARD_PAGES = 25;

/** The quota can be as low as 10 calls a second. */
const pacerOf = perClient(() => new Pacer(8, 2));

export function logStreamOf({ logs, container }: LogSource, task: Task): string | undefined {
  if (!logs?.prefix) return logs && containerOf(task, container)?.runtimeId;
  return `${logs.prefix}/${container}/${shortName(task.taskArn ?? "")}`;
}

/** Why a container has no stream to read, and where to look instead. A driver's options may hold a secret. */
export function whyNoLogOf({ container, logDriver }: LogSource): string {
  if (logDriver === undefined || logDriver === "awslogs") return "";
  if (logDriver === "none") {
    return `No log lines: ${container} has no logConfiguration, so its output is not in CloudWatch. Add the awslogs driver.`;
  }
  return (
    `No log lines: ${container} uses the ${logDriver} log driver, and only awslogs is read. ` +
    "Look where its logConfiguration sends them, under the task's id."
  );
}

export interface LogLine {
  /** As the container wrote it, and so not fit to print. */
  text: string;
  timestamp: number;
}

export interface Page {
  lines: LogLine[];
  forward?: string;
  backward?: string;
}

/** What has gone wrong with reading a stream. */
export interface ReadFaults {
  /** How many reads in a row have failed. */
  faults: number;
  warned?: boolean;
  /** No read will ever work. */
  closed?: boolean;
}

type PageRequest = Pick<CloudWatchLogs.GetLogEventsRequest, "startFromHead" | "nextToken" | "limit">;

/** One stream in CloudWatch Logs. Reading never throws, and all faults together cost one warning. */
export class LogStream {
  private readonly client: CloudWatchLogs.CloudWatchLogsClient;

  constructor(
    private readonly context: Context,
    private readonly address: { group: string; name: string; region: string },
    private readonly state: ReadFaults,
  ) {
    // The next poll is the retry.
    this.client = context.client(cloudWatchLogs.CloudWatchLogsClient, {
      region: address.region,
      retryStrategy: null,
      maxAttempts: 1,
    });
  }

  get location(): string {
    return `log group ${this.address.group}, stream ${this.address.name}`;
  }

  /** Takes a turn within the quota that all tasks share, and returns the time at which it comes. */
  takeTurn(): number {
    return pacerOf(this.client).reserve(this.context.clock.now());
  }

  /** Undefined when the page is not to be had now. */
  async read(request: PageRequest): Promise<Page | undefined> {
    const { state } = this;
    try {
      const page = await this.getLogEvents(request);
      state.faults = 0;
      return page;
    } catch (error) {
      // The stream appears only with the first line.
      if (isNotFound(error)) return undefined;
      state.closed = !isTransient(error);
      state.faults++;
      if (!state.warned && (state.closed || state.faults >= FAULTS_BEFORE_WARNING)) {
        state.warned = true;
        this.context.log.warn(`Cannot show the task's output from ${this.location}: ${messageOf(error)}`);
      }
      return undefined;
    }
  }

  async readLast(count: number): Promise<LogLine[]> {
    const { clock } = this.context;
    let lines: LogLine[] = [];
    let nextToken: string | undefined;
    for (let pages = 0; pages < MAX_BACKWARD_PAGES && lines.length < count && !this.state.closed; pages++) {
      await clock.sleep(Math.max(0, this.takeTurn() - clock.now()));
      const page = await this.read({ startFromHead: false, nextToken, limit: count - lines.length });
      lines = [...(page?.lines ?? []), ...lines];
      // A page may be empty in mid-stream. The end is the token that was sent, coming back.
      if (!page || page.backward === nextToken) break;
      nextToken = page.backward;
    }
    return lines.slice(-count);
  }

  private async getLogEvents(request: PageRequest): Promise<Page> {
    const { group: logGroupName, name: logStreamName } = this.address;
    const abort = new AbortController();
    const reply = await Promise.race([
      this.client.send(new cloudWatchLogs.GetLogEventsCommand({ logGroupName, logStreamName, ...request }), {
        abortSignal: abort.signal,
      }),
      this.context.clock.sleep(READ_TIMEOUT_MS),
    ]);
    if (!reply) {
      abort.abort();
      throw Object.assign(new Error("CloudWatch Logs did not answer in time."), { name: "TimeoutError" });
    }
    // With `awslogs-multiline-pattern`, one event holds a whole stack trace.
    const lines = (reply.events ?? []).flatMap(({ message = "", timestamp = 0 }) =>
      message
        .trimEnd()
        .split("\n")
        .map((text) => ({ text, timestamp })),
    );
    return { lines, forward: reply.nextForwardToken, backward: reply.nextBackwardToken };
  }
}
