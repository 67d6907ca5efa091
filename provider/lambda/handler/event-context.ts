import { createClients } from "../../aws";
import { createContext, type Context, type LogSink } from "../../lifecycle";
import type { Clock } from "../../primitives";
import { requestIn, type ComponentRequest } from "./component-protocol";
import type { Event } from "./event";
import { HandoverSecrets } from "./handover";
import { createNewRoleCheck } from "./role-propagation";
import { detectRollback, type Rollback } from "./rollback";
import type { Schedule } from "./schedule";

/** One event in one invocation, with what is learnt while it is served. */
export class EventContext {
  /** Present when the resource is a component's and not a template's. */
  readonly request: Partial<ComponentRequest> | undefined;
  /** The lifecycle's context for the function's own region. */
  readonly context: Context;
  readonly secrets: HandoverSecrets = new HandoverSecrets();
  readonly warnings: string[] = [];
  private readonly stop = new AbortController();
  private readonly isRoleNew: () => Promise<boolean>;
  private lookup?: Promise<Rollback>;

  /** @param settings More settings for every AWS client. */
  constructor(
    readonly event: Event,
    private readonly clock: Clock,
    readonly schedule: Schedule,
    private readonly settings?: object,
  ) {
    this.request = requestIn(event.ResourceProperties);
    for (const secret of [event.ResponseURL, ...(event.Handover?.secrets ?? [])]) this.secrets.add(secret);
    this.warnings.push(...(event.Handover?.warnings ?? []));
    const region = process.env.AWS_REGION ?? "";
    this.isRoleNew = createNewRoleCheck(this.request?.freshRole ?? false, schedule, clock, () =>
      this.createContext(region),
    );
    this.context = this.createContext(region, this.isRoleNew);
  }

  contextIn(region: string | undefined): Context {
    return region === undefined ? this.context : this.createContext(region, this.isRoleNew);
  }

  /** Whether this event is part of a rollback. Finding out takes an AWS call, so it is done on demand, and once. */
  rollback(): Promise<Rollback> {
    return (this.lookup ??= detectRollback(this.event, this.context));
  }

  /** Tells the lifecycle that nobody waits for it any more. */
  abort(): void {
    this.stop.abort();
  }

  private createContext(region: string, isRoleNew?: () => Promise<boolean>): Context {
    const { clock, settings, secrets } = this;
    const sink: LogSink = (level, line) => {
      if (level === "warn") this.warnings.push(line);
      console[level === "warn" ? "warn" : "log"](line);
    };
    const clients = createClients({ region, clock, settings, isRoleNew, defaultTags: this.request?.defaultTags });
    return createContext({ mode: "lambda", clock, signal: this.stop.signal, clients, secrets, sink });
  }
}
