import type { Clients } from "../aws";
import { shorten, type Author, type Clock, type Secrets } from "../primitives";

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
  /** The AWS provider's `defaultTags`, for whatever the lifecycle makes. A change of them is no change of the resource. */
  defaultTags: Record<string, string>;
  /** Has `info`, `warn` and `progress`. Lines appear under the component, or in the function's log, with secrets masked. */
  log: Logger;
  /** Aborted once the host has stopped waiting, as at a function's deadline. In local mode, only by `customTimeouts`. */
  signal: AbortSignal;
  /** Has `now()` and `sleep(milliseconds)`. */
  clock: Clock;
  /** Returns the secret, and from now on masks it in logs and errors. Data that contains it is secret. */
  hide: (secret: string) => string;
  /** Masks secrets and removes terminal escapes. The host does so itself; call this only before you cut a text short. */
  redact: (text: string) => string;
  /** @internal What a built-in component knows about the rest of the deployment. */
  hints?: unknown;
  /** @internal Beside Pulumi: shows a progress line that holds for all resources, unless this deployment has shown it. */
  advise?: (message: string) => void;
}

/** What `check` gets. */
export interface CheckContext extends Context {
  /** The properties that hold a Pulumi secret, as paths: `["environment", "TOKEN"]`. */
  secretProperties: string[][];
}

/** What `create` gets. */
export interface OperationContext extends Context {
  /** Letters, digits and hyphens. Unique to this resource, and the same until it is replaced. */
  resourceId: string;
  /** The same through retries, crashes and duplicate deliveries, until the operation has succeeded. */
  changeId: string;
  /** The same through duplicate deliveries, and new for each `pulumi up`. */
  attemptId: string;
  /** @internal Under Pulumi: the component's id, which a replacement keeps, and then any that it had before. */
  componentIds?: string[];
  /** @internal Under Pulumi: tags that name the project, the stack and the component. */
  originTags?: Record<string, string>;
}

/** What `delete` gets. */
export interface DeleteContext extends OperationContext {
  /** The physical id. */
  id: string;
}

/** What `update` gets. */
export interface UpdateContext<Properties> extends DeleteContext {
  /** The properties before this update. */
  previous: Properties;
  /** The last create or update returned a `failure`, so its work is still to be finished, even if nothing changed. */
  incomplete: boolean;
  /** For a lifecycle that has `resultSoFar`: the data that came with that `failure`, and which of its keys are secret. */
  partialResult?: { data?: Record<string, unknown>; secret?: boolean | readonly string[] };
  /** Whether CloudFormation is undoing a failed stack update. Never so under Pulumi. */
  isRollback: () => Promise<boolean>;
}

/** What `poll` gets. */
export interface PollContext<State> extends OperationContext {
  /** The operation that is being continued. */
  operation: "create" | "update" | "delete";
  /** The `pending` that was returned last. */
  state: State;
}

/** Where a host's log lines go. */
export type LogSink = (level: keyof Logger, line: string) => void;

export interface ContextParts extends Pick<Context, "mode" | "clock" | "signal"> {
  clients: Clients;
  secrets: Secrets;
  sink: LogSink;
  /** Of the lifecycle, and so of its log lines. */
  author?: Author;
}

export function createLogger(secrets: Secrets, sink: LogSink, author?: Author): Logger {
  const write = (level: keyof Logger) => (message: string) =>
    sink(level, shorten(secrets.redact(message, author), 4000));
  return { progress: write("progress"), info: write("info"), warn: write("warn") };
}

export function createContext({ clients, secrets, sink, author, ...rest }: ContextParts): Context {
  return {
    ...rest,
    ...clients,
    log: createLogger(secrets, sink, author),
    hide: (secret) => secrets.add(secret),
    redact: (text) => secrets.redact(text),
  };
}
