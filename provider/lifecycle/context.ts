import type { Clients } from "../aws";
import { shorten, type Author, type Clock, type Secrets } from "../primitives";

/**
 * Prints lines under the component in Pulumi's output, or in Lambda mode to the function's log. It masks secrets, and
 * removes terminal escape codes.
 */
export interface Logger {
  /** Prints a line while the deployment runs, and leaves it out of Pulumi's final summary. */
  progress(message: string): void;
  /** Prints a line that also appears in Pulumi's final summary. */
  info(message: string): void;
  /** Prints a warning, which does not fail the deployment. */
  warn(message: string): void;
}

/** The AWS clients, the logger and the settings that a lifecycle's functions receive. */
export interface Context {
  /** The mode in which the component runs its operations. */
  mode: "local" | "lambda";
  /** The region that the resource is deployed to. */
  region: string;
  /**
   * Returns an AWS SDK client of the given class. It has the region, the credentials, the endpoint and the retries of
   * the account that you deploy to. `overrides` replaces any of the client's settings.
   *
   * @example
   * await context.client(SSM).getParameter({ Name: "/shop/url" });
   */
  client: <Client>(Class: new (settings: never) => Client, overrides?: Record<string, unknown>) => Client;
  /**
   * The AWS provider's `defaultTags`. Put them on whatever the lifecycle creates. Changing them does not update the
   * resource.
   */
  defaultTags: Record<string, string>;
  /**
   * Prints lines for the person who deploys, with secrets masked.
   *
   * @example
   * context.log.progress("Waiting for the export.");
   */
  log: Logger;
  /**
   * A signal that is aborted when nothing waits for the operation any more. That happens just before a Lambda
   * function's deadline, and in local mode when `customTimeouts` has run out.
   *
   * @example
   * await fetch("https://shop.example/health", { signal: context.signal });
   */
  signal: AbortSignal;
  /** Tells the time with `now()`, in milliseconds since the epoch, and waits with `sleep(milliseconds)`. */
  clock: Clock;
  /**
   * Marks a text as a secret, and returns it. From then on it is masked in logs and errors, and any key of the data
   * that contains it is a secret.
   *
   * @example
   * const token = context.hide(await fetchToken());
   */
  hide: (secret: string) => string;
  /**
   * Returns the text with its secrets masked and its terminal escape codes removed. Logs and errors get this treatment
   * anyway. Call it yourself only before you shorten a text, because part of a secret would not be recognised.
   */
  redact: (text: string) => string;
  /** @internal What a built-in component knows about the rest of the deployment. */
  hints?: unknown;
  /** @internal In local mode, shows a progress line that applies to all resources, at most once in a deployment. */
  advise?: (message: string) => void;
  /** @internal In local mode, shows a redacted line only on a terminal, until the next one takes its place. */
  showLatest?: (line: string) => void;
}

/** The context that `check` receives. */
export interface CheckContext extends Context {
  /** The path of each property that holds a Pulumi secret, such as `["environment", "TOKEN"]`. */
  secretProperties: string[][];
}

/** The context that `create` receives. */
export interface OperationContext extends Context {
  /**
   * An id that no other resource has, and that stays the same until this resource is replaced. It has only letters,
   * digits and hyphens, so you can use it to name or tag what you create. Each `create` that `oncePer` or `triggers`
   * causes gets a new one.
   */
  resourceId: string;
  /**
   * An id for this change. It stays the same when the operation is repeated after a failure, a crash or a duplicate
   * event, until the operation has succeeded. Use it as an idempotency token.
   */
  changeId: string;
  /**
   * An id for this attempt at the change. Each `pulumi up` gets a new one, but an event that is delivered twice keeps
   * it.
   */
  attemptId: string;
  /** @internal Under Pulumi: the component's id, which a replacement keeps, and then any that it had before. */
  componentIds?: string[];
  /** @internal Under Pulumi: tags that name the project, the stack and the component. */
  originTags?: Record<string, string>;
  /** @internal Under Pulumi: no interrupted deployment has begun this work, so any run that has ended was judged. */
  isNewRun?: true;
  /** @internal Under Pulumi: what the hook `earlierRunsOf` has returned. */
  earlierRuns?: string[];
  /** @internal In a template: the name of its stack. */
  stackName?: string;
}

/** The context that `delete` receives. */
export interface DeleteContext extends OperationContext {
  /** The physical id of the resource, which is the `id` that `create` returned, or else the default id. */
  id: string;
}

/** The context that `update` receives. */
export interface UpdateContext<Properties> extends DeleteContext {
  /** The properties that the resource had before this update. */
  previous: Properties;
  /**
   * Whether the last create or update returned a `failure`. If so, this update must finish that work, even if no
   * property has changed.
   */
  incomplete: boolean;
  /**
   * The data that was stored with the last `failure`, and which of its keys are secret. Only a lifecycle that has
   * `resultSoFar` receives it.
   */
  partialResult?: { data?: Record<string, unknown>; secret?: boolean | readonly string[] };
  /**
   * Finds out whether CloudFormation is rolling back a failed stack update. Under Pulumi the answer is always false.
   * It throws if the function cannot read the stack's events.
   */
  isRollback: () => Promise<boolean>;
}

/** The context that `poll` receives. */
export interface PollContext<State> extends OperationContext {
  /** The operation that this poll continues. */
  operation: "create" | "update" | "delete";
  /** The value of `pending` that the operation, or the last poll, returned. */
  state: State;
}

/** Receives each log line, after its secrets have been masked. */
export type LogSink = (level: keyof Logger, line: string) => void;

export interface ContextParts extends Pick<Context, "mode" | "clock" | "signal"> {
  clients: Clients;
  secrets: Secrets;
  sink: LogSink;
  /** Who wrote the lifecycle, and so its log lines. It decides how strictly short secrets are masked. */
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
