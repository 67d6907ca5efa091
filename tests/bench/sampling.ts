export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

/** The two samples between which the true median lies, 19 times in 20, however the samples are distributed. */
export function rangeOfMedian(values: number[]): [low: number, high: number] {
  const sorted = values.toSorted((a, b) => a - b);
  const outside = Math.max(0, Math.floor((sorted.length - 1 - 1.96 * Math.sqrt(sorted.length)) / 2));
  return [sorted[outside]!, sorted.at(-1 - outside)!];
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Each turn's sample, divided by the other side's. A slow moment hits both sides of a turn. */
export const ratiosOf = (ours: number[], others: number[]): number[] => ours.map((it, turn) => it / others[turn]!);

/** Whether more turns could put the ratio on the other side of a limit. */
export function isTooClose(ours: number[], others: number[], limit: number): boolean {
  const [low, high] = rangeOfMedian(ratiosOf(ours, others));
  return low <= limit && limit < high;
}

/**
 * Measures each side once a turn, starting with another each time, so that a drift in the machine hits all alike.
 * While it `needsMore`, it takes as many turns again, up to three times as many in all.
 */
export async function interleave<Side extends string, Sample>(
  turns: number,
  sides: readonly Side[],
  measure: (side: Side) => Promise<Sample>,
  needsMore?: (samplesOf: (side: Side) => Sample[]) => boolean,
): Promise<(side: Side) => Sample[]> {
  const samples: { side: Side; sample: Sample }[] = [];
  const samplesOf = (side: Side) => samples.filter((it) => it.side === side).map(({ sample }) => sample);
  for (let turn = 0; turn < 3 * turns; turn++) {
    if (turn > 0 && turn % turns === 0 && !needsMore?.(samplesOf)) break;
    const first = turn % sides.length;
    for (const side of [...sides.slice(first), ...sides.slice(0, first)]) {
      samples.push({ side, sample: await measure(side) });
    }
  }
  return samplesOf;
}
