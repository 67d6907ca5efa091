// `npm run bench -- [--smoke] [row...]`. With --smoke the sizes are tiny, which shows only that the rows run.
import { parseArgs } from "node:util";
import { fails, tableOf, type Figure } from "./figures";
import { FULL, SMOKE, type Plan } from "./plan";
import { dictionary } from "./rows/dictionary";
import { get } from "./rows/get";
import { importing } from "./rows/importing";
import { noOpUp, noOpUpInPlugin, noOpUpOfMany, usual } from "./rows/no-op-up";
import { refresh } from "./rows/refresh";
import { verdict } from "./rows/verdict";

const ROWS = new Map<string, (plan: Plan) => Promise<Figure[]>>([
  ["usual", usual],
  ["no-op-up", noOpUp],
  ["many-reads", noOpUpOfMany],
  ["plugin", noOpUpInPlugin],
  ["refresh", refresh],
  ["dictionary", dictionary],
  ["get", get],
  ["verdict", verdict],
  ["import", importing],
]);

async function main(): Promise<number> {
  const { values, positionals } = parseArgs({ options: { smoke: { type: "boolean" } }, allowPositionals: true });
  const stray = positionals.find((name) => !ROWS.has(name));
  if (stray) throw new Error(`There is no row ${stray}. The rows are ${[...ROWS.keys()].join(", ")}.`);

  const figures: Figure[] = [];
  for (const [name, measure] of ROWS) {
    if (positionals.length > 0 && !positionals.includes(name)) continue;
    console.error(`Measuring ${name} (${Math.round(process.uptime())} s so far).`);
    figures.push(...(await measure(values.smoke ? SMOKE : FULL)));
  }
  console.log(tableOf(figures));
  return figures.some(fails) ? 1 : 0;
}

// Exiting also ends the servers and removes the stacks' folders.
main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(2);
});
