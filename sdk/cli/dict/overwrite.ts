// Writes the new version of a dictionary while a lock is held.
import type { ParameterVersion, PutOutcome } from "../../../provider/resources";
import { poll, READ_LAG_MS, readParameter, WRITE_EVERY_MS, type Context } from "./context";
import { HOLD_MS, TAKE_OVER_AFTER_MS, type Lock } from "./locks";

export interface Overwrite {
  name: string;
  /** The version that the lock is for. */
  base: ParameterVersion;
  text: string;
  lock: Lock;
}

/** Either the new version's number, with the history before it, or why there is none. */
export type OverwriteResult = { version: number; history: ParameterVersion[] } | { version?: never; cause?: unknown };

/** It is not known whether the dictionary was written, so its lock must not be released. */
export class UnknownOutcomeError extends Error {}

/**
 * Returns the history, if `base` is still the latest version. A writer that was paused may have locked an outdated one.
 */
async function readHistoryIfLatest(
  context: Context,
  { name, base }: Overwrite,
): Promise<ParameterVersion[] | undefined> {
  const { store, clock } = context;
  const history = await poll(clock, READ_LAG_MS, async () => {
    const versions = await store.history(name);
    return (versions.at(-1)?.version ?? 0) < base.version ? undefined : versions;
  });
  const [latest] = await store.get([name], false);
  const isCurrent = history?.at(-1)?.version === base.version && latest?.writtenAt === base.writtenAt;
  return isCurrent && latest.version === base.version ? history : undefined;
}

/**
 * After a write's reply was lost, finds the version that the write created, if any. We never just send the write again,
 * since it may have arrived, and the repeat would then overwrite another writer's later change.
 */
async function findLostWrite(context: Context, { name, base, text, lock }: Overwrite): Promise<number | undefined> {
  const { store, clock } = context;
  const takeOverAt = lock.takenAt + TAKE_OVER_AFTER_MS;
  let next = base.version + 1;
  const written = await poll(clock, Math.max(takeOverAt - clock.now(), READ_LAG_MS), async () => {
    for (; ; next++) {
      const [version] = await store.get([`${name}:${next}`]);
      if (!version || version.value === text) return version;
    }
  });
  if (!written || clock.now() < takeOverAt) return written?.version;
  // By now, another writer may have taken over and written the same.
  const own = await readParameter(context, lock.name);
  if (!own) throw new Error("its lock has been deleted since");
  if (written.writtenAt < own.writtenAt + TAKE_OVER_AFTER_MS) return written.version;
  if (written.version === base.version + 1) return undefined;
  throw new Error(`version ${written.version} may be this write, which would have erased the version before it`);
}

/** Removes AWS's message from an error about a SecureString, since AWS quotes a value that it finds invalid. */
function withoutValue(error: Error, { base }: Overwrite): Error {
  if (!base.isSecure || error.name !== "ValidationException") return error;
  return Object.assign(error, { message: "AWS's message is left out, since it may quote the SecureString." });
}

/** Replaces the base version, if it is still the latest and the lock has not expired. */
export async function overwrite(context: Context, change: Overwrite): Promise<OverwriteResult> {
  const { store, clock } = context;
  const { name, text, lock } = change;
  const history = await readHistoryIfLatest(context, change);
  if (!history) return {};

  const request = { ...history.at(-1)?.settings, Name: name, Value: text, Overwrite: true };
  let cause: unknown = new Error(
    `the calls to AWS took more than the ${HOLD_MS / 1000} seconds for which a lock is held`,
  );
  let outcome: PutOutcome;
  for (;;) {
    outcome = await store.put(request, lock.takenAt + HOLD_MS).catch((error: unknown) => {
      throw new Error(`Cannot write ${name}`, { cause: withoutValue(error as Error, change) });
    });
    if ("cause" in outcome) cause = outcome.cause;
    if (outcome.kind !== "busy") break;
    // The delay does not grow, since everybody else waits for this write.
    await clock.sleep(WRITE_EVERY_MS);
  }
  if (outcome.kind === "written") return { version: outcome.version, history };
  if (outcome.kind !== "unknown") return { cause };

  const version = await findLostWrite(context, change).catch((error: unknown) => {
    const message = `The reply to a write of ${name} was lost. Run "dict history" to see whether it took effect`;
    throw new UnknownOutcomeError(message, { cause: error });
  });
  return version === undefined ? { cause } : { version, history };
}
