import { messageOf } from "../aws";
import type { Account, HostDependencies } from "../aws/account";
import {
  acceptingRunArgs,
  createContext,
  createLogger,
  type AnyLifecycle,
  type Context,
  type LoadedLifecycle,
  type Logger,
} from "../lifecycle";
import { getOrInsert, type Author, type Clock, type JsonObject, type Secrets } from "../primitives";
import { Accounts } from "./accounts";
import { Answers, quoteForShell } from "./answers";
import type { Print, showBelowTable } from "./engine-log";
import { loadLifecycle, messageWithPositions } from "./load-lifecycle";
import type { Plan } from "./plan";
import { childKindOf, childUrn, collectSecrets, dynamicType, FORMAT } from "./protocol";
import type {
  Attempt,
  ChildKind,
  DeleteKeys,
  DeploymentFacts,
  Inputs,
  Outputs,
  Progress,
  StayingList,
} from "./protocol";
import { toStored } from "./stored-state";

/** What all methods of one provider share. A provider serves one deployment. */
export interface Deployment {
  clock: Clock;
  print: Print;
  showBelowTable?: typeof showBelowTable;
  accounts: Accounts;
  answers: Answers;
  /** The type token of the child that runs a lifecycle. */
  childType: (lifecycleType: string) => string;
  stayingLists: (progress?: Progress) => Promise<StayingList[]>;
  /** Under mocks: the functions that take the place of a lifecycle's own. */
  standIn?: (lifecycle: AnyLifecycle) => Partial<AnyLifecycle>;
  startedAt: number;
  /** The advice that has been given. */
  advised: Set<string>;
  /** By the URN of the read or the job. */
  memories: Map<string, Memory>;
  /** The keys of the program's components, the jobs that Pulumi has set out to delete, and the requests that have begun. */
  deletes: { declared: Map<string, DeleteKeys>; jobs: Outputs[]; started: Map<string, Promise<void>> };
}

/** What a provider's methods learn about a resource. Pulumi passes none of it from one to the next. */
export interface Memory {
  /** This and `given` are set by `check`, which a refresh and a `destroy` do not call. */
  facts?: DeploymentFacts;
  /** The inputs as the component gave them, including the secrets of which only a hash is stored. */
  given?: Inputs;
  /** What the lifecycle's `check` has returned, by its inputs. */
  pins: Map<string, Promise<JsonObject | undefined>>;
  /** The attempts that earlier deployments have left open. A preview cannot pass them through the program. */
  attempts?: Attempt[];
  /** This deployment stores an attempt. It is undefined if the child that would is left out. */
  hasAttempt?: boolean;
  plan?: Plan;
  /** The job is replaced with `deleteBeforeReplace`, and its replacement has not begun. */
  deletesFirst?: boolean;
}

export type DeploymentOptions = HostDependencies &
  Pick<Deployment, "print"> &
  Partial<Pick<Deployment, "accounts" | "answers" | "childType" | "stayingLists" | "standIn" | "showBelowTable">>;

export const newDeployment = (options: DeploymentOptions): Deployment => ({
  accounts: new Accounts(options),
  answers: new Answers(),
  childType: dynamicType,
  stayingLists: () => Promise.resolve([]),
  ...options,
  startedAt: options.clock.now(),
  advised: new Set(),
  memories: new Map(),
  deletes: { declared: new Map(), jobs: [], started: new Map() },
});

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

/** Repeats a command-line flag for each URN, quoted for a shell. */
export const flagsFor = (flag: string, urns: string[]): string =>
  [...new Set(urns)].map((urn) => `${flag} ${quoteForShell(urn)}`).join(" ");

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
