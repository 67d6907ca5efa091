// The figures as text: a line for whoever runs the benchmark, and the tables of docs/performance.md.
import { cpus, totalmem, type } from "node:os";
import { format } from "prettier";
import type { Figure } from "./figures";

export function lineOf({ work, growthOf, ours, beside, ratio, turns, result, unit, must, aim }: Figure): string {
  const judged = (name: string, limit?: number) =>
    limit !== undefined && `${name} ${unit(limit)} ${result <= limit ? "held" : "MISSED"}`;
  const parts = [
    ours,
    beside && `${beside.name} ${beside.value}`,
    ratio && (turns > 1 ? `${ratio.median} (${ratio.range})` : ratio.median),
    turns > 1 && `${turns} turns`,
    judged("must", must),
    judged("aim", aim),
  ];
  return `  ${work}${growthOf ? ` (${growthOf})` : ""}: ${parts.filter(Boolean).join(", ")}`;
}

function tableOf(head: string[], rows: string[][]): string {
  const lines = [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  return rows.length > 0 ? lines.join("\n") : "";
}

function comparisonsIn(figures: Figure[]): string[][] {
  return figures
    .filter(({ growthOf }) => !growthOf)
    .map(({ work, ours, beside, ratio }) => [
      work,
      ours,
      beside ? `${beside.name}: ${beside.value}` : "",
      ratio?.median ?? "",
    ]);
}

function growthIn(figures: Figure[]): string[][] {
  const works = new Set(figures.filter(({ growthOf }) => growthOf).map(({ work }) => work));
  return [...works].map((work) => {
    const cells = ["time", "calls", "memory"].map((cost) => {
      const figure = figures.find((it) => it.work === work && it.growthOf === cost);
      return figure ? `${figure.beside!.value} → ${figure.ours}`.replace(/ calls?/g, "") : "";
    });
    return [work, ...cells];
  });
}

export function markdownOf(figures: Figure[]): Promise<string> {
  const hardware = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, ${type()}`;
  const blocks = [
    `Measured on ${hardware} and Node ${process.versions.node}.`,
    tableOf(["Work", "Ours", "Compared with", "Ratio"], comparisonsIn(figures)),
    tableOf(["Work, small → large", "Time", "Calls", "Memory"], growthIn(figures)),
  ];
  return format(blocks.join("\n\n"), { parser: "markdown" });
}
