import { setTimeout as sleep } from "node:timers/promises";
import { CloudFormation, type Stack } from "@aws-sdk/client-cloudformation";
import type { Ministack } from "../../../support/ministack";

export interface Rested {
  status: string;
  outputs: Record<string, string | undefined>;
  /** Of every resource that has failed. */
  reasons: string;
}

/** What `aws cloudformation deploy` and `delete-stack` do. A failure is a result like any other. */
export class Stacks {
  private readonly client: CloudFormation;
  private readonly ids = new Map<string, string | undefined>();

  constructor(ministack: Ministack) {
    this.client = new CloudFormation(ministack.clientConfig);
  }

  async deploy(StackName: string, TemplateBody: string, parameters: Record<string, string> = {}): Promise<Rested> {
    const Parameters = Object.entries(parameters).map(([ParameterKey, ParameterValue]) => ({
      ParameterKey,
      ParameterValue,
    }));
    const request = { StackName, TemplateBody, Parameters, Capabilities: ["CAPABILITY_IAM" as const] };
    const { StackId } = await (this.ids.has(StackName)
      ? this.client.updateStack(request)
      : this.client.createStack(request));
    this.ids.set(StackName, StackId);
    return this.rested(StackId);
  }

  async delete(StackName: string): Promise<Rested> {
    const id = this.ids.get(StackName);
    this.ids.delete(StackName);
    await this.client.deleteStack({ StackName });
    return this.rested(id);
  }

  private async rested(StackName: string | undefined): Promise<Rested> {
    let stack: Stack | undefined;
    do {
      await sleep(100);
      [stack] = (await this.client.describeStacks({ StackName })).Stacks ?? [];
    } while (stack?.StackStatus?.endsWith("_IN_PROGRESS"));
    const { StackEvents = [] } = await this.client.describeStackEvents({ StackName });
    const failures = StackEvents.filter(({ ResourceStatus }) => ResourceStatus?.endsWith("_FAILED"));
    return {
      status: String(stack?.StackStatus),
      outputs: Object.fromEntries((stack?.Outputs ?? []).map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue])),
      reasons: failures.map(({ ResourceStatusReason }) => ResourceStatusReason).join("\n"),
    };
  }
}
