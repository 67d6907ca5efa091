// The engine checks one resource at a time, so 200 reads would cost 200 round trips. Reads that are ready together
// are told each other's names, and the first to be checked fetches for all, in calls that run side by side.
import { Batcher, getOrInsert, nextTurn } from "../../provider/primitives";
import { batchOfNames, NAMES_PER_CALL, type Batch } from "../../provider/resources";

/** Each read sends all of its batch's names to the provider, so the size of a batch is limited. */
const NAMES_PER_BATCH = 10 * NAMES_PER_CALL;
/** How long a batch waits for its next read. A read with dependencies may be waiting for a read in this very batch. */
const MAX_WAIT_MS = { noDependencies: 10_000, hasDependencies: 500 };

/** One for each combination of stack, account and region. */
const batchers = new Map<string, Batcher<Batch>>();
/** How many reads have yet to join a batch. */
const expected = { noDependencies: 0, hasDependencies: 0 };
let timer: NodeJS.Timeout | undefined;

function flushAll(): void {
  for (const batcher of batchers.values()) batcher.flush();
  batchers.clear();
}

function flushUnlessMoreAreExpected(): void {
  clearTimeout(timer);
  const kind = (["noDependencies", "hasDependencies"] as const).find((it) => expected[it]);
  if (kind) timer = setTimeout(flushAll, MAX_WAIT_MS[kind]);
  else flushAll();
}

/**
 * Puts a read into a batch.
 *
 * @param location Identifies the stack, account and region. It must not resolve before the read may be made, because
 * any read in the batch may fetch for this one.
 * @param kind "noDependencies" if the read waits for nothing but the engine. Without a kind, no batch waits for it.
 */
export async function joinBatch(
  location: Promise<string>,
  names: string[],
  kind?: keyof typeof expected,
): Promise<Batch | undefined> {
  if (!names.length || names.length >= NAMES_PER_BATCH) return location.then(() => undefined);
  if (kind) expected[kind]++;
  const where = await location.finally(() => kind && expected[kind]--);
  void nextTurn().then(flushUnlessMoreAreExpected);
  const batcher = getOrInsert(batchers, where, () => new Batcher(batchOfNames));
  if (new Set([...batcher.items, ...names]).size > NAMES_PER_BATCH) batcher.flush();
  return batcher.add(names);
}
