import type { Cost } from "./cost";
import { median, rangeOfMedian, ratiosOf } from "./sampling";

export type Unit = (value: number) => string;

export const count: Unit = (value) => Math.round(value).toLocaleString("en");
export const duration: Unit = (ms) => (ms < 1000 ? `${count(ms)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const calls: Unit = (value) => `${count(value)} ${value === 1 ? "call" : "calls"}`;
export const bytes: Unit = (value) => (value < 1e6 ? `${count(value / 1e3)} kB` : `${count(value / 1e6)} MB`);
const times: Unit = (ratio) => `${ratio.toFixed(2)} ×`;

/** Upper limits. */
interface Limits {
  must?: number;
  aim?: number;
}

/** One measured value. */
export interface Figure extends Limits {
  work: string;
  ours: string;
  beside?: { name: string; value: string };
  ratio?: { median: string; range: string };
  /** Set where the figure compares a large input with a small one. */
  growthOf?: keyof Cost;
  turns: number;
  /** What the limits apply to. */
  result: number;
  unit: Unit;
}

/** The samples of each side, turn by turn. */
export interface Comparison extends Limits {
  work: string;
  unit: Unit;
  ours: number[];
  beside: [name: string, samples: number[]];
}

/** A figure whose limits apply to our own median. */
export function absolute({ ours, beside, ...rest }: Omit<Comparison, "beside"> & Partial<Comparison>): Figure {
  return {
    ...rest,
    ours: rest.unit(median(ours)),
    beside: beside && { name: beside[0], value: rest.unit(median(beside[1])) },
    turns: ours.length,
    result: median(ours),
  };
}

/** A figure whose limits apply to the median of each turn's ratio. */
export function ratio(comparison: Comparison): Figure {
  const ratios = ratiosOf(comparison.ours, comparison.beside[1]);
  const result = median(ratios);
  const range = rangeOfMedian(ratios)
    .map((it) => it.toFixed(2))
    .join(" to ");
  return { ...absolute(comparison), ratio: { median: times(result), range }, result, unit: times };
}

/** A cost that grows with the input can seem to grow this much faster, since a slower run also polls more. */
const NOISE = 1.25;

export type Sizes = [small: number, large: number];

/** How each cost grows from a small input to a large one. The aim is to grow no faster than the input. */
export function growth(work: (sizes: string) => string, sizes: Sizes, [small, large]: [Cost[], Cost[]]): Figure[] {
  const factor = sizes[1] / sizes[0];
  const units = { time: duration, calls, memory: bytes };
  return (["time", "calls", "memory"] as const)
    .filter((cost) => small[0]![cost] !== undefined)
    .map((cost) => ({
      ...ratio({
        work: work(sizes.map(count).join(" → ")),
        unit: units[cost],
        ours: large.map((it) => it[cost]!),
        beside: ["Small", small.map((it) => it[cost]!)],
        must: factor * NOISE,
        aim: factor,
      }),
      growthOf: cost,
    }));
}

export const fails = ({ result, must = Infinity }: Figure): boolean => !(result <= must);
