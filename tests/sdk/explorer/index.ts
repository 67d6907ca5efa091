// `npm run explore -- [count]` plays so many sequences, and exits with 1 if one breaks a rule.
import "../../support/fence/node.cjs";
import { availableParallelism } from "node:os";
import { parseArgs } from "node:util";
import { explore } from "./explore";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: "string", default: "1" },
    // More than there are cores, because a sequence spends some of its time waiting.
    jobs: { type: "string", default: String(availableParallelism() * 2) },
    "no-shrink": { type: "boolean" },
  },
});
const [count, from, jobs] = [Number(positionals[0] ?? 20), Number(values.from), Number(values.jobs)];
if (![count, from, jobs].every(Number.isInteger) || count < 1 || jobs < 1) {
  console.error("Usage: npm run explore -- [count] [--from <seed>] [--jobs <at a time>] [--no-shrink]");
  process.exit(2);
}

const seeds = Array.from({ length: count }, (_, at) => from + at);
const broken: number[] = [];

async function work(): Promise<void> {
  for (let seed = seeds.shift(); seed !== undefined; seed = seeds.shift()) {
    const report = await explore(seed, { shrinks: !values["no-shrink"] }).catch(
      (error: Error) => `Seed ${seed} could not be played: ${error.stack}`,
    );
    if (report) broken.push(seed);
    console.log(report ?? `Seed ${seed} keeps the rules.`);
  }
}

void Promise.all(Array.from({ length: jobs }, work)).then(() => {
  console.log(`${broken.length} of ${count} sequences broke a rule${broken.length ? `: ${broken.join(", ")}` : ""}.`);
  process.exit(broken.length ? 1 : 0);
});
