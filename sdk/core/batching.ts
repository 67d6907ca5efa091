// The engine checks one resource at a time, so 200 reads would cost 200 round trips. Reads that are ready together
// are told each other's names, and the first to be checked fetches for all, in calls that run side by side.
import { Batcher, getOrInsert } from "../../provider/primitives";
import { batchOfNames, NAMES_PER_CALL, type Batch } from "../../provider/resources";

/** Each member carries all the names to the provider, so a batch cannot be of any size. */
const NAMES_PER_BATCH = 10 * NAMES_PER_CALL;
/** How long a batch waits for its next member. One that is held up may be waiting for a member of this very batch. */
const MAX_WAIT_MS = { noDependencies: 10_000, hasDependencies: 500 };

/** By the place that their reads are made in. */
const batchers = new Map<string, Batcher<Batch>>();
/** The reads that have not joined a batch yet. */
const pendingReads = { noDependencies: 0, hasDependencies: 0 };
let timer: NodeJS.Timeout | undefined;

function flushAll(): void {
  for (const batcher of batchers.values()) batcher.flush();
  batchers.clear();
}

function flushUnlessMoreAreExpected(): void {
  clearTimeout(timer);
  if (!pendingReads.noDependencies && !pendingReads.hasDependencies) flushAll();
  else timer = setTimeout(flushAll, pendingReads.noDependencies ? MAX_WAIT_MS.noDependencies : MAX_WAIT_MS.hasDependencies);
}

/**
 * Puts a read into a batch. `place` tells stacks, accounts and regions apart. It must not resolve before the read may be
 * made, since any member of the batch may fetch for it. It is `prompt` if it waits for nothing but the engine.
 */
export async function joinBatch(
  location: Promise<string>,
  names: string[],
  kind: keyof typeof pendingReads,
): Promise<Batch | undefined> {
  if (!names.length || names.length >= NAMES_PER_BATCH) return location.then(() => undefined);
  pendingReads[kind]++;
  const where = await location.finally(() => pendingReads[kind]--);
  setImmediate(flushUnlessMoreAreExpected);
  const batcher = getOrInsert(batchers, where, () => new Batcher(batchOfNames));
  if (new Set([...batcher.items, ...names]).size > NAMES_PER_BATCH) batcher.flush();
  return batcher.add(names);
}
