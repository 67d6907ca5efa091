import { randomUUID } from "node:crypto";
import {
  CloudFormationClient,
  ContinueUpdateRollbackCommand,
  CreateStackCommand,
  DeleteStackCommand,
  UpdateStackCommand,
  type Stack as Description,
  type StackEvent,
  type Tag,
} from "@aws-sdk/client-cloudformation";
import { messageOf, waitOut } from "../../aws";
import type { Context } from "../../lifecycle";
import { textOf, type Governance, type Template } from "../template";
import { adviceOnStack, withAdvice } from "./advice";
import { adviceOnDelete, beginsOperation, failedDeletesIn, isLeftover, nameOf, reasonOf, StackFailure } from "./events";
import { isBusy, StackMonitor, type OperationResult } from "./monitor";
import { hasTags, newTags, mayBeCausedByTags } from "./tags";

/** A stack whose create or delete did not finish can only be deleted. */
const NOT_UPDATABLE = /^(CREATE_FAILED|ROLLBACK_COMPLETE|ROLLBACK_FAILED|DELETE_FAILED|REVIEW_IN_PROGRESS)$/;
const NEVER_CREATED = /^(CREATE_FAILED|ROLLBACK_COMPLETE|ROLLBACK_FAILED)$/;
const DEPLOYED = /^(CREATE|UPDATE)_COMPLETE$/;
/** Lambda needs minutes to restore a function that was idle, so we try this many times, half a minute apart. */
const MAX_TRIES_TO_WAKE = 20;
const Capabilities = ["CAPABILITY_IAM" as const];

export type StackOutputs = Partial<Record<string, string>>;

const statusOf = (stack?: Description) => stack?.StackStatus ?? "";
const outputsOf = (stack?: Description): StackOutputs =>
  Object.fromEntries((stack?.Outputs ?? []).map(({ OutputKey = "", OutputValue }) => [OutputKey, OutputValue]));

export const stackNameOf = (id: string): string => `pulumi-${id}`;

/** A component's own stack. Every method copes with whatever state a failure or a kill has left it in. */
export class Stack {
  /** The resources that this object has warned were left behind. */
  readonly leftovers: string[] = [];
  private readonly client: CloudFormationClient;
  private readonly name: string;
  private readonly monitor: StackMonitor;

  constructor(
    id: string,
    private readonly context: Context,
    private readonly governance: Governance = {},
  ) {
    this.name = stackNameOf(id);
    this.client = context.client(CloudFormationClient);
    this.monitor = new StackMonitor(this.client, this.name, context);
  }

  /** Waits until the stack is idle, and returns its outputs. */
  async readOutputs(): Promise<StackOutputs> {
    return outputsOf(await this.monitor.waitUntilIdle());
  }

  async readOutputsUnlessBusy(): Promise<StackOutputs | undefined> {
    const stack = await this.monitor.describe();
    return stack && isBusy(stack) ? undefined : outputsOf(stack);
  }

  /**
   * Creates or updates the stack, and returns its outputs. If AWS refuses the default tags, it goes without them. If the
   * function has gone Inactive, it waits for Lambda to restore it.
   */
  async deploy(template: Template): Promise<StackOutputs> {
    const isPassing = (error: unknown) => error instanceof StackFailure && error.isFunctionWaking;
    const pause = () => {
      this.context.log.progress("The function was idle for too long. Waiting for Lambda to restore it.");
      return this.context.clock.sleep(30_000);
    };
    return waitOut({ isPassing, pause, tries: MAX_TRIES_TO_WAKE }, () => this.deployWithTags(template)).catch(
      this.advise,
    );
  }

  /** Deletes the stack. It may retain a leftover that cannot be deleted, but never the resource that Pulumi manages. */
  remove(): Promise<void> {
    return this.deleteStack().catch(this.advise);
  }

  /** Changes only the tags, which runs nothing. A stack that has failed gets them with its next deployment. */
  async updateTags(earlierKeys?: string[]): Promise<void> {
    const stack = await this.monitor.waitUntilIdle();
    const Tags = newTags(stack, this.context.defaultTags, earlierKeys);
    if (!Tags || !/^(CREATE|UPDATE|UPDATE_ROLLBACK)_COMPLETE$/.test(statusOf(stack))) return;
    const request = { ...this.newRequest(), UsePreviousTemplate: true, Capabilities, Tags };
    const isTagged = (it?: Description) => DEPLOYED.test(statusOf(it)) && hasTags(it, Tags);
    const update = async () => {
      await this.client.send(new UpdateStackCommand(request));
      return this.throwIfFailed(await this.monitor.follow(request.ClientRequestToken, isTagged));
    };
    await this.unlessTagsAreRefused(update).catch(this.advise);
  }

  /** Warns of what the last operation failed to clean up. The deployment that began it was killed, and could not. */
  async warnOfLastCleanup(): Promise<void> {
    this.warnOfLeftovers(failedDeletesIn(await this.monitor.readEventsSince(beginsOperation)));
  }

  private readonly advise = (error: unknown): never => {
    throw withAdvice(error, adviceOnStack(error, this.name, this.governance));
  };

