import type { TaskDefinition } from "@aws-sdk/client-ecs";
import { NotHeld, saw } from "./findings";
import { until } from "./polling";
import type { Run } from "./run";

/** Lines can reach CloudWatch well after their task has stopped. */
const LATE_SECONDS = 120;

/** A container's log stream, in the example's log group. */
export class TaskLog {
  private readonly lines: string[] = [];
  private nextToken?: string;
  private readonly stream: { logGroupName?: string; logStreamName: string };

  constructor(
    private readonly run: Run,
    { containerDefinitions }: TaskDefinition,
    container: string,
    taskArn: string,
  ) {
    const options = containerDefinitions?.[0]?.logConfiguration?.options ?? {};
    const logStreamName = [options["awslogs-stream-prefix"], container, taskArn.split("/").at(-1)].join("/");
    this.stream = { logGroupName: options["awslogs-group"], logStreamName };
  }

  /** @returns the token that was sent, and the one that came back */
  async readPage(): Promise<{ sent?: string; received?: string }> {
    const sent = this.nextToken;
    const page = await this.run.logs.getLogEvents({ ...this.stream, startFromHead: true, nextToken: sent });
    this.lines.push(...(page.events ?? []).map(({ message = "" }) => message));
    this.nextToken = page.nextForwardToken;
    return { sent, received: this.nextToken };
  }

  /** Waits for the stream, and then for at least so many lines. */
  async waitForLines(count: number): Promise<string[]> {
    const hasThem = async () => {
      await this.readPage().catch((error: Error) => {
        if (error.name !== "ResourceNotFoundException") throw error;
      });
      return this.lines.length >= count;
    };
    const wait = { for: `the lines of ${this.stream.logStreamName}`, seconds: LATE_SECONDS, signal: this.run.signal };
    await until(wait, hasThem).catch((error: unknown) => {
      throw error instanceof NotHeld ? new NotHeld(`${error.message}, and ${saw(this.lines)}`) : error;
    });
    return this.lines;
  }
}
