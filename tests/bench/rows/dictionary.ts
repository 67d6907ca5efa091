import { NO_REAL_ACCOUNT } from "../../support/aws-isolation";
import { CHECKOUT } from "../../support/checkout";
import { run } from "../../support/processes/subprocess";
import { duration, ratio, type Figure } from "../figures";
import { distantAws, LATENCY_MS, type Plan } from "../plan";
import { interleave } from "../sampling";

const NAMES_PER_CALL = 10;
const CALLS_PER_SECOND = 40;
const PROGRAM = ["--require", "ts-node/register", "tests/bench/programs/read-dictionary.ts"];

/** A second's worth of calls may go at once, the rest at the quota's pace, and the last must still be answered. */
function quotaTime(names: number): number {
  return Math.max(0, names / NAMES_PER_CALL / CALLS_PER_SECOND - 1) * 1000 + LATENCY_MS;
}

async function timeToRead(names: number): Promise<number> {
  const aws = await distantAws({ quotas: true });
  for (let index = 0; index < names; index++) aws.ssm.put(`/bench/p${index}`, `{"image-${index}": "1.4.${index}"}`);
  const options = { cwd: CHECKOUT, env: { ...NO_REAL_ACCOUNT, ...aws.environment } };
  const { stdout } = await run(process.execPath, [...PROGRAM, String(names)], options).finally(() => aws.stop());
  return Number(stdout);
}

export async function dictionary({ dictionaryNames: names, turns }: Plan): Promise<Figure[]> {
  const samples = await interleave(turns.steady, ["ours", "quota"], async (side) =>
    side === "ours" ? timeToRead(names) : quotaTime(names),
  );
  const work = `\`ParseDict\`, ${names} names`;
  return [
    ratio({ work, unit: duration, ours: samples("ours"), beside: ["Quota", samples("quota")], must: 1.5, aim: 1.02 }),
  ];
}
