// A lock is a parameter that gives its creator the right to replace one version of a dictionary. Its name holds that
// version, the time at which the version was written (since a recreated dictionary starts at version 1 again), and a
// generation. To take over a lock, a writer never deletes it, but creates the next generation, which only one writer
// can do.
import { isDenied } from "../../../provider/aws";
import {
  isLock,
  NAMES_PER_CALL,
  withLeadingSlash,
  type ParameterVersion,
  type Tags,
} from "../../../provider/resources";
import type { Context } from "./context";
import { createParameter, type Refusal } from "./create";

/** A lock's holder may send a write until this long after it asked for the lock. */
export const HOLD_MS = 10_000;
/**
 * Other writers wait this long before they take over a lock. The time beyond HOLD_MS lets a write that was sent arrive.
 */
export const TAKE_OVER_AFTER_MS = 20_000;
/**
 * The locks of a replaced version are kept this long. Without them, a writer with a stale read could lock that version
 * again.
 */
const KEEP_OLD_LOCKS_MS = 60_000;

/** Earlier releases of ParseDict do not skip locks, and read this value as an empty dictionary. */
const LOCK_VALUE = "{}";
/** With this tier a lock is standard, and free, unless the account is full of standard parameters. */
const LOCK_SETTINGS = { Type: "String", Tier: "Intelligent-Tiering" } as const;

export interface Lock {
  name: string;
  /** A time, by our clock, before which the lock did not exist. */
  takenAt: number;
}

export interface LatestLock {
  name: string;
  generation: number;
  isReleased: boolean;
}

/** The locks of one dictionary. */
export class Locks {
  private readonly path: string;
  /** The dictionary's tags, once a lock without tags has been denied. An account may demand them on new parameters. */
  private tags?: Tags;

  constructor(
    private readonly context: Context,
    private readonly dictionary: string,
  ) {
    this.path = `${withLeadingSlash(dictionary)}.dict-locks`;
  }

  /** The last generation for this version, if anybody has taken a lock on it. */
  async latest(base: ParameterVersion): Promise<LatestLock | undefined> {
    let latest: LatestLock | undefined;
    for (let seen = 0; seen === (latest?.generation ?? 0); seen += NAMES_PER_CALL) {
      const names = Array.from({ length: NAMES_PER_CALL }, (_, at) => this.nameOf(base, seen + at + 1));
      for (const { name, version } of await this.context.store.get(names, false).catch(this.throwLockError)) {
        const generation = seen + names.indexOf(name) + 1;
        if (generation > (latest?.generation ?? 0)) latest = { name, generation, isReleased: version > 1 };
      }
    }
    return latest;
  }

  /** Takes the generation after `previous`, unless somebody else does, or AWS is busy. */
  async take(base: ParameterVersion, previous?: LatestLock): Promise<Lock | Refusal> {
    const name = this.nameOf(base, (previous?.generation ?? 0) + 1);
    const settings = { ...LOCK_SETTINGS, Description: "A lock of pulumi-aws-custom-resources dict" };
    const create = () =>
      createParameter(this.context, { name, value: LOCK_VALUE, settings, tags: this.tags, giveUpWhenBusy: true });
    const takenAt = await create()
      .catch(async (error: unknown) => {
        if (!isDenied(error) || this.tags) throw error;
        this.tags = await this.context.store.tagsOf(this.dictionary).catch(() => []);
        if (!this.tags.length) throw error;
        return create();
      })
      .catch(this.throwLockError);
    return typeof takenAt === "number" ? { name, takenAt } : takenAt;
  }

  /**
   * Writes a second version of the lock, which tells other writers that we will not write. If this fails, they only
   * wait longer.
   */
  async release({ name }: Lock): Promise<void> {
    const { store, clock } = this.context;
    for (let attempt = 0; attempt < 3; attempt++) {
      const request = { ...LOCK_SETTINGS, Name: name, Value: LOCK_VALUE, Overwrite: true };
      const outcome = await store.put(request, clock.now() + HOLD_MS).catch(() => undefined);
      if (outcome?.kind !== "busy") return;
      await clock.sleep(400);
    }
  }

  /** Deletes the locks of versions that were replaced long ago. `now` is by AWS's clock, as the history is. */
  async deleteOld(history: ParameterVersion[], now: number): Promise<void> {
    const settledAt = (time: number) => history.findLast(({ writtenAt }) => writtenAt < time - KEEP_OLD_LOCKS_MS);
    const settled = settledAt(now);
    // If no lock has become old since the last write, its writer has left nothing to delete.
    if (!settled || settled === settledAt(history.at(-1)?.writtenAt ?? 0)) return;
    const isOld = (name: string) => {
      const [version, writtenAt = now] = name
        .slice(this.path.length + 1)
        .split("-")
        .map(Number);
      return isLock(name) && writtenAt <= settled.writtenAt && version !== settled.version;
    };
    const names = await this.context.store.listNamesBelow(this.path).catch(this.throwLockError);
    await this.context.store.delete(names.filter(isOld)).catch(this.throwLockError);
  }

  private nameOf({ version, writtenAt }: ParameterVersion, generation: number): string {
    return `${this.path}/${version}-${writtenAt}-${generation}`;
  }

  private readonly throwLockError = (cause: unknown): never => {
    const resource = `arn:*:ssm:${this.context.store.region}:*:parameter${this.path}*`;
    const policy = isDenied(cause) ? `. The IAM policy must cover ${resource} too` : "";
    const tags =
      isDenied(cause) && this.tags
        ? `. If new parameters must have tags, put those on ${this.dictionary}, and allow ssm:ListTagsForResource on it ` +
          "and ssm:AddTagsToResource on the locks"
        : "";
    throw new Error(`Cannot use the lock parameters below ${this.path}${policy}${tags}`, { cause });
  };
}
