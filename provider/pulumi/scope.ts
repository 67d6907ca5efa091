import { messageOf } from "../aws";
import type { Account } from "../aws/account";
import { createContext, createLogger, type Context, type LoadedLifecycle, type Logger } from "../lifecycle";
import type { Author, Clock, Secrets } from "../primitives";
import type { Accounts } from "./accounts";
import type { Print } from "./engine-log";
import { loadLifecycle, messageWithPositions } from "./load-lifecycle";
import {
  childKindOf,
  childUrn,
  FORMAT,
  parseUrn,
  collectSecrets,
  type DeclaredInputs,
  type Inputs,
  type ChildKind,
} from "./protocol";
import type { SkipList } from "./skip-list";

/** What all methods of one provider share. */
export interface Deployment {
  clock: Clock;
  print: Print;
  accounts: Accounts;
  /** The type token of the child that runs a lifecycle. */
  childType: (lifecycleType: string) => string;
  /** The advice that has been given. */
  advised: Set<string>;
  skipList: SkipList;
}

/** What one method has to work with for one resource. */
export interface Scope extends Required<LoadedLifecycle> {
  accounts: Accounts;
  clock: Clock;
  secrets: Secrets;
  /** Who wrote the lifecycle. That decides how short secrets are masked in its messages. */
  author: Author;
  /** CUSTOM_RESOURCES_SKIP names it, so its operations are recorded as done and not run. */
  isSkipped: boolean;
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

export function urnOf({ childType }: Deployment, { component, lifecycle }: DeclaredInputs, kind?: ChildKind): string {
  const { type, suffix } = kind ?? childKindOf(lifecycle);
  return childUrn(component, childType(type), suffix);
}

export const quoteForShell = (word: string): string =>
  /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Repeats a command-line flag for each URN, quoted for a shell. */
export const flagsFor = (flag: string, urns: string[]): string =>
  [...new Set(urns)].map((urn) => `${flag} ${quoteForShell(urn)}`).join(" ");

/** Runs one of the provider's methods. Any error is rethrown as one plain message, with its secrets masked. */
export async function runInScope<Value>(
  deployment: Deployment,
  record: Inputs,
  method: (scope: Scope) => Promise<Value>,
): Promise<Value> {
  const { clock, print, accounts, advised, skipList } = deployment;
  const secrets = collectSecrets(record);
  const author = record.lifecycle.file ? "others" : "package";
  const stop = new AbortController();
  const urn = (child?: ChildKind) => urnOf(deployment, record, child);
  let printed = Promise.resolve();
  const sink = (level: keyof Logger, line: string) => void (printed = printed.then(() => print(urn(), level, line)));
  const log = createLogger(secrets, sink, "package");
  const isNewAdvice = (topic: string) => !advised.has(topic) && Boolean(advised.add(topic));
  const advise = (message: string) => isNewAdvice(message) && log.progress(message);

  async function context(account = accounts.open(record.aws)): Promise<Context> {
    const { clients } = await account;
    if (record.aws.secretTags) for (const value of Object.values(clients.defaultTags)) secrets.add(value);
    const mode = record.lambda ? "lambda" : "local";
    return { ...createContext({ mode, clock, signal: stop.signal, clients, secrets, sink, author }), advise };
  }

  try {
    if (record.format > FORMAT) {
      throw new Error("A newer release of pulumi-aws-custom-resources wrote this state. Upgrade the package.");
    }
    const { lifecycle, hooks = {} } = await loadLifecycle(record.lifecycle);
    const isJob = record.nonce !== undefined && !lifecycle.readOnly;
    const isSkipped = skipList.skips(parseUrn(record.component).name, isJob);
    return await method({
      lifecycle,
      hooks,
      accounts,
      clock,
      secrets,
      author,
      isSkipped,
      log,
      isNewAdvice,
      urn,
      context,
    });
  } catch (error) {
    // eslint-disable-next-line preserve-caught-error -- the cause may hold a secret
    throw new Error(secrets.redact(await messageWithPositions(error, record.lifecycle), author));
  } finally {
    stop.abort();
    await printed;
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
