import { randomUUID } from "node:crypto";
import {
  CloudFormationClient,
  ContinueUpdateRollbackCommand,
  CreateStackCommand,
  DeleteStackCommand,
  DescribeStacksCommand,
  paginateDescribeStackEvents,
  UpdateStackCommand,
  type Stack as Description,
  type StackEvent,
} from "@aws-sdk/client-cloudformation";
import type { Context } from "../lifecycle/context";
import { textOf, type Template } from "../template/template";

/** A stack that was never made whole, or is half gone, can only be deleted. */
const DEAD_END = /^(CREATE_FAILED|ROLLBACK_COMPLETE|ROLLBACK_FAILED|DELETE_FAILED)$/;

const says = (error: unknown, pattern: RegExp) => error instanceof Error && pattern.test(error.message);
const outputsOf = (stack?: Description) =>
  Object.fromEntries((stack?.Outputs ?? []).map(({ OutputKey = "", OutputValue }) => [OutputKey, OutputValue]));

/** A component's own stack. Every method copes with whatever state a failure or a kill has left it in. */
export class Stack {
  private readonly client: CloudFormationClient;
  private readonly name: string;
  /** The newest event that has been dealt with. */
  private lastEventId?: string;
  private failures: StackEvent[] = [];

  constructor(
    id: string,
    private readonly context: Context,
  ) {
    this.name = `pulumi-${id}`;
    this.client = context.client(CloudFormationClient);
  }

  /** The outputs, once the stack is at rest. */
  async outputs(): Promise<Partial<Record<string, string>>> {
    return outputsOf(await this.settle());
  }

  /** Creates or updates the stack, and returns its outputs. */
  async deploy(template: Template): Promise<Partial<Record<string, string>>> {
    const StackName = this.name;
    const TemplateBody = textOf(template);
    let stack = await this.settle();
    if (DEAD_END.test(stack?.StackStatus ?? "")) stack = await this.remove().then(() => undefined);
    if (stack?.StackStatus === "UPDATE_ROLLBACK_FAILED") stack = await this.finishRollback();

    const request = {
      StackName,
      TemplateBody,
      Capabilities: ["CAPABILITY_IAM" as const],
      ClientRequestToken: randomUUID(),
    };
    this.failures = [];
    try {
      await (stack
        ? this.client.send(new UpdateStackCommand(request))
        : this.client.send(new CreateStackCommand(request)));
    } catch (error) {
      if (says(error, /No updates are to be performed/)) return outputsOf(stack);
      throw error;
    }
    this.context.log.progress(
      `Deploying the stack ${StackName}. Ctrl-C leaves it going, and the next \`pulumi up\` picks it up.`,
    );
    stack = await this.settle(true);
    if (/^(CREATE|UPDATE)_COMPLETE$/.test(stack?.StackStatus ?? "")) return outputsOf(stack);
    throw this.failure(stack);
  }

  async remove(): Promise<void> {
    const stack = await this.settle();
    if (!stack) return;
    this.failures = [];
    await this.client.send(new DeleteStackCommand({ StackName: this.name }));
    const left = await this.settle(true);
    if (left) throw this.failure(left);
  }

  private async finishRollback(): Promise<Description | undefined> {
    const stuck = (await this.eventsUntil((event) => event.ResourceStatus === "UPDATE_ROLLBACK_IN_PROGRESS"))
      .filter(({ ResourceStatus }) => ResourceStatus === "UPDATE_FAILED")
      .map(({ LogicalResourceId = "" }) => LogicalResourceId);
    await this.client.send(
      new ContinueUpdateRollbackCommand({ StackName: this.name, ResourcesToSkip: [...new Set(stuck)] }),
    );
    return this.settle(true);
  }

  /** Waits until nothing is in progress, and shows the events meanwhile. Undefined means that there is no stack. */
  private async settle(ours = false): Promise<Description | undefined> {
    for (let pause = 200; ; pause = Math.min(pause * 1.5, 3000)) {
      const stack = await this.describe();
      if (!stack) return (this.lastEventId = undefined);
      const busy = stack.StackStatus?.endsWith("_IN_PROGRESS");
      if (ours || this.lastEventId) await this.showEvents();
      else {
        if (busy) this.context.log.info(`Waiting for the stack ${this.name}, which an earlier deployment left going.`);
        this.lastEventId = (await this.eventsUntil((_, count) => count > 0))[0]?.EventId;
      }
      if (!busy) return stack;
      await this.context.clock.sleep(pause);
    }
  }

  private async describe(): Promise<Description | undefined> {
    try {
      const { Stacks = [] } = await this.client.send(new DescribeStacksCommand({ StackName: this.name }));
      return Stacks.find(({ StackStatus }) => StackStatus !== "DELETE_COMPLETE");
    } catch (error) {
      if (says(error, /does not exist/)) return undefined;
      throw error;
    }
  }

  /** The newest events, oldest first, back to the one that ends the search. */
  private async eventsUntil(ends: (event: StackEvent, count: number) => boolean): Promise<StackEvent[]> {
    const events: StackEvent[] = [];
    try {
      for await (const page of paginateDescribeStackEvents({ client: this.client }, { StackName: this.name })) {
        for (const event of page.StackEvents ?? []) {
          if (ends(event, events.length)) return events;
          events.unshift(event);
        }
      }
    } catch (error) {
      if (!says(error, /does not exist/)) throw error;
    }
    return events;
  }

  private async showEvents(): Promise<void> {
    for (const event of await this.eventsUntil(({ EventId }) => EventId === this.lastEventId)) {
      const { ResourceType = "", ResourceStatus = "" } = event;
      this.lastEventId = event.EventId;
      if (ResourceStatus.endsWith("_FAILED")) this.failures.push(event);
      if (ResourceStatus !== "DELETE_SKIPPED") this.context.log.progress(`${ResourceType} ${ResourceStatus}`);
    }
  }

  /** The first failure is the cause. A custom resource's is given in its lifecycle's own words. */
  private failure(stack: Description | undefined): Error {
    const [first] = this.failures;
    const reason = first?.ResourceStatusReason ?? stack?.StackStatusReason ?? "it was deleted meanwhile";
    if (!first?.ResourceType?.startsWith("Custom::")) {
      return new Error(`The stack ${this.name} failed${first ? ` at its ${first.ResourceType ?? ""}` : ""}: ${reason}`);
    }
    const own = reason.replace(/^Received response status .*?Message returned: | \(RequestId: [\w-]+\)$/g, "");
    return new Error(own.replaceAll(" | ", "\n"));
  }
}
