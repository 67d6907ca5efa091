import { randomUUID } from "node:crypto";
import type { Stack, StackEvent } from "@aws-sdk/client-cloudformation";
import { until } from "../polling";
import { TAG } from "../run";
import type { Context } from "../experiment";

/** A stack that has come to rest, and the events of the operation that brought it there. */
export interface StackResult {
  status?: Stack["StackStatus"];
  outputs: Record<string, string | undefined>;
  events: StackEvent[];
  token: string;
}

const isAtRest = ({ StackStatus }: Stack) => !StackStatus?.endsWith("_IN_PROGRESS");

/** The outputs of a stack that was meant to be created. */
export function outputsOf({ status, outputs, events }: StackResult): StackResult["outputs"] {
  if (status === "CREATE_COMPLETE") return outputs;
  const failure = events.findLast(({ ResourceStatus }) => ResourceStatus === "CREATE_FAILED");
  throw new Error(
    `The stack ${events[0]?.StackName} is in ${status}: ${failure?.ResourceStatusReason ?? "no reason given"}`,
  );
}

/** A CloudFormation stack that is removed at the end, whatever state it is in. */
export class ProbeStack {
  readonly name: string;
  /** Unlike the name, it finds the stack after its deletion too. */
  private id?: string;

  constructor(
    private readonly context: Context,
    name: string,
  ) {
    this.name = `${context.run.id}-${name}`;
  }

  create(template: object): Promise<StackResult> {
    const { run, cleanup } = this.context;
    const content = { ...this.settings, TemplateBody: JSON.stringify(template) };
    return this.operate(run.signal, async (request) => {
      this.id = (await run.cloudFormation.createStack({ ...request, ...content })).StackId;
      cleanup.add(`the stack ${this.name}`, () => this.remove());
    });
  }

  update(template: object): Promise<StackResult> {
    const { cloudFormation, signal } = this.context.run;
    const content = { ...this.settings, TemplateBody: JSON.stringify(template) };
    return this.operate(signal, (request) => cloudFormation.updateStack({ ...request, ...content }));
  }

  /** Adds a tag and changes nothing else, as a change of the provider's default tags does. */
  addTag(Key: string): Promise<StackResult> {
    const { cloudFormation, signal } = this.context.run;
    const { Capabilities, Tags } = this.settings;
    const change = { UsePreviousTemplate: true, Capabilities, Tags: [...Tags, { Key, Value: "added" }] };
    return this.operate(signal, (request) => cloudFormation.updateStack({ ...request, ...change }));
  }

  delete(signal?: AbortSignal, RetainResources?: string[]): Promise<StackResult> {
    const { cloudFormation } = this.context.run;
    return this.operate(signal, (request) => cloudFormation.deleteStack({ ...request, RetainResources }));
  }

  private async remove(): Promise<void> {
    let status = (await this.atRest()).StackStatus;
    if (status !== "DELETE_COMPLETE") ({ status } = await this.delete());
    // The custom resource stands for nothing, so to retain it leaves nothing.
    if (status === "DELETE_FAILED") ({ status } = await this.delete(undefined, ["Probe"]));
    if (status !== "DELETE_COMPLETE") throw new Error(`It is in ${status}.`);
  }

  private get settings() {
    const Tags = [{ Key: TAG, Value: this.context.run.id }];
    return { Capabilities: ["CAPABILITY_IAM" as const], Tags };
  }

  private async operate(
    signal: AbortSignal | undefined,
    send: (request: { StackName: string; ClientRequestToken: string }) => Promise<unknown>,
  ): Promise<StackResult> {
    signal?.throwIfAborted();
    const earlier = new Set((await this.events()).map(({ EventId }) => EventId));
    const newEvents = async () => (await this.events()).filter(({ EventId }) => !earlier.has(EventId));
    const token = `check-${randomUUID()}`;
    await send({ StackName: this.name, ClientRequestToken: token });
    await until({ for: `${this.name} to begin`, seconds: 120, signal }, async () => (await newEvents()).length > 0);
    const { StackStatus: status, Outputs = [] } = await this.atRest(signal);
    const outputs = Object.fromEntries(Outputs.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue]));
    return { status, outputs, events: await newEvents(), token };
  }

  private atRest(signal?: AbortSignal): Promise<Stack> {
    return until({ for: `${this.name} to come to rest`, seconds: 900, signal }, async () => {
      const { Stacks } = await this.context.run.cloudFormation.describeStacks({ StackName: this.id });
      return Stacks?.find(isAtRest);
    });
  }

  private async events(): Promise<StackEvent[]> {
    if (!this.id) return [];
    return (await this.context.run.cloudFormation.describeStackEvents({ StackName: this.id })).StackEvents ?? [];
  }
}
