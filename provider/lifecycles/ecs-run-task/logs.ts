import { CloudWatchLogsClient, GetLogEventsCommand, type GetLogEventsRequest } from "@aws-sdk/client-cloudwatch-logs";
import type { Task } from "@aws-sdk/client-ecs";
import { perClient } from "../../aws/clients";
import { isNotFound, isPassing, messageOf } from "../../aws/errors";
import { Pacer } from "../../aws/pacing";
import type { Context } from "../../lifecycle/context";
import { shorten } from "../../lifecycle/text";
import type { Definition } from "./definition";
import { shortName } from "./tasks";
import { containerOf } from "./verdict";

const LIVE_LINES = 500;
const LINE_LENGTH = 500;
/** Past the live lines, the newest one is shown this often, as a sign of life. */
const SAMPLE_EVERY_MS = 30_000;
/** The last lines can arrive after the task has stopped. */
const LATE_LINES_MS = 2000;

/** How far a log has been shown. */
export interface LogCursor {
  token?: string;
  shown: number;
  /** This task's next turn within the quota. */
  dueAt: number;
  unreadable?: boolean;
}

export function logStreamOf({ logs, container }: Definition, task: Task): string | undefined {
  if (!logs?.prefix) return logs && containerOf(task, container)?.runtimeId;
  return `${logs.prefix}/${container}/${shortName(task.taskArn ?? "")}`;
}

/** The quota can be as low as 10 calls a second. */
const pacerOf = perClient(() => new Pacer(8, 2));

/** One container's log. Reading it is a courtesy: it never fails a deployment, and never keeps a verdict waiting. */
export class TaskLog {
  private readonly client: CloudWatchLogsClient;

  constructor(
    private readonly context: Context,
    private readonly stream: { region: string; group: string; name: string },
    private readonly cursor: LogCursor,
  ) {
    // The next poll is the retry.
    this.client = context.client(CloudWatchLogsClient, { region: stream.region, retryStrategy: null, maxAttempts: 1 });
  }

  get place(): string {
    return `log group ${this.stream.group}, stream ${this.stream.name}`;
  }

  /** Shows one page of new lines, if it is this task's turn. Returns whether there may be more. */
  async showMore(): Promise<boolean> {
    const { cursor, context } = this;
    if (cursor.unreadable || context.clock.now() < cursor.dueAt) return false;
    if (cursor.shown > LIVE_LINES) {
      const { lines = [], forward } = (await this.page({ startFromHead: false, limit: 1 })) ?? {};
      if (forward !== cursor.token) for (const line of lines) context.log.progress(`… ${line}`);
      Object.assign(cursor, { token: forward, dueAt: this.turn() + SAMPLE_EVERY_MS });
      return false;
    }

    const room = LIVE_LINES - cursor.shown;
    const page = await this.page({ startFromHead: true, nextToken: cursor.token, limit: room + 1 });
    const { lines = [], forward = cursor.token } = page ?? {};
    for (const line of lines.slice(0, room)) context.log.progress(line);
    if (lines.length > room)
      context.log.info(`Lines after the first ${LIVE_LINES} are left out. All are in ${this.place}.`);
    const moved = forward !== cursor.token;
    const pause = lines.length > room ? SAMPLE_EVERY_MS : 0;
    Object.assign(cursor, { token: forward, shown: cursor.shown + lines.length, dueAt: this.turn() + pause });
    return moved;
  }

  /** Shows what the task wrote last, as far as that takes no more than a moment. */
  async showRest(): Promise<void> {
    const { clock } = this.context;
    const until = clock.now() + 250;
    while (!this.cursor.unreadable && Math.max(clock.now(), this.cursor.dueAt) <= until) {
      await clock.sleep(Math.max(0, this.cursor.dueAt - clock.now()));
      this.cursor.dueAt = 0;
      if (!(await this.showMore())) return;
    }
  }

  /** The last lines of a task that has just failed. */
  async tail(count: number): Promise<string[]> {
    const { clock } = this.context;
    if (!this.cursor.unreadable) await clock.sleep(LATE_LINES_MS);
    const lines: string[] = [];
    let nextToken: string | undefined;
    // A page may be empty in mid-stream.
    for (let pages = 0; pages < 10 && lines.length < count && !this.cursor.unreadable; pages++) {
      await clock.sleep(this.turn() - clock.now());
      const page = await this.page({ startFromHead: false, nextToken, limit: count - lines.length });
      if (!page) continue;
      lines.unshift(...page.lines);
      if (page.backward === nextToken) break;
      nextToken = page.backward;
    }
    return lines;
  }

  private turn(): number {
    return pacerOf(this.client).reserve(this.context.clock.now());
  }

  private async page(options: Partial<GetLogEventsRequest>) {
    const { context, stream } = this;
    try {
      const command = new GetLogEventsCommand({ logGroupName: stream.group, logStreamName: stream.name, ...options });
      const { events = [], ...tokens } = await this.client.send(command, { requestTimeout: 2000 });
      const lines = events.map(({ message = "" }) =>
        shorten(context.redact(message).trimEnd().replaceAll("\n", " "), LINE_LENGTH),
      );
      return { lines, forward: tokens.nextForwardToken, backward: tokens.nextBackwardToken };
    } catch (error) {
      // The stream appears only with the first line.
      if (isNotFound(error) || (isPassing(error) && messageOf(error).includes("Throttl"))) return undefined;
      this.cursor.unreadable = true;
      context.log.warn(`Cannot show the task's output from ${this.place}: ${messageOf(error)}`);
      return undefined;
    }
  }
}