  private async deployWithTags(template: Template): Promise<StackOutputs> {
    const stack = await this.makeUpdatable();
    const tags = newTags(stack, this.context.defaultTags);
    if (!tags) return this.createOrUpdate(stack, template);
    const outputs = await this.unlessTagsAreRefused(() => this.createOrUpdate(stack, template, tags));
    return outputs ?? this.createOrUpdate(await this.makeUpdatable(), template);
  }

  /** Runs an operation that sets the default tags. If they may be why it has failed, this warns and returns undefined. */
  private unlessTagsAreRefused<Value>(operation: () => Promise<Value>): Promise<Value | undefined> {
    return operation().catch((error: unknown) => {
      if (!mayBeCausedByTags(error)) throw error;
      const reason = messageOf(error);
      this.context.log.warn(`The provider's defaultTags are left off the stack, since they were refused: ${reason}`);
      return undefined;
    });
  }

  private async deleteStack(): Promise<void> {
    const stack = await this.monitor.waitUntilIdle();
    if (!stack) return;
    const result = await this.deleteRetaining([]);
    if (result.succeeded) return;
    const failed = failedDeletesIn(result.events);
    const history = await this.monitor.readEventsSince(() => false);
    const mayBeLeft = NEVER_CREATED.test(statusOf(stack)) || failed.every((it) => isLeftover(it, history));
    if (!failed.length || !mayBeLeft) {
      throw new StackFailure(this.name, result.events, adviceOnDelete(this.name, this.context.region, failed));
    }
    this.throwIfFailed(await this.deleteRetaining(failed));
    this.warnOfLeftovers(failed);
  }

  /**
   * Repairs a stack that cannot be updated. Returns undefined if there is no stack then, so that one must be created.
   */
  private async makeUpdatable(): Promise<Description | undefined> {
    const stack = await this.monitor.waitUntilIdle();
    if (NOT_UPDATABLE.test(statusOf(stack))) return this.deleteStack().then(() => undefined);
    return statusOf(stack) === "UPDATE_ROLLBACK_FAILED" ? this.continueRollback() : stack;
  }

  private async createOrUpdate(stack: Description | undefined, template: Template, Tags?: Tag[]) {
    const common = this.newRequest();
    const { StackName, ClientRequestToken: token } = common;
    const TemplateBody = textOf({ ...template, Outputs: { ...template.Outputs, Deployment: { Value: token } } });
    const request = { ...common, TemplateBody, Capabilities, Tags };
    await (stack
      ? this.client.send(new UpdateStackCommand(request))
      : this.client.send(new CreateStackCommand(request)));
    this.context.log.progress(`Deploying the stack ${StackName}.`);
    this.context.advise?.(
      "After one Ctrl-C, Pulumi waits for the CloudFormation stack and then stops. After a second, CloudFormation carries on, and the next `pulumi up` picks up its result.",
    );
    const isDeployed = (it?: Description) => DEPLOYED.test(statusOf(it)) && outputsOf(it).Deployment === token;
    const result = await this.monitor.follow(token, isDeployed);
    // After a failed create there is no warning, because the next command tries again to delete the stack.
    if (stack) this.warnOfLeftovers(failedDeletesIn(result.events));
    return outputsOf(this.throwIfFailed(result));
  }

  private async deleteRetaining(resources: StackEvent[]): Promise<OperationResult> {
    const request = this.newRequest();
    const ids = resources.map(({ LogicalResourceId = "" }) => LogicalResourceId);
    await this.client.send(new DeleteStackCommand({ ...request, RetainResources: ids.length ? ids : undefined }));
    return this.monitor.follow(request.ClientRequestToken, (left) => !left);
  }

  private async continueRollback(): Promise<Description | undefined> {
    const rollback = await this.monitor.readEventsSince((it) => it.ResourceStatus === "UPDATE_ROLLBACK_IN_PROGRESS");
    const failed = rollback.filter(({ ResourceStatus }) => ResourceStatus === "UPDATE_FAILED");
    const ResourcesToSkip = [...new Set(failed.map(({ LogicalResourceId = "" }) => LogicalResourceId))];
    const request = { ...this.newRequest(), ResourcesToSkip };
    await this.client.send(new ContinueUpdateRollbackCommand(request));
    for (const event of failed) {
      this.context.log.warn(`An earlier update of ${nameOf(event)} could not be rolled back: ${reasonOf(event)}`);
    }
    const isRolledBack = (it?: Description) => statusOf(it) === "UPDATE_ROLLBACK_COMPLETE";
    const result = await this.monitor.follow(request.ClientRequestToken, isRolledBack);
    this.warnOfLeftovers(failedDeletesIn(result.events));
    return this.throwIfFailed(result);
  }

  private newRequest() {
    return { StackName: this.name, ClientRequestToken: randomUUID(), RoleARN: this.governance.cloudFormationRoleArn };
  }

  private warnOfLeftovers(failedDeletes: StackEvent[]): void {
    for (const event of failedDeletes) {
      this.leftovers.push(nameOf(event));
      this.context.log.warn(
        `${nameOf(event)} was left behind. If it exists, delete it by hand. Its Delete failed: ${reasonOf(event)}`,
      );
    }
  }

  private throwIfFailed({ succeeded, stack, events }: OperationResult): Description | undefined {
    if (succeeded) return stack;
    throw new StackFailure(this.name, events);
  }
}
