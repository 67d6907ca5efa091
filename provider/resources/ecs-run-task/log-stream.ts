import type * as CloudWatchLogs from "@aws-sdk/client-cloudwatch-logs";
import type { Task } from "@aws-sdk/client-ecs";
import { isNotFound, isTransient, messageOf, RateLimiter, perClient } from "../../aws";
import type { Context } from "../../lifecycle";
import { lazy } from "../../primitives";
import type { LogSource } from "./definition";
import { containerOf, shortName } from "./task-state";

const cloudWatchLogs = lazy(() => require("@aws-sdk/client-cloudwatch-logs") as typeof CloudWatchLogs);

/** This is short, since the task's status is not polled while a page is read. */
const READ_TIMEOUT_MS = 2000;
const FAILED_READS_BEFORE_WARNING = 5;
const MAX_BACKWARD_PAGES = 25;

/** The quota can be as low as 10 calls a second. */
const rateLimiterOf = perClient(() => new RateLimiter(8, 2));

export function logStreamOf({ logs, container }: LogSource, task: Task): string | undefined {
  if (!logs?.prefix) return logs && containerOf(task, container)?.runtimeId;
  return `${logs.prefix}/${container}/${shortName(task.taskArn ?? "")}`;
}

/** Says why a container has no stream to read. It never quotes the log driver's options, which may hold a secret. */
export function explainMissingLog({ container, logDriver }: LogSource): string {
  if (logDriver === undefined || logDriver === "awslogs") return "";
  if (logDriver === "none") {
    return `No log lines: ${container} has no logConfiguration. Add the awslogs driver.`;
  }
  return (
    `No log lines: ${container} uses the ${logDriver} log driver, and only awslogs is read. ` +
    "Look where its logConfiguration sends them, under the task's id."
  );
}

export interface LogLine {
  /** The raw text, which must be redacted before it is printed. */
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

/** One stream in CloudWatch Logs. Reading never throws, and prints at most one warning however often it fails. */
export class LogStream {
  private readonly client: CloudWatchLogs.CloudWatchLogsClient;

  constructor(
    private readonly context: Context,
    private readonly address: { group: string; name: string; region: string },
    private readonly state: ReadFaults,
  ) {
    // The client does not retry, since the next poll reads again anyway.
    this.client = context.client(cloudWatchLogs.CloudWatchLogsClient, {
      region: address.region,
      retryStrategy: null,
      maxAttempts: 1,
    });
  }

  get location(): string {
    return `log group ${this.address.group}, stream ${this.address.name}`;
  }

  /** Reserves one read within the quota that all tasks share, and returns the time at which it may be made. */
  reserveRead(): number {
    return rateLimiterOf(this.client).reserve(this.context.clock.now());
  }

  /** Reads one page. Returns undefined if the stream does not exist yet, or if the read fails. */
  async read(request: PageRequest): Promise<Page | undefined> {
    const { state } = this;
    try {
      const page = await this.#getLogEvents(request);
      state.faults = 0;
      return page;
    } catch (error) {
      // The stream appears only with the first line.
      if (isNotFound(error)) return undefined;
      state.closed = !isTransient(error);
      state.faults++;
      if (!state.warned && (state.closed || state.faults >= FAILED_READS_BEFORE_WARNING)) {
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
      await clock.sleep(Math.max(0, this.reserveRead() - clock.now()));
      const page = await this.read({ startFromHead: false, nextToken, limit: count - lines.length });
      lines = [...(page?.lines ?? []), ...lines];
      // A page in the middle of a stream may be empty. At the end, CloudWatch Logs returns the token that it was sent.
      if (!page || page.backward === nextToken) break;
      nextToken = page.backward;
    }
    return lines.slice(-count);
  }

  async #getLogEvents(request: PageRequest): Promise<Page> {
    const input = { logGroupName: this.address.group, logStreamName: this.address.name, ...request };
    const abort = new AbortController();
    const reply = await Promise.race([
      this.client.send(new cloudWatchLogs.GetLogEventsCommand(input), {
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
