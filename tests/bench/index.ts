// `npm run bench -- [--smoke] [--turns <n>] [row...]`. README.md has the method.
import { parseArgs } from "node:util";
import { messageOf } from "../../provider/aws";
import { fails, type Figure } from "./figures";
import type { Plan } from "./plan";
import { lineOf, markdownOf } from "./report";
import { busyCluster, killedAndResumed } from "./rows/busy-cluster";
import { dataSource } from "./rows/data-source";
import { dict } from "./rows/dict";
import { dictionary, get } from "./rows/dictionary";
import { readsAgainstFloor, refresh, usual } from "./rows/floor";
import { histories } from "./rows/histories";
import { importing } from "./rows/importing";
import { installing } from "./rows/installing";
import { lambdaMode, mocks, pluginTasks, template } from "./rows/interfaces";
import { task } from "./rows/task";
import { firstUp, manyTasks, temporaryFiles, unchangedTasks } from "./rows/tasks";
import { verdict } from "./rows/verdict";

const ROWS: Record<string, (plan: Plan) => Promise<Figure[]>> = {
  usual,
  reads: readsAgainstFloor("node", 200),
  "reads-yaml": readsAgainstFloor("yaml", 200),
  "many-reads": readsAgainstFloor("node", 1000),
  "many-reads-yaml": readsAgainstFloor("yaml", 1000),
  "data-source": dataSource,
  refresh,
  dictionary,
  get,
  verdict,
  "busy-cluster": busyCluster,
  killed: killedAndResumed,
  "unchanged-tasks": unchangedTasks,
  "temporary-files": temporaryFiles,
  histories,
  "many-tasks": manyTasks,
  node: firstUp,
  plugin: pluginTasks,
  lambda: lambdaMode,
  template,
  dict,
  task,
  mocks,
  import: importing,
  install: installing,
};

function parse(): { names: string[]; plan: Plan; smoke?: boolean } {
  const options = { smoke: { type: "boolean" }, turns: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const stray = positionals.find((name) => !Object.hasOwn(ROWS, name));
  if (stray) throw new Error(`There is no row ${stray}. The rows are ${Object.keys(ROWS).join(", ")}.`);
  const { smoke, turns = smoke ? "1" : undefined } = values;
  if (turns !== undefined && !/^[1-9]\d*$/.test(turns)) throw new Error("--turns takes a whole number above 0.");
  const plan: Plan = {
    size: (full) => (smoke ? Math.ceil(full / 10) : full),
    turns: (usual) => Number(turns ?? usual),
  };
  return { names: positionals.length > 0 ? positionals : Object.keys(ROWS), plan, smoke };
}

async function main(): Promise<number> {
  const { names, plan, smoke } = parse();
  const figures: Figure[] = [];
  const broken: string[] = [];
  for (const name of names) {
    const start = process.uptime();
    console.error(name);
    try {
      const measured = await ROWS[name]!(plan);
      figures.push(...measured);
      console.error(measured.map(lineOf).join("\n"));
    } catch (error) {
      broken.push(name);
      const [first, ...rest] = messageOf(error).split("\n");
      console.error([`  FAILED: ${first}`, ...rest.slice(-30)].join("\n  "));
    }
    console.error(`  This took ${Math.round(process.uptime() - start)} s, of ${Math.round(process.uptime())} so far.`);
  }

  console.log(`\n${await markdownOf(figures)}`);
  // The limits are for the full sizes.
  const missed = smoke ? [] : figures.filter(fails);
  if (missed.length > 0) console.error(["These missed their must:", ...missed.map(lineOf)].join("\n"));
  if (broken.length > 0) console.error(`These rows failed: ${broken.join(", ")}.`);
  return missed.length + broken.length > 0 ? 1 : 0;
}

// Exiting also ends the servers and removes the stacks' folders.
main().then(process.exit, (error: Error) => {
  console.error(error.message);
  process.exit(2);
});
