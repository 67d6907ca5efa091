// The engine checks one resource at a time, so 200 reads would cost 200 round trips. Reads that are ready together
// are told each other's names, and the first to be checked fetches for all.
import { randomUUID } from "node:crypto";
import { NAMES_PER_CALL, type ReadHints } from "../provider/lifecycles/parameter-store/names";

type Batch = NonNullable<ReadHints["batch"]>;

/** How long a batch waits for a read that is expected, but may be held up by its parent's dependencies. */
const PATIENCE_MS = 500;

const open = new Map<string, { batch: Batch; closed: Promise<Batch>; close(): void; timer: NodeJS.Timeout }>();
let expected = 0;

function openBatch(place: string) {
  const batch: Batch = { id: randomUUID(), names: [] };
  let resolve: (batch: Batch) => void;
  const closed = new Promise<Batch>((it) => (resolve = it));
  const close = () => {
    clearTimeout(timer);
    open.delete(place);
    resolve(batch);
  };
  const timer = setTimeout(close, PATIENCE_MS);
  const opened = { batch, closed, close, timer };
  open.set(place, opened);
  return opened;
}

function join(place: string, names: string[]): Promise<Batch> {
  const union = () => [...new Set([...(open.get(place)?.batch.names ?? []), ...names])];
  if (union().length > NAMES_PER_CALL) open.get(place)?.close();
  const current = open.get(place) ?? openBatch(place);
  current.batch.names = union();
  current.timer.refresh();
  if (current.batch.names.length === NAMES_PER_CALL) current.close();
  return current.closed;
}

/**
 * Puts a read into a batch. `place` tells stacks, accounts and regions apart. It must not resolve before the read may be
 * made, since any member of the batch may fetch for it.
 */
export async function batchOf(place: Promise<string>, names: string[]): Promise<Batch | undefined> {
  expected++;
  const where = await place.finally(() => expected--);
  setImmediate(() => {
    if (!expected) for (const each of [...open.values()]) each.close();
  });
  return names.length && names.length < NAMES_PER_CALL ? join(where, names) : undefined;
}
