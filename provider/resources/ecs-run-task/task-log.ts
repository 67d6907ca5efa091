import type { Task } from "@aws-sdk/client-ecs";
import type { Context } from "../../lifecycle";
import { shorten } from "../../primitives";
import type { LogSource } from "./definition";
import { endsInCause, excerptOf } from "./log-ending";
import { LogStream, logStreamOf, type LogLine, type ReadFaults } from "./log-stream";
import { hasStarted } from "./task-state";

/** The first lines are shown as they arrive, and the last when the task ends. Those in between are only counted. */
const FIRST_LINES = 1000;
const LAST_LINES = 1000;
const MAX_LINE_LENGTH = 500;
/** After the first lines, the newest line is shown this often, so that the user sees that the task is still working. */
const SAMPLE_EVERY_MS = 30_000;
/** The last lines can arrive after the task has stopped, so we wait this long for the cause of a failure. */
const LATE_LINES_MS = 17_000;
/** After a task has ended, we wait this long for a read that returns lines. */
const WAIT_AFTER_SUCCESS_MS = 500;
const WAIT_AFTER_FAILURE_MS = 5000;
const SLOW_READ_MS = 500;
/** How many of the newest lines are kept, and how many of those stay in Pulumi's summary after a success. */
const KEPT_LINES = 50;
const SUMMARY_LINES = 5;

/** How far a log has been read. */
export interface LogCursor extends ReadFaults {
  token?: string;
  /** How many lines lie before the token. */
  shown: number;
  /** The earliest time for the next read, given the quota, any failed reads and any slow reply. */
  dueAt?: number;
  /** While the task runs, we do not read before this time. The pause grows while the log is quiet. */
  idleUntil?: number;
  /** When a read last brought lines. */
  receivedAt?: number;
  /** The newest lines that are not empty, as they are printed. */
  newest?: LogLine[];
  sampledAt?: number;
}

/**
 * Shows one container's log. It never fails a deployment, and delays a successful one only briefly.
 * The private methods have a #, which lets the bundler shorten their names in a function's code.
 */
export class TaskLog {
  private constructor(
    private readonly stream: LogStream,
    private readonly cursor: LogCursor,
    private readonly context: Context,
  ) {}

  /** Undefined unless the container has started, and logs to CloudWatch. */
  static of(task: Task, source: LogSource, cursor: LogCursor, context: Context): TaskLog | undefined {
    const name = logStreamOf(source, task);
    if (!source.logs || !name || !hasStarted(task, source.container)) return undefined;
    return new TaskLog(new LogStream(context, { ...source.logs, name }, cursor), cursor, context);
  }

