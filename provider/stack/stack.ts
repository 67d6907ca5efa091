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
const DEPLOYED = /^(CREATE|UPDATE)_COMPLETE$/;
/** How many seconds a description may lag behind. */
const STALE_LOOKS = 60;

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
    const deployment = randomUUID();
    const TemplateBody = textOf({ ...template, Outputs: { ...template.Outputs, Deployment: { Value: deployment } } });
    let stack = await this.settle();
    if (DEAD_END.test(stack?.StackStatus ?? "")) stack = await this.remove().then(() => undefined);
    if (stack?.StackStatus === "UPDATE_ROLLBACK_FAILED") stack = await this.finishRollback();

    const Capabilities = ["CAPABILITY_IAM" as const];
    const request = { StackName, TemplateBody, Capabilities, ClientRequestToken: deployment };
    await (stack
      ? this.client.send(new UpdateStackCommand(request))
      : this.client.send(new CreateStackCommand(request)));
    this.context.log.progress(
      `Deploying the stack ${StackName}. Ctrl-C leaves it going, and the next \`pulumi up\` picks it up.`,
    );
    const isDeployed = (it?: Description) =>
      DEPLOYED.test(it?.StackStatus ?? "") && outputsOf(it).Deployment === deployment;
    return outputsOf(await this.outcome(isDeployed));
  }

  async remove(): Promise<void> {
    if (!(await this.settle())) return;
    await this.client.send(new DeleteStackCommand({ StackName: this.name }));
    await this.outcome((left) => !left);
  }

  private async finishRollback(): Promise<Description | undefined> {
    const stuck = (await this.eventsUntil((event) => event.ResourceStatus === "UPDATE_ROLLBACK_IN_PROGRESS"))
      .filter(({ ResourceStatus }) => ResourceStatus === "UPDATE_FAILED")
      .map(({ LogicalResourceId = "" }) => LogicalResourceId);
    await this.client.send(
      new ContinueUpdateRollbackCommand({ StackName: this.name, ResourcesToSkip: [...new Set(stuck)] }),
    );
    return this.outcome((it) => it?.StackStatus === "UPDATE_ROLLBACK_COMPLETE");
  }

  /**
   * Follows the operation that has just begun. For a moment CloudFormation may still describe the stack as it was
   * before, so a stack at rest proves nothing: either it shows our work, or its events show our failure.
   */
  private async outcome(hasSucceeded: (stack?: Description) => boolean): Promise<Description | undefined> {
    this.failures = [];
    for (let looks = 1; ; looks++) {
      const stack = await this.settle(true);
      if (hasSucceeded(stack)) return stack;
      if (this.failures.length || looks === STALE_LOOKS) throw this.failure();
      await this.context.clock.sleep(1000);
    }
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
      if (/_FAILED$|ROLLBACK_IN_PROGRESS$/.test(ResourceStatus)) this.failures.push(event);
      if (ResourceStatus !== "DELETE_SKIPPED") this.context.log.progress(`${ResourceType} ${ResourceStatus}`);
    }
  }

  /** The first failure is the cause. A custom resource's is given in its lifecycle's own words. */
  private failure(): Error {
    const { ResourceType: type, ResourceStatusReason: reason = "CloudFormation gave no reason" } =
      this.failures[0] ?? {};
    if (!type) return new Error(`The stack ${this.name} does not show our change. Is something else changing it?`);
    if (!type.startsWith("Custom::")) return new Error(`The stack ${this.name} failed at its ${type}: ${reason}`);
    const own = reason.replace(/^Received response status .*?Message returned: | \(RequestId: [\w-]+\)$/g, "");
    return new Error(own.replaceAll(" | ", "\n"));
  }
}
