// PutParameter without Overwrite is the only conditional write that Parameter Store has.
import { randomBytes } from "node:crypto";
import type { Settings, Tags } from "../../../provider/resources";
import { backOff, poll, READ_LAG_MS, type Context } from "./context";

const ATTEMPT_MS = 10_000;
const MAX_ATTEMPTS = 30;

/** Another writer has created the parameter, or AWS takes no write just now. */
export type Refusal = "exists" | "busy";

export interface Creation {
  name: string;
  value: string;
  settings: Settings & { Description: string };
  tags?: Tags;
  /** Set by a caller that has to read again before it retries. */
  giveUpWhenBusy?: boolean;
}

/**
 * Creates a parameter unless it exists. Its description ends with a random id, so that after a lost reply we can tell
 * whether we or another writer created it.
 *
 * @returns A time, by our clock, before which the parameter did not exist, or why we have not created it.
 */
export async function createParameter({ store, clock }: Context, creation: Creation): Promise<number | Refusal> {
  const { name, value, settings, tags: Tags, giveUpWhenBusy } = creation;
  const Description = `${settings.Description} (${randomBytes(6).toString("hex")})`;
  let firstLostAt: number | undefined;
  for (let attempt = 1; ; attempt++) {
    const start = clock.now();
    const outcome = await store.put({ ...settings, Description, Tags, Name: name, Value: value }, start + ATTEMPT_MS);
    if (outcome.kind === "written") return start;
    if (outcome.kind === "unknown") firstLostAt ??= start;
    else if (firstLostAt === undefined && outcome.kind === "exists") return "exists";
    else if (firstLostAt === undefined && giveUpWhenBusy) return "busy";
    if (outcome.kind === "exists") break;
    if (attempt >= MAX_ATTEMPTS) {
      const doubt = firstLostAt === undefined ? "Cannot create" : "Cannot tell whether AWS has created";
      throw new Error(`${doubt} ${name}`, { cause: "cause" in outcome ? outcome.cause : undefined });
    }
    await backOff(clock, attempt);
  }
  const first = await poll(clock, READ_LAG_MS, async () => (await store.history(name))[0]);
  return first?.settings.Description === Description ? (firstLostAt ?? "exists") : "exists";
}
