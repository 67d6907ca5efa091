import { cpus, totalmem, type } from "node:os";
import { LATENCY_MS } from "./plan";

export type Unit = (value: number) => string;

export const duration: Unit = (ms) => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(2)} s`);
export const size: Unit = (bytes) => (bytes < 1e6 ? `${Math.round(bytes)} B` : `${(bytes / 1e6).toFixed(1)} MB`);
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
  /** What the limits apply to. */
  result: number;
  unit: Unit;
}

export interface Comparison extends Limits {
  work: string;
  unit: Unit;
  ours: number;
  beside: [name: string, value: number];
}

/** A figure whose limits apply to our own value. */
export function absolute({ ours, beside, ...rest }: Omit<Comparison, "beside"> & Partial<Comparison>): Figure {
  return {
    ...rest,
    ours: rest.unit(ours),
    beside: beside ? `${beside[0]}: ${rest.unit(beside[1])}` : "",
    result: ours,
  };
}

/** A figure whose limits apply to our value divided by the other. */
export function ratio(comparison: Comparison): Figure {
  return { ...absolute(comparison), result: comparison.ours / comparison.beside[1], unit: times };
}

export const fails = ({ result, must = Infinity }: Figure): boolean => !(result <= must);

export function tableOf(figures: Figure[]): string {
  const rows = figures.map(({ work, ours, beside, result, unit, must, aim }) => {
    const judged = (limit?: number) =>
      limit === undefined ? "" : unit(limit) + (result <= limit ? "" : " **missed**");
    return [work, ours, beside, unit === times ? unit(result) : "", judged(must), judged(aim)];
  });
  const head = ["Work", "Ours", "Beside", "Ratio", "Must", "Aim"];
  const lines = [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`;
  const method = `Medians, with ${LATENCY_MS} ms added to each AWS call`;
  return [...lines, "", `${method}. ${hardware}, Node ${process.versions.node}.`].join("\n");
}
