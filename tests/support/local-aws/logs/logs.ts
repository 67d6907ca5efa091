import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import { LogStream } from "./log-stream";

/** The log groups of one account and region. A group exists once it is created, or something has a stream in it. */
export class Logs {
  /** How many empty pages GetLogEvents gives before each real one. */
  emptyPages = 0;
  /** The most lines in a page, whatever the `limit`. */
  pageSize = 10_000;
  private readonly groups = new Map<string, Map<string, LogStream>>();

  constructor(private readonly clock: Clock) {}

  get groupNames(): string[] {
    return [...this.groups.keys()];
  }

  createGroup(group: string): void {
    if (this.groups.has(group))
      throw new AwsError("ResourceAlreadyExistsException", "The specified log group already exists");
    this.groups.set(group, new Map());
  }

  deleteGroup(group: string): void {
    if (!this.groups.delete(group))
      throw new AwsError("ResourceNotFoundException", "The specified log group does not exist.");
  }

  /** Adds lines now, to a stream that belongs to no task. */
  write(group: string, name: string, lines: { length: number; at(index: number): string | undefined }): void {
    const stream = this.groups.get(group)?.get(name) ?? new LogStream(() => this.clock.now());
    stream.append(this.clock.now(), lines.length, (index) => lines.at(index) ?? "");
    this.attach(group, name, stream);
  }

  attach(group: string, name: string, stream: LogStream): void {
    this.groups.set(group, (this.groups.get(group) ?? new Map<string, LogStream>()).set(name, stream));
  }

  /** The streams that have a line by now, as DescribeLogStreams orders them by their last event, newest first. */
  describe(group: string): { logStreamName: string; creationTime: number; lastEventTimestamp: number }[] {
    const streams = this.groups.get(group);
    if (!streams) throw new AwsError("ResourceNotFoundException", "The specified log group does not exist.");
    const described = [...streams].flatMap(([logStreamName, stream]) => {
      const count = stream.countUpTo(stream.horizon() ?? -Infinity);
      if (!count) return [];
      const [creationTime, lastEventTimestamp] = [stream.event(0).timestamp, stream.event(count - 1).timestamp];
      return { logStreamName, creationTime, lastEventTimestamp };
    });
    return described.sort((a, b) => b.lastEventTimestamp - a.lastEventTimestamp);
  }

  open(group: string, name: string): { stream: LogStream; horizon: number } {
    const stream = this.groups.get(group)?.get(name);
    const horizon = stream?.horizon();
    if (stream && horizon !== undefined) return { stream, horizon };
    const missing = this.groups.has(group) ? "stream" : "group";
    throw new AwsError("ResourceNotFoundException", `The specified log ${missing} does not exist.`);
  }
}
