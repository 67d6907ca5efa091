// The setting in which one of the provider's methods runs for one resource: its lifecycle, its secrets and its log.
import { messageOf } from "../aws";
import type { Account } from "../aws/account";
import { acceptingRunArgs, createContext, createLogger } from "../lifecycle";
import type { Context, LoadedLifecycle, Logger } from "../lifecycle";
import { getOrInsert, type Author, type Secrets } from "../primitives";
import type { Deployment, Memory } from "./deployment";
import { loadLifecycle, messageWithPositions } from "./load-lifecycle";
import { childKindOf, childUrn, collectSecrets, FORMAT, type ChildKind, type Inputs, type Outputs } from "./protocol";
import { toStored } from "./stored-state";

/** A failure after which the engine stores this record. */
export class StoredFailure extends Error {
  constructor(
    message: string,
    readonly record: Outputs,
  ) {
    super(message);
  }
}

/** What one method has to work with for one resource. */
export interface Scope extends Required<LoadedLifecycle> {
  deployment: Deployment;
  memory: Memory;
  secrets: Secrets;
  /** Who wrote the lifecycle. That decides how short secrets are masked in its messages. */
  author: Author;
  /** For this package's own lines. The lifecycle's go through its context. */
  log: Logger;
  /** True the first time that any resource of this deployment asks about a topic, so that advice is given once. */
  isNewAdvice: (topic: string) => boolean;
  /** The URN of the component's job, or of another of its children. */
  urn: (child?: ChildKind) => string;
  /**
   * Opens the lifecycle's context, by default with the record's AWS settings.
   * It is lazy, so that deleting a read needs no credentials.
   */
  context: (account?: Promise<Account>) => Promise<Context>;
}

/** Runs one of the provider's methods. Any error is rethrown as one plain message, with its secrets masked. */
export async function runInScope<Value>(
  deployment: Deployment,
  record: Inputs,
  method: (scope: Scope) => Promise<Value>,
): Promise<Value> {
  const { clock, print, accounts, advised, childType, memories } = deployment;
  const secrets = collectSecrets(record);
  const author = record.lifecycle.file ? "others" : "package";
  const stop = new AbortController();
  const urn = ({ type, suffix } = childKindOf(record.lifecycle)) => childUrn(record.component, childType(type), suffix);
  const memory = getOrInsert(memories, urn(), (): Memory => ({ pins: new Map() }));
  if (memory.given) collectSecrets(memory.given, secrets);
  let printed = Promise.resolve();
  let hideLine: (() => void) | undefined;
  const showLatest = (line: string) => {
    const hidden = memory.facts?.configSecrets;
    if (hidden && !stop.signal.aborted) hideLine = deployment.showBelowTable?.(urn(), line, hidden);
  };
  const sink = (level: keyof Logger, line: string) => {
    // Progress goes on the component's row, since Pulumi fills the job's row with the names of what has changed.
    printed = printed.then(() => print(level === "progress" ? record.component : urn(), level, line));
    if (level === "progress") showLatest(line);
  };
  const log = createLogger(secrets, sink, "package");
  const isNewAdvice = (topic: string) => !advised.has(topic) && Boolean(advised.add(topic));
  const advise = (message: string) => isNewAdvice(message) && log.progress(message);

  async function context(account = accounts.open(record.aws)): Promise<Context> {
    const { clients } = await account;
    if (record.aws.secretTags) for (const value of Object.values(clients.defaultTags)) secrets.add(value);
    const mode = record.lambda ? "lambda" : "local";
    return {
      ...createContext({ mode, clock, signal: stop.signal, clients, secrets, sink, author }),
      advise,
      showLatest,
    };
  }

  try {
    if (record.format > FORMAT) {
      throw new Error("A newer release of pulumi-aws-custom-resources wrote this state. Upgrade the package.");
    }
    const { lifecycle: real, hooks = {} } = await loadLifecycle(record.lifecycle);
    const loaded = deployment.standIn ? { ...real, ...deployment.standIn(real) } : real;
    const lifecycle = record.lifecycle.file ? acceptingRunArgs(loaded) : loaded;
    return await method({ lifecycle, hooks, deployment, memory, secrets, author, log, isNewAdvice, urn, context });
  } catch (error) {
    // The cause is dropped, because it may hold a secret.
    const message = secrets.redact(await messageWithPositions(error, record.lifecycle), author);
    const stored = error instanceof StoredFailure && error.record;
    // The engine stores the resource if its error has an id and properties.
    throw Object.assign(
      new Error(message),
      stored && { urn: urn(), id: stored.resourceId, properties: toStored(stored, secrets) },
    );
  } finally {
    stop.abort();
    await printed;
    hideLine?.();
  }
}

/** Calls a lifecycle's `preview`. That only supplies text, so its failure must not fail a preview or lose a result. */
export function tryPreview<Value>(scope: Scope, ask: () => Value, isQuiet = false): Value | undefined {
  try {
    return ask();
  } catch (error) {
    const warning = `The lifecycle ${scope.lifecycle.type} threw in its \`preview\`, which affects only what is printed: ${scope.secrets.redact(messageOf(error))}`;
    if (!isQuiet && scope.isNewAdvice(warning)) scope.log.warn(warning);
    return undefined;
  }
}