  /** Reads one page if that is due, which is less often the longer the log has been quiet. */
  async showNewLines(): Promise<void> {
    const { cursor } = this;
    const now = this.context.clock.now();
    if (cursor.closed || now < (cursor.idleUntil ?? 0) || this.#msUntilDue() > 0) return;
    cursor.receivedAt ??= now;
    await this.#readPage();
    cursor.idleUntil = now + Math.min(Math.max(750, (now - cursor.receivedAt) / 4), 5000);
  }

  /** Shows the lines that have arrived by now, and leaves the last few in Pulumi's summary. */
  async finishAfterSuccess(): Promise<void> {
    const complete = await this.#readToEnd(WAIT_AFTER_SUCCESS_MS);
    if (this.cursor.shown > FIRST_LINES) this.#showLast(await this.stream.readLast(LAST_LINES), complete);
    const last = this.cursor.newest?.slice(-SUMMARY_LINES).map(({ text }) => text);
    if (last?.length) this.context.log.info(["Last lines:", ...last].join("\n  "));
  }

  /**
   * Shows the rest of the lines, late ones too, and returns the end of the failure's message.
   *
   * @param headline Is shown while that message waits for late lines.
   */
  async finishAfterFailure(headline: string, endedAt?: Date): Promise<string> {
    const { cursor, context } = this;
    const began = context.clock.now();
    let complete = await this.#readToEnd(WAIT_AFTER_FAILURE_MS);
    context.log.progress(headline);
    // If we neither reached the end nor had a failed read, the log is too long to count in time. Its last lines are
    // then read backwards from the end.
    while ((complete || cursor.faults) && !cursor.closed && context.clock.now() - began < LATE_LINES_MS) {
      const before = cursor.shown;
      await context.clock.sleep(1000);
      complete = await this.#readToEnd(WAIT_AFTER_FAILURE_MS);
      if (complete && cursor.shown === before && endsInCause(cursor.newest ?? [], endedAt?.getTime() ?? began)) break;
    }

    const last = await this.stream.readLast(LAST_LINES);
    this.#showLast(last, complete);
    if (!last.length) return `Its output, if any, is in ${this.stream.location}.`;
    return [`Last lines of ${this.stream.location}:`, ...excerptOf(last).map((text) => this.#printable(text))].join(
      "\n  ",
    );
  }

  /**
   * Reads on, and returns whether it reached the end in time. New lines restart the wait, unless the log is already too
   * long to be shown whole.
   */
  async #readToEnd(waitMs: number): Promise<boolean> {
    const { cursor } = this;
    const { clock } = this.context;
    let until = clock.now() + waitMs;
    while (!cursor.closed && clock.now() + this.#msUntilDue() <= until) {
      await clock.sleep(this.#msUntilDue());
      const { token, shown } = cursor;
      await this.#readPage();
      if (cursor.token === token && !cursor.faults) return true;
      if (cursor.shown > shown && shown <= FIRST_LINES + LAST_LINES) until = clock.now() + waitMs;
    }
    return false;
  }

  #msUntilDue(): number {
    this.cursor.dueAt ??= this.stream.reserveRead();
    return Math.max(0, this.cursor.dueAt - this.context.clock.now());
  }

  async #readPage(): Promise<void> {
    const { cursor } = this;
    const { clock } = this.context;
    const began = clock.now();
    const page = await this.stream.read({ startFromHead: true, nextToken: cursor.token });
    // After a slow reply we pause for longer, so that most of the time is left for polling the task.
    const tookMs = clock.now() - began;
    cursor.dueAt = this.stream.reserveRead() + (tookMs > SLOW_READ_MS ? tookMs * 3 : Math.min(cursor.faults, 10) * 250);
    if (!page) return;
    cursor.token = page.forward;
    this.#showFirst(page.lines);
  }

  #showFirst(lines: LogLine[]): void {
    const { cursor } = this;
    const { clock, log } = this.context;
    const newest = lines.at(-1);
    if (!newest) return;
    this.#show(lines.slice(0, Math.max(0, FIRST_LINES - cursor.shown)));
    cursor.shown += lines.length;
    cursor.receivedAt = clock.now();
    this.#keepNewest(lines);
    if (cursor.shown <= FIRST_LINES) return;

    const latest = this.#printable(newest.text);
    this.context.showLatest?.(latest);
    if (cursor.sampledAt === undefined)
      log.progress("The first 1,000 lines are shown. The last 1,000 follow at the end.");
    else if (clock.now() - cursor.sampledAt >= SAMPLE_EVERY_MS) log.progress(`… ${latest}`);
    else return;
    cursor.sampledAt = clock.now();
  }

  /** @param complete Whether all lines have been counted. */
  #showLast(lines: LogLine[], complete: boolean): void {
    const unshown = this.cursor.shown - FIRST_LINES;
    if (unshown <= 0) return;
    const last = lines.slice(-unshown);
    if (unshown > last.length || !complete) {
      const count = `${complete ? "" : "At least "}${(unshown - last.length).toLocaleString("en")}`;
      this.context.log.info(`${count} lines are left out. All are in ${this.stream.location}.`);
    }
    this.#show(last);
    this.#keepNewest(lines);
  }

  #keepNewest(lines: LogLine[]): void {
    const { cursor } = this;
    const added = lines.slice(-KEPT_LINES).map(({ text, timestamp }) => ({ text: this.#printable(text), timestamp }));
    cursor.newest = [...(cursor.newest ?? []), ...added].filter(({ text }) => text).slice(-KEPT_LINES);
  }

  #show(lines: LogLine[]): void {
    for (const { text } of lines) {
      const line = this.#printable(text);
      if (line) this.context.log.progress(line);
    }
  }

  /** Secrets are masked before the line is shortened, since the cut could otherwise leave half of a secret. */
  #printable(text: string): string {
    return shorten(this.context.redact(text).trimEnd().replaceAll("\n", " "), MAX_LINE_LENGTH);
  }
}
