// Reads a dictionary, edits it, and writes it back under a lock.
import { isDenied, messageOf } from "../../../provider/aws";
import type { ParameterVersion } from "../../../provider/resources";
import { backOff, poll, READ_LAG_MS, readParameter, type Context } from "./context";
import { createParameter, type Refusal } from "./create";
import { Locks, TAKE_OVER_AFTER_MS, type LatestLock, type Lock } from "./locks";
import { overwrite, UnknownOutcomeError } from "./overwrite";

/**
 * Returns the new text, or the same text if there is nothing to do. It is called for each version that is read, and may
 * throw.
 */
export type Edit = (current: ParameterVersion | undefined) => string;

export interface Update {
  /** What was edited. Undefined if the parameter did not exist. */
  base?: ParameterVersion;
  text: string;
  /** Undefined if there was nothing to write. */
  version?: number;
}

const MAX_WAIT_MS = 300_000;
/** Before we decide to write nothing, we read again after this long, in case the first read was stale. */
const CONFIRM_NO_CHANGE_MS = 1000;
/** How often a writer takes a lock and then fails to write, before it gives up. */
const MAX_FAILED_WRITES = 5;
/**
 * A writer that finds others ahead of it comes back at a random moment within this time. AWS's quota lets three writers
 * through in two seconds, and each try uses some of it up, so trying sooner would only hold the others back.
 */
const SPREAD_MS = { few: 4000, many: 12_000 };
const MAX_BYTES = { standard: 4096, advanced: 8192 };

type Plan = { text: string } | { error: unknown };

class Writer {
  private readonly locks: Locks;
  private newest?: ParameterVersion;
  private isAdvanced = false;
  /**
   * Waiting time is the sum of our sleeps, so that neither a clock adjustment nor another machine's clock can shorten
   * it.
   */
  private sleptMs = 0;
  private watched?: { name: string; since: number };
  private failedWrites = 0;
  /** The last version whose first lock was already taken. */
  private contested?: ParameterVersion;
  private hasStoodBack = false;

  constructor(
    private readonly context: Context,
    private readonly name: string,
    private readonly edit: Edit,
  ) {
    this.locks = new Locks(context, name);
  }

  async run(): Promise<Update> {
    const { clock } = this.context;
    let idleSince: number | undefined;
    for (let attempt = 0; this.sleptMs < MAX_WAIT_MS; attempt++) {
      const base = await this.read();
      const plan = await this.plan(base);
      if ("text" in plan && plan.text !== base?.value) {
        const version = await (base ? this.replace(base, plan.text) : this.create(plan.text));
        if (typeof version === "number") return { base, text: plan.text, version };
        if (version === "busy") await this.standBack(attempt);
      } else if (await this.isConfirmed(base, this.sleptMs - (idleSince ??= this.sleptMs))) {
        if ("error" in plan) throw plan.error;
        return { base, text: plan.text };
      }
      // Another writer's turn takes two writes of the quota, so a shorter pause would be of no use.
      this.sleptMs += await backOff(clock, idleSince === undefined ? 4 : 3);
    }
    throw new Error(
      `Could not lock ${this.name} within ${MAX_WAIT_MS / 60_000} minutes, so nothing was written. Other writers keep ` +
        "it busy, or AWS throttles ssm:PutParameter in this account. Try again.",
    );
  }

  /** Only a crowd uses up the quota before our first try, or is still there when we come back. */
  private async standBack(attempt: number): Promise<void> {
    const milliseconds = SPREAD_MS[attempt === 0 || this.hasStoodBack ? "many" : "few"] * (0.2 + 0.8 * Math.random());
    await this.context.clock.sleep(milliseconds);
    this.sleptMs += milliseconds;
    this.hasStoodBack = true;
  }

  /** Reads the dictionary, and never returns an older version than it has returned before. */
  private async read(): Promise<ParameterVersion | undefined> {
    const { newest } = this;
    const found = await readParameter(this.context, this.name, { waitMs: newest ? READ_LAG_MS : 0 });
    const isOld = found && newest && found.version < newest.version && found.writtenAt <= newest.writtenAt;
    return (this.newest = isOld ? newest : found);
  }

  private async plan(base: ParameterVersion | undefined): Promise<Plan> {
    let text: string;
    try {
      text = this.edit(base);
    } catch (error) {
      return { error };
    }
    const bytes = Buffer.byteLength(text);
    if (bytes <= Math.max(MAX_BYTES.standard, Buffer.byteLength(base?.value ?? ""))) return { text };
    if (base) this.isAdvanced ||= (await this.context.store.history(this.name)).at(-1)?.settings.Tier === "Advanced";
    const tier = this.isAdvanced ? "advanced" : "standard";
    if (bytes <= MAX_BYTES[tier]) return { text };
    const upgrade = bytes <= MAX_BYTES.advanced ? ", or move it to the advanced tier" : "";
    const size = `${bytes} bytes, and the ${tier} tier holds ${MAX_BYTES[tier]}`;
    return { error: new Error(`${this.name} would have ${size}. Remove keys, or split the dictionary${upgrade}.`) };
  }

