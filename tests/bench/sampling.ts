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

/** Measures each side once a turn, starting with another each time, so that a drift in the machine hits all alike. */
export async function interleave<Side extends string, Sample>(
  turns: number,
  sides: readonly Side[],
  measure: (side: Side) => Promise<Sample>,
): Promise<(side: Side) => Sample[]> {
  const samples: { side: Side; sample: Sample }[] = [];
  for (let turn = 0; turn < turns; turn++) {
    const first = turn % sides.length;
    for (const side of [...sides.slice(first), ...sides.slice(0, first)]) {
      samples.push({ side, sample: await measure(side) });
    }
  }
  return (side) => samples.filter((it) => it.side === side).map(({ sample }) => sample);
}
