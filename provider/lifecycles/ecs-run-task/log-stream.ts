import { CloudWatchLogsClient, GetLogEventsCommand, type GetLogEventsRequest } from "@aws-sdk/client-cloudwatch-logs";
import type { Task } from "@aws-sdk/client-ecs";
import { perClient } from "../../aws/clients";
import { Pacer } from "../../aws/pacing";
import type { Context } from "../../lifecycle/context";
import { shorten } from "../../lifecycle/text";
import type { Definition } from "./definition";
import { shortName } from "./tasks";
import { containerOf } from "./verdict";

const LINE_LENGTH = 500;
/** The task is not watched while a page is read. */
const PATIENCE_MS = 2000;

/** The quota can be as low as 10 calls a second. */
const pacerOf = perClient(() => new Pacer(8, 2));

export function logStreamOf({ logs, container }: Definition, task: Task): string | undefined {
  if (!logs?.prefix) return logs && containerOf(task, container)?.runtimeId;
  return `${logs.prefix}/${container}/${shortName(task.taskArn ?? "")}`;
}

export type PageRequest = Pick<GetLogEventsRequest, "startFromHead" | "nextToken" | "limit">;

export interface Page {
  /** Fit to print: masked, short, and one line each. */
  lines: string[];
  forward?: string;
  backward?: string;
}

/** One stream in CloudWatch Logs. */
export class LogStream {
  private readonly client: CloudWatchLogsClient;

  constructor(
    private readonly context: Context,
    readonly group: string,
    readonly name: string,
    region: string,
  ) {
    // The next poll is the retry.
    this.client = context.client(CloudWatchLogsClient, { region, retryStrategy: null, maxAttempts: 1 });
  }

  /** Takes a turn within the quota that all tasks share, and returns the time at which it comes. */
  takeTurn(): number {
    return pacerOf(this.client).reserve(this.context.clock.now());
  }

  async read(request: PageRequest): Promise<Page> {
    const { clock, redact } = this.context;
    const command = new GetLogEventsCommand({ logGroupName: this.group, logStreamName: this.name, ...request });
    const abort = new AbortController();
    const reply = await Promise.race([
      this.client.send(command, { abortSignal: abort.signal }),
      clock.sleep(PATIENCE_MS),
    ]);
    if (!reply) {
      abort.abort();
      throw Object.assign(new Error("CloudWatch Logs does not answer in time."), { name: "TimeoutError" });
    }
    // Masked before it is cut, or the cut could leave half of a secret.
    const lines = (reply.events ?? []).map(({ message = "" }) =>
      shorten(redact(message).trimEnd().replaceAll("\n", " "), LINE_LENGTH),
    );
    return { lines, forward: reply.nextForwardToken, backward: reply.nextBackwardToken };
  }
}
