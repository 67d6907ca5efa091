import { cpus, totalmem, type } from "node:os";
import { LATENCY_MS } from "./plan";
import { median, rangeOfMedian, ratiosOf } from "./sampling";

export type Unit = (value: number) => string;

export const duration: Unit = (ms) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const calls: Unit = (count) => `${count} calls`;
const times: Unit = (ratio) => `${ratio.toFixed(2)} ×`;

/** Upper limits. */
interface Limits {
  must?: number;
  aim?: number;
}

/** One line of the table. */
export interface Figure extends Limits {
  work: string;
  ours: string;
  beside: string;
  ratio: string;
  samples: number;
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
    beside: beside ? `${beside[0]}: ${rest.unit(median(beside[1]))}` : "",
    ratio: "",
    samples: ours.length,
    result: median(ours),
  };
}

/** A figure whose limits apply to the median of each turn's ratio. */
export function ratio(comparison: Comparison): Figure {
  const ratios = ratiosOf(comparison.ours, comparison.beside[1]);
  const result = median(ratios);
  const [low, high] = rangeOfMedian(ratios).map((it) => it.toFixed(2));
  return { ...absolute(comparison), ratio: `${times(result)} (${low} to ${high})`, result, unit: times };
}

export const fails = ({ result, must = Infinity }: Figure): boolean => !(result <= must);

export function tableOf(figures: Figure[]): string {
  const rows = figures.map(({ work, ours, beside, ratio, samples, result, unit, must, aim }) => {
    const judged = (limit?: number) =>
      limit === undefined ? "" : unit(limit) + (result <= limit ? "" : " **missed**");
    return [work, ours, beside, ratio, samples, judged(must), judged(aim)];
  });
  const head = ["Work", "Ours", "Beside", "Ratio", "Turns", "Must", "Aim"];
  const lines = [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`;
  const method = `Medians, with ${LATENCY_MS} ms added to each AWS call`;
  return [...lines, "", `${method}. ${hardware}, Node ${process.versions.node}.`].join("\n");
}
