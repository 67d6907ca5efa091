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

/** Measures each side once a turn, starting with another each time, so that a drift in the machine hits both alike. */
export async function interleave<Side, Sample>(
  turns: number,
  sides: [Side, Side],
  measure: (side: Side) => Promise<Sample>,
): Promise<[Sample[], Sample[]]> {
  const samples: [Sample[], Sample[]] = [[], []];
  for (let turn = 0; turn < turns; turn++) {
    for (const at of turn % 2 ? ([1, 0] as const) : ([0, 1] as const)) samples[at].push(await measure(sides[at]));
  }
  return samples;
}

export async function repeat<Sample>(turns: number, measure: () => Promise<Sample>): Promise<Sample[]> {
  const samples: Sample[] = [];
  while (samples.length < turns) samples.push(await measure());
  return samples;
}
