import {
  DescribeStacksCommand,
  type CloudFormationClient,
  type Stack as Description,
  type StackEvent,
} from "@aws-sdk/client-cloudformation";
import { isTransient, waitOut } from "../../aws";
import type { Context } from "../../lifecycle";
import { eventsOfStack } from "../handler";
import { firstFailureIn } from "./events";

/** DescribeStacks may lag behind an operation. We poll for it this many times, a second apart. */
const MAX_STALE_POLLS = 60;

/** The operation continues while CloudFormation cannot be reached, so we try this many times, five seconds apart. */
const MAX_FAILED_POLLS = 61;

const isAbsent = (error: unknown) => error instanceof Error && error.message.includes("does not exist");

/** REVIEW_IN_PROGRESS waits for someone to execute a change set, and would never end. */
export const isBusy = ({ StackStatus }: Description): boolean => /(?<!REVIEW)_IN_PROGRESS$/.test(StackStatus ?? "");

/** How an operation ended. */
export interface OperationResult {
  succeeded: boolean;
  stack?: Description;
  events: StackEvent[];
}

/** Reads a stack's status and events, and shows them as progress. It changes nothing. */
export class StackMonitor {
  /** The newest event that has been seen. */
  private lastEventId?: string;

  constructor(
    private readonly client: CloudFormationClient,
    private readonly name: string,
    private readonly context: Context,
  ) {}

  /** Waits for any operation that an earlier deployment started. Returns undefined if there is no stack. */
  async waitUntilIdle(): Promise<Description | undefined> {
    const stack = await this.describe();
    this.lastEventId = stack && (await this.readEventsSince(() => true))[0]?.EventId;
    if (!stack || !isBusy(stack)) return stack;
    this.context.log.progress(`Waiting for the stack ${this.name} to finish what an earlier deployment started.`);
    return this.wait([]);
  }

  /**
   * Follows the operation that has just begun. For a moment CloudFormation may still describe the stack as it was
   * before, so an idle stack proves nothing.
   * This waits until the stack shows our change, or its events show our failure.
   */
  async follow(token: string, hasSucceeded: (stack?: Description) => boolean): Promise<OperationResult> {
    const seen: StackEvent[] = [];
    for (let polls = 1; ; polls++) {
      const stack = await this.wait(seen);
      // The previous operation's last events may arrive late, and are filtered out.
      const events = seen.filter(({ ClientRequestToken = token }) => ClientRequestToken === token);
      const succeeded = hasSucceeded(stack);
      if (succeeded || firstFailureIn(events) || polls === MAX_STALE_POLLS) return { succeeded, stack, events };
      await this.context.clock.sleep(1000);
    }
  }

  /** Reads back to the newest event for which `isFirst` is true, and returns the events from there on, oldest first. */
  async readEventsSince(isFirst: (event: StackEvent) => boolean): Promise<StackEvent[]> {
    const events: StackEvent[] = [];
    try {
      for await (const event of eventsOfStack(this.name, this.context)) {
        events.unshift(event);
        if (isFirst(event)) break;
      }
    } catch (error) {
      if (!isAbsent(error)) throw error;
    }
    return events;
  }

  /** Waits until nothing is in progress, and adds the events meanwhile to `seen`. */
  private async wait(seen: StackEvent[]): Promise<Description | undefined> {
    const outage = { isPassing: isTransient, tries: MAX_FAILED_POLLS, pause: () => this.context.clock.sleep(5000) };
    for (let pause = 200; ; pause = Math.min(pause * 1.5, 3000)) {
      const stack = await waitOut(outage, () => this.describe());
      if (!stack) return undefined;
      seen.push(...(await waitOut(outage, () => this.showNewEvents())));
      if (!isBusy(stack)) return stack;
      await this.context.clock.sleep(pause);
    }
  }

  private async showNewEvents(): Promise<StackEvent[]> {
    const isKnown = ({ EventId }: StackEvent) => EventId === this.lastEventId;
    const events = (await this.readEventsSince(isKnown)).filter((event) => !isKnown(event));
    for (const { EventId, ResourceType = "", ResourceStatus = "" } of events) {
      this.lastEventId = EventId;
      if (ResourceStatus !== "DELETE_SKIPPED") this.context.log.progress(`${ResourceType} ${ResourceStatus}`);
    }
    return events;
  }

  async describe(): Promise<Description | undefined> {
    try {
      const { Stacks = [] } = await this.client.send(new DescribeStacksCommand({ StackName: this.name }));
      return Stacks.find(({ StackStatus }) => StackStatus !== "DELETE_COMPLETE");
    } catch (error) {
      if (isAbsent(error)) return undefined;
      throw error;
    }
  }
}
