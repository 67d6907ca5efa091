import type { Clients } from "../aws/clients";
import type { Clock } from "./clock";
import { shorten, type Secrets } from "./text";

/** Prints under the component, or in the function's log. Secrets are masked, and terminal escapes removed. */
export interface Logger {
  /** Shown as it happens, and left out of Pulumi's final summary. */
  progress(message: string): void;
  info(message: string): void;
  warn(message: string): void;
}

/** What a host gives a lifecycle. */
export interface Context {
  /** Where the operations run. */
  mode: "local" | "lambda";
  /** The region that the resource is deployed to. */
  region: string;
  /**
   * An AWS SDK client with the settings of the deployment's account: region, credentials, endpoint and retries.
   *
   * @example
   * await context.client(SSMClient).send(new GetParameterCommand({ Name }));
   */
  client: <Client>(Class: new (settings: never) => Client, overrides?: Record<string, unknown>) => Client;
  log: Logger;
  /** Aborted once the host has stopped waiting, as at a function's deadline. Local mode has no deadline. */
  signal: AbortSignal;
  /** The time, and a way to wait. */
  clock: Clock;
  /** Returns the secret, and from now on masks it in logs and errors. Data that contains it is secret. */
  hide: (secret: string) => string;
  /** Masks secrets and removes terminal escapes. The host does so itself; call this only before you cut a text short. */
  redact: (text: string) => string;
  /** @internal What a built-in component knows about the rest of the deployment. */
  hints?: unknown;
}

export interface CheckContext extends Context {
  /** The properties that hold a Pulumi secret, as paths: `["environment", "TOKEN"]`. */
  secretProperties: string[][];
}

export interface OperationContext extends Context {
  /** Letters, digits and hyphens. Unique to this resource, and the same until it is replaced. */
  resourceId: string;
  /** The same through retries, crashes and duplicate deliveries, until the operation has succeeded. */
  changeId: string;
  /** The same through duplicate deliveries, and new for each `pulumi up`. */
  attemptId: string;
}

export interface DeleteContext extends OperationContext {
  /** The physical id. */
  id: string;
}

export interface UpdateContext<Properties> extends DeleteContext {
  /** The properties before this update. */
  previous: Properties;
  /** Whether CloudFormation is undoing a failed stack update. Never so under Pulumi. */
  isRollback: () => Promise<boolean>;
}

export interface PollContext<State> extends OperationContext {
  /** The operation that is being continued. */
  operation: "create" | "update" | "delete";
  /** The `pending` that was returned last. */
  state: State;
}

/** @internal Where a host's log lines go. */
export type LogSink = (level: keyof Logger, line: string) => void;

/** @internal */
export interface ContextParts extends Pick<Context, "mode" | "clock" | "signal"> {
  clients: Clients;
  secrets: Secrets;
  sink: LogSink;
}

/** @internal */
export function createContext({ clients, secrets, sink, ...rest }: ContextParts): Context {
  const redact = (text: string) => secrets.redact(text);
  const write = (level: keyof Logger) => (message: string) => sink(level, shorten(redact(message), 4000));
  return {
    ...rest,
    ...clients,
    log: { progress: write("progress"), info: write("info"), warn: write("warn") },
    hide: (secret) => secrets.add(secret),
    redact,
  };
}
