import type { Task } from "@aws-sdk/client-ecs";
import { isNotFound, isPassing, messageOf } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import type { Definition } from "./definition";
import { LogStream, logStreamOf, type Page, type PageRequest } from "./log-stream";
import { hasStarted } from "./verdict";

const LIVE_LINES = 500;
/** Past the live lines, the newest one is shown this often, as a sign of life. */
const SAMPLE_EVERY_MS = 30_000;
/** How long a success waits for lines that are there but not shown yet. */
const LAST_LINES_MS = 500;
const TAIL_LINES = 20;
const TAIL_PAGES = 12;
/** The last lines can arrive after the task has stopped. */
const LATE_LINES_PAUSES_MS = [2000, 1000, 1000];
const SLOW_MS = 500;
const FAULTS_BEFORE_WARNING = 5;

/** How far a log has been shown. */
export interface LogCursor {
  token?: string;
  shown: number;
  /** When to read next. */
  dueAt?: number;
  /** How many reads in a row have failed. */
  faults: number;
  warned?: boolean;
  /** No read will ever work. */
  closed?: boolean;
}

/** How long to leave a log alone after a read. A slow one gets a rest, so that the task is watched most of the time. */
function restAfter(tookMs: number, { shown, faults }: LogCursor): number {
  if (shown > LIVE_LINES) return SAMPLE_EVERY_MS;
  return tookMs > SLOW_MS ? tookMs * 3 : Math.min(faults, 10) * 250;
}

/** Shows one container's log. That is a courtesy: it never fails a deployment, and hardly keeps a verdict waiting. */
export class TaskLog {
  private constructor(
    private readonly stream: LogStream,
    private readonly cursor: LogCursor,
    private readonly context: Context,
  ) {}

  /** Undefined unless the container has started, and logs to CloudWatch. */
  static of(task: Task, definition: Definition, cursor: LogCursor, context: Context): TaskLog | undefined {
    const { logs, container } = definition;
    const name = logStreamOf(definition, task);
    if (!logs || !name || !hasStarted(task, container)) return undefined;
    return new TaskLog(new LogStream(context, logs.group, name, logs.region), cursor, context);
  }

  get place(): string {
    return `log group ${this.stream.group}, stream ${this.stream.name}`;
  }

  /** Shows one page of new lines, if it is this task's turn. Returns whether there may be more. */
  async showMore(): Promise<boolean> {
    const { cursor, context } = this;
    if (cursor.closed || this.untilDue() > 0) return false;
    const { token } = cursor;
    const began = context.clock.now();
    await (cursor.shown > LIVE_LINES ? this.showNewest() : this.showNext());

    const took = context.clock.now() - began;
    cursor.dueAt = this.stream.takeTurn() + restAfter(took, cursor);
    return cursor.token !== token || cursor.faults > 0;
  }

  /** Shows what the task wrote last, as far as that takes no more than a moment. */
  async showRest(): Promise<void> {
    const { clock } = this.context;
    const until = clock.now() + LAST_LINES_MS;
    while (!this.cursor.closed && clock.now() + this.untilDue() <= until) {
      await clock.sleep(this.untilDue());
      // A timer may wake a moment early.
      this.cursor.dueAt = 0;
      if (!(await this.showMore())) return;
    }
  }

  /** The end of a failure's message: the last lines, and where the rest are. */
  async tail(): Promise<string[]> {
    for (const pause of LATE_LINES_PAUSES_MS) {
      if (this.cursor.closed) break;
      await this.context.clock.sleep(pause);
      const lines = await this.lastLines();
      if (lines.length) return [`Last lines of ${this.place}:`, ...lines.map((line) => `  ${line}`)];
    }
    return [`Its output, if any, is in ${this.place}.`];
  }

  private async lastLines(): Promise<string[]> {
    const { clock } = this.context;
    const lines: string[] = [];
    let nextToken: string | undefined;
    for (let pages = 0; pages < TAIL_PAGES && lines.length < TAIL_LINES; pages++) {
      await clock.sleep(Math.max(0, this.stream.takeTurn() - clock.now()));
      const page = await this.read({ startFromHead: false, nextToken, limit: TAIL_LINES - lines.length });
      // A page may be empty in mid-stream. The end is the token that was sent, coming back.
      lines.unshift(...(page?.lines ?? []));
      if (!page || page.backward === nextToken) break;
      nextToken = page.backward;
    }
    return lines;
  }

  private untilDue(): number {
    this.cursor.dueAt ??= this.stream.takeTurn();
    return Math.max(0, this.cursor.dueAt - this.context.clock.now());
  }

  private async showNext(): Promise<void> {
    const { cursor, context } = this;
    const room = LIVE_LINES - cursor.shown;
    const page = await this.read({ startFromHead: true, nextToken: cursor.token, limit: room + 1 });
    if (!page) return;
    for (const line of page.lines.slice(0, room)) if (line) context.log.progress(line);
    cursor.token = page.forward;
    cursor.shown += page.lines.length;
    if (cursor.shown > LIVE_LINES) {
      context.log.info(`Lines after the first ${LIVE_LINES} are left out. All are in ${this.place}.`);
    }
  }

  private async showNewest(): Promise<void> {
    const page = await this.read({ startFromHead: false, limit: 1 });
    if (!page || page.forward === this.cursor.token) return;
    for (const line of page.lines) this.context.log.progress(`… ${line}`);
    this.cursor.token = page.forward;
  }

  /** Undefined when the page is not to be had now. All trouble with one log costs one warning. */
  private async read(request: PageRequest): Promise<Page | undefined> {
    const { cursor } = this;
    try {
      const page = await this.stream.read(request);
      cursor.faults = 0;
      return page;
    } catch (error) {
      // The stream appears only with the first line.
      if (isNotFound(error)) return undefined;
      cursor.closed = !isPassing(error);
      cursor.faults++;
      if (!cursor.warned && (cursor.closed || cursor.faults >= FAULTS_BEFORE_WARNING)) {
        cursor.warned = true;
        this.context.log.warn(`Cannot show the task's output from ${this.place}: ${messageOf(error)}`);
      }
      return undefined;
    }
  }
}
