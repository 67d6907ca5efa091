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
  /** Of the lifecycle, and so of its messages. */
  author: Author;
  /** Its operations are recorded as done, and not run. */
  isSkipped: boolean;
  /** For the host's own lines. */
  log: Logger;
  /** True the first time that any resource of this deployment asks about a topic, so that advice is given once. */
  isNewAdvice: (topic: string) => boolean;
  /** The URN of the component's job, or of another of its children. */
  urn: (child?: ChildKind) => string;
  /** By default for the record's own settings. Nothing is opened before it is needed: deleting a read needs no credentials. */
  context: (account?: Promise<Account>) => Promise<Context>;
}

export function urnOf({ childType }: Deployment, { component, lifecycle }: DeclaredInputs, kind?: ChildKind): string {
  const { type, suffix } = kind ?? childKindOf(lifecycle);
  return childUrn(component, childType(type), suffix);
}

/** A word as a shell takes it. */
export const quoteForShell = (word: string): string =>
  /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A command's flag for each of some URNs, as a shell takes them. */
export const flagsFor = (flag: string, urns: string[]): string =>
  [...new Set(urns)].map((urn) => `${flag} ${quoteForShell(urn)}`).join(" ");

/** Runs a method. Whatever goes wrong comes out as one plain message, with no secret in it. */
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
      throw new Error("A newer release of pulumi-aws-custom-resources wrote this state. Upgrade it.");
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

/** Asks a lifecycle's `preview`. That only words things, so its failure must cost neither a preview nor a result. */
export function tryPreview<Value>(scope: Scope, ask: () => Value, isQuiet = false): Value | undefined {
  try {
    return ask();
  } catch (error) {
    const warning = `The preview of ${scope.lifecycle.type} failed: ${scope.secrets.redact(messageOf(error))}`;
    if (!isQuiet && scope.isNewAdvice(warning)) scope.log.warn(warning);
    return undefined;
  }
}
