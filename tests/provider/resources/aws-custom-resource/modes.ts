import { mock } from "node:test";
import { encode, type ComponentResponse } from "../../../../provider/lambda/handler/component-protocol";
import { eventOf } from "../../../../provider/lambda/handler/event";
import { Invocation } from "../../../../provider/lambda/handler/invocation";
import { resolveOperation } from "../../../../provider/lambda/handler/operation";
import { sizeProblemOf, type Answer } from "../../../../provider/lambda/handler/reply";
import { scheduleOf } from "../../../../provider/lambda/handler/schedule";
import type { LifecycleCall } from "../../../../provider/lifecycle/call";
import type { JsonObject } from "../../../../provider/primitives/json";
import { UNKNOWN } from "../../../../provider/pulumi/protocol/record";
import type { ResponseData } from "../../../../provider/resources/aws-custom-resource/data";
import { awsCustomResource } from "../../../../provider/resources/aws-custom-resource/lifecycle";
import { encodeValues } from "../../../../sdk/components/aws-custom-resource";
import { VirtualClock } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";
import { ScriptedAws } from "./scripted-aws";

const HANDOVER = "POST /2015-03-31/functions/itself/invocations";

/** The function, in this process and on a virtual clock. */
export class InProcessFunction {
  /** What it logged. */
  readonly lines: string[] = [];
  invocations = 0;

  constructor(
    private readonly aws: ScriptedAws,
    private readonly clock: VirtualClock,
  ) {}

  denyHandover(): void {
    this.aws.reply(HANDOVER, { status: 403, headers: { "x-amzn-errortype": "AccessDeniedException" }, body: {} });
  }

  /** Serves an event, and then each one that the function sends itself. */
  async serve(fields: object): Promise<Answer> {
    const { aws, clock } = this;
    const credentials = { accessKeyId: "test", secretAccessKey: "test" };
    const settings = { endpoint: "http://127.0.0.1", credentials, requestHandler: aws.requestHandler };
    const StackId = "arn:aws:cloudformation:eu-west-1:111122223333:stack/shop/1";
    let event = eventOf({ ResponseURL: "http://127.0.0.1/reply", RequestType: "Create", StackId, ...fields })!;
    const { env } = process;
    process.env = { ...env, AWS_REGION: "eu-west-1" };
    for (const level of ["log", "warn", "error"] as const)
      mock.method(console, level, (it: string) => this.lines.push(it));
    try {
      for (;;) {
        this.invocations++;
        const schedule = scheduleOf(event, clock.now(), 900_000);
        const crash = new Promise<never>(() => undefined);
        const runtime = { load: () => awsCustomResource, functionArn: "itself", schedule, clock, crash, settings };
        const answer = await new Invocation(event, { ...runtime, resolveOperation }).serve();
        if (answer) return answer.reason ? answer : { ...answer, reason: sizeProblemOf(event, answer) };
        event = eventOf(JSON.parse(aws.sent.pop()!.body))!;
      }
    } finally {
      mock.restoreAll();
      process.env = env;
    }
  }
}

/** One component's resource, in either mode. A failure that is remembered is remembered here too. */
export abstract class Resource {
  readonly aws = new ScriptedAws();
  readonly clock = new VirtualClock(0);
  protected readonly local = new LocalResource<ResponseData>(
    { type: "AwsCustomResource" },
    { clock: this.clock, requestHandler: this.aws.requestHandler, account: { s3UsePathStyle: true } },
  );

  abstract get id(): string | undefined;
  abstract get data(): ResponseData;
  abstract get warnings(): string[];
  /** All that was printed or logged. */
  abstract get log(): string;
  abstract up(args: object): Promise<void>;
  abstract destroy(): Promise<void>;
}

/** As the engine does, this stores a resource that an error describes. */
export async function upRemembering(resource: LocalResource<ResponseData>, ...args: Parameters<LocalResource["up"]>) {
  try {
    await resource.up(...args);
  } catch (error) {
    const { id, properties } = error as { id?: string; properties: JsonObject };
    if (id) resource.state = { id, inputs: properties, outputs: properties };
    throw error;
  }
}

const propertiesOf = (args: object) => encodeValues(args) as JsonObject;

export class InLocalMode extends Resource {
  get id() {
    return this.local.state?.outputs.physicalId as string | undefined;
  }
  get data() {
    return this.local.data;
  }
  get secretKeys() {
    return this.local.secretKeys;
  }
  get warnings() {
    return this.local.lines.flatMap((line) => /^warn: (.*)/s.exec(line)?.[1] ?? []);
  }
  get log() {
    return this.local.lines.join("\n");
  }

  up(args: object, secretProperties?: string[][]) {
    return upRemembering(this.local, propertiesOf(args), { secretProperties });
  }

  preview(args: object) {
    return this.local.preview(propertiesOf(args));
  }

  destroy() {
    return this.local.destroy();
  }
}

/** The check runs beside Pulumi, and each operation in the function. hosts.slow.test.ts has the stack between them. */
export class InLambdaMode extends Resource {
  readonly function = new InProcessFunction(this.aws, this.clock);
  readonly warnings: string[] = [];
  private state?: ComponentResponse & { input: JsonObject };

  get id() {
    return this.state?.id;
  }
  get data() {
    return this.state?.data as ResponseData;
  }
  get log() {
    return this.function.lines.join("\n");
  }

  async up(args: object) {
    const [input, old] = [propertiesOf(args), this.state];
    await this.local.preview(input, { lambda: { stackId: UNKNOWN } });
    const partialResult = old?.failure ? { data: old.data, secret: [] } : undefined;
    const change = old && { id: old.id, previous: old.input, incomplete: !!partialResult, partialResult };
    const { id, data, failure } = await this.run({ operation: old ? "update" : "create", input, ...change });
    this.state = { input, id: old?.id ?? id, data: data ?? old?.data, failure };
    if (failure) throw new Error(failure);
  }

  async destroy() {
    const { failure } = await this.run({ operation: "delete", input: this.state?.input, id: this.id });
    if (failure) throw new Error(failure);
    this.state = undefined;
  }

  private async run(given: Pick<LifecycleCall, "operation" | "input" | "id">): Promise<ComponentResponse> {
    const call = { ...given, resourceId: "dev-it", changeId: "change", attemptId: "attempt" };
    const ResourceProperties = { PulumiRequest: encode({ format: 1, call }) };
    const { reason, attributes } = await this.function.serve({ ResourceProperties });
    const response = JSON.parse(attributes?.Response ?? "{}") as ComponentResponse;
    if (reason ?? response.undeliverable) throw new Error(reason ?? response.undeliverable);
    this.warnings.push(...(response.warnings ?? []));
    return response;
  }
}

export const MODES = [
  ["local", InLocalMode],
  ["Lambda", InLambdaMode],
] as const;
