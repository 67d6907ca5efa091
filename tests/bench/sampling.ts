export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export async function millisecondsOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Measures each side once a round, starting with another each time, so that a drift in the machine hits all alike. */
export async function interleave<Side extends string, Sample>(
  rounds: number,
  sides: readonly Side[],
  measure: (side: Side) => Promise<Sample>,
): Promise<(side: Side) => Sample[]> {
  const samples: { side: Side; sample: Sample }[] = [];
  for (let round = 0; round < rounds; round++) {
    const first = round % sides.length;
    for (const side of [...sides.slice(first), ...sides.slice(0, first)]) {
      samples.push({ side, sample: await measure(side) });
    }
  }
  return (side) => samples.filter((it) => it.side === side).map(({ sample }) => sample);
}
