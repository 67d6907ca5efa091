import { type Clock, systemClock } from "../../../provider/primitives/clock";
import { Commands } from "./ecs/commands";
import { Ecs } from "./ecs/ecs";
import { ecsOperations } from "./ecs/operations";
import { type Call, isAction } from "./gateway/call";
import { Faults } from "./gateway/faults";
import { Gateway } from "./gateway/gateway";
import { listen } from "./gateway/listener";
import { Quotas } from "./gateway/quotas";
import { requestHandlerFor } from "./gateway/request-handler";
import { Logs } from "./logs/logs";
import { logsOperations } from "./logs/operations";
import { perPlace, type Place } from "./place";
import { ssmOperations } from "./ssm/operations";
import { ParameterStore } from "./ssm/parameter-store";
import { stsOperations } from "./sts/operations";
import { Sts } from "./sts/sts";
import { retriesOn } from "./time/sdk-retries";
import type { LoopbackServer } from "../loopback";

export interface LocalAwsOptions {
  /** @default the system's clock */
  clock?: Clock;
  /** The account of the access key `test`. @default "000000000000" */
  account?: string;
  /** The region of the set-up methods. @default "eu-west-1" */
  region?: string;
  /** Whether AWS's rate limits apply. @default false */
  quotas?: boolean;
  /** A server on the loopback interface that gets the requests for every other service. */
  forwardTo?: string;
}

/** SSM, ECS, CloudWatch Logs and STS for the real SDK, over a socket (`start`) or without one (`requestHandler`). */
export class LocalAws {
  readonly clock: Clock;
  readonly account: string;
  readonly region: string;
  readonly sts: Sts;
  readonly commands = new Commands();
  readonly faults = new Faults();
  readonly quotas: Quotas;
  readonly requestHandler: ReturnType<typeof requestHandlerFor>;
  private readonly gateway: Gateway;
  private listener?: LoopbackServer;

  private readonly ssmIn: (place: Place) => ParameterStore = perPlace(
    (place) => new ParameterStore(place, this.clock, this.ssmIn),
  );
  private readonly logsIn = perPlace(() => new Logs(this.clock));
  private readonly ecsIn = perPlace((place) => new Ecs(place, this.clock, this.commands, this.logsIn));

  constructor(options: LocalAwsOptions = {}) {
    this.clock = options.clock ?? systemClock;
    this.account = options.account ?? "000000000000";
    this.region = options.region ?? "eu-west-1";
    this.sts = new Sts(this.account);
    this.quotas = new Quotas(this.clock, options.quotas ?? false);
    this.gateway = new Gateway(this, {
      ssm: ssmOperations(this.ssmIn),
      ecs: ecsOperations(this.ecsIn),
      logs: logsOperations(this.logsIn),
      sts: stsOperations(this.sts),
    });
    this.requestHandler = requestHandlerFor(this.gateway, this.clock);
    if (options.forwardTo) this.forwardTo(options.forwardTo);
  }

  /** Makes one that listens on a free port of 127.0.0.1. */
  static async start(options?: LocalAwsOptions): Promise<LocalAws> {
    const aws = new LocalAws(options);
    aws.listener = await listen(aws.gateway, aws.clock);
    return aws;
  }

  /** Rejects if an unknown operation was called, since the code under test may have swallowed that error. */
  async stop(): Promise<void> {
    await this.listener?.close();
    const defects = this.gateway.defects.splice(0);
    if (defects.length > 0) throw new AggregateError(defects, [...new Set(defects.map(String))].join("\n"));
  }

  /** As the option, for a server that must know our URL before it starts. */
  forwardTo(url: string): void {
    this.gateway.forwardTo(url);
  }

  get url(): string {
    if (!this.listener) throw new Error("This LocalAws has no socket. Make it with LocalAws.start().");
    return this.listener.url;
  }

  /** The variables that lead another process here. */
  get environment(): Record<string, string> {
    return {
      AWS_ENDPOINT_URL: this.url,
      AWS_REGION: this.region,
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_EC2_METADATA_DISABLED: "true",
    };
  }

  /** Settings for an SDK client that uses no socket, and backs off on our clock. */
  clientConfig({ accessKeyId = "test", region = this.region, maxAttempts = 3 } = {}) {
    return {
      region,
      endpoint: this.listener?.url ?? "http://127.0.0.1",
      credentials: { accessKeyId, secretAccessKey: "test" },
      defaultsMode: "standard" as const,
      requestHandler: this.requestHandler,
      retryStrategy: retriesOn(this.clock, maxAttempts),
    };
  }

  /** The state of another account or region. */
  in({ account = this.account, region = this.region }: Partial<Place>) {
    const place = { account, region };
    return { ssm: this.ssmIn(place), ecs: this.ecsIn(place), logs: this.logsIn(place) };
  }

  get ssm(): ParameterStore {
    return this.ssmIn(this);
  }

  get ecs(): Ecs {
    return this.ecsIn(this);
  }

  get logs(): Logs {
    return this.logsIn(this);
  }

  /** Every call so far, in order of arrival. A test may empty it. */
  get calls(): Call[] {
    return this.gateway.calls;
  }

  /** @param action An IAM action, which may end in `*`. */
  callsTo(action: string): Call[] {
    return this.calls.filter((call) => isAction(action, call.action));
  }

  /** Waits, on our clock, for `probe` to give something truthy. */
  async until<T>(probe: () => T, timeoutMs = 60_000): Promise<NonNullable<T>> {
    const deadline = this.clock.now() + timeoutMs;
    for (;;) {
      const found = probe();
      if (found) return found;
      if (this.clock.now() >= deadline) throw new Error(`Waited ${timeoutMs} ms in vain for ${String(probe)}`);
      await this.clock.sleep(20);
    }
  }
}