  /**
   * Whether we can trust a decision to write nothing. That decision takes no lock, so it could rest on a stale read. If
   * the version has an unreleased lock, a newer version is likely, so we wait longer.
   */
  private async isConfirmed(base: ParameterVersion | undefined, waitedMs: number): Promise<boolean> {
    if (waitedMs < CONFIRM_NO_CHANGE_MS) return false;
    if (!base || waitedMs >= READ_LAG_MS) return true;
    return (await this.locks.latest(base))?.isReleased ?? true;
  }

  private async create(value: string): Promise<number | Refusal> {
    const settings = { Type: "String", Description: "Created by pulumi-aws-custom-resources dict" } as const;
    const createdAt = await createParameter(this.context, {
      name: this.name,
      value,
      settings,
      giveUpWhenBusy: true,
    }).catch((cause: unknown) => {
      const isFull = (cause as Error).name === "ParameterLimitExceeded";
      if (!isFull && !isDenied(cause)) throw cause;
      const [need, option] = isFull ? ["the advanced tier", "--tier Advanced"] : ["tags", "--tags Key=…,Value=…"];
      const command = `aws ssm put-parameter --name ${this.name} --type String --value '{}' ${option}`;
      throw new Error(`${messageOf(cause)}\nIf a new parameter needs ${need} in this account, first run: ${command}`);
    });
    if (typeof createdAt !== "number") return createdAt;
    await this.finish(1, []);
    return 1;
  }

  private async replace(base: ParameterVersion, text: string): Promise<number | Refusal | undefined> {
    const lock = await this.lock(base);
    if (typeof lock === "string") return lock;

    const result = await overwrite(this.context, { name: this.name, base, text, lock }).catch(
      async (error: unknown) => {
        if (!(error instanceof UnknownOutcomeError)) await this.locks.release(lock);
        throw error;
      },
    );
    if (result.version !== undefined) {
      // With any other version number, we have overwritten somebody's write, and the repair must start at once.
      if (result.version === base.version + 1) await this.finish(result.version, result.history);
      return result.version;
    }
    await this.locks.release(lock);
    if (result.cause && ++this.failedWrites >= MAX_FAILED_WRITES) {
      throw new Error(`Cannot write ${this.name}`, { cause: result.cause });
    }
    return undefined;
  }

  /** A version seldom has a lock yet, so we ask for the first generation, and look at the others only if it exists. */
  private async lock(base: ParameterVersion): Promise<Lock | Refusal> {
    const { contested, locks } = this;
    if (contested?.version !== base.version || contested.writtenAt !== base.writtenAt) {
      const first = await locks.take(base);
      if (first !== "exists") return first;
      this.contested = base;
      // To lose a second race means that more writers are waiting.
      if (contested || this.hasStoodBack) return "busy";
    }
    const latest = await locks.latest(base);
    return this.mayTakeLock(latest) ? locks.take(base, latest) : "exists";
  }

  private mayTakeLock(lock: LatestLock | undefined): boolean {
    if (!lock || lock.isReleased) return true;
    if (this.watched?.name !== lock.name) this.watched = { name: lock.name, since: this.sleptMs };
    return this.sleptMs - this.watched.since >= TAKE_OVER_AFTER_MS;
  }

  /**
   * Waits until the new version can be read, so that the pipeline's next step sees it, and deletes old locks. A failure
   * here is only a warning, since the write has succeeded.
   */
  private async finish(version: number, history: ParameterVersion[]): Promise<void> {
    const { store, clock, note } = this.context;
    try {
      const visible = await poll(clock, READ_LAG_MS, async () =>
        (await store.get([this.name], false)).find((it) => it.version >= version),
      );
      if (visible) await this.locks.deleteOld(history, visible.writtenAt);
    } catch (error) {
      note(
        `warning: ${this.name} was written, but its old lock parameters may not have been deleted. ${messageOf(error)}`,
      );
    }
  }
}

/**
 * Makes at most one write. Another write can come between its read and its write only if that writer takes no lock, or
 * if its request arrives long after its lock has expired.
 */
export const update = (context: Context, name: string, edit: Edit): Promise<Update> =>
  new Writer(context, name, edit).run();
