import { NO_REAL_ACCOUNT } from "../../support/aws-isolation";
import { CHECKOUT } from "../../support/checkout";
import { run } from "../../support/processes/subprocess";
import { count, duration, ratio, type Figure } from "../figures";
import { addParameters, distantAws, LATENCY_MS, type Plan } from "../plan";
import { interleave, repeat } from "../sampling";
import { deployQuickly, nodeStack, timeOfNoOpUp, type Stack } from "../stacks";

const NAMES_PER_CALL = 10;
const CALLS_PER_SECOND = 40;
const KEYS_PER_PARAMETER = 50;
const PROGRAM = ["--require", "ts-node/register", "tests/bench/programs/read-dictionary.ts"];

/** A second's worth of calls may go at once, the rest at the quota's pace, and the last must still be answered. */
function quotaTime(names: number): number {
  return Math.max(0, names / NAMES_PER_CALL / CALLS_PER_SECOND - 1) * 1000 + LATENCY_MS;
}

async function timeToRead(names: number): Promise<number> {
  const aws = await distantAws({ quotas: true });
  addParameters(aws, names);
  const options = { cwd: CHECKOUT, env: { ...NO_REAL_ACCOUNT, ...aws.environment } };
  const { stdout } = await run(process.execPath, [...PROGRAM, String(names)], options).finally(() => aws.stop());
  return Number(stdout);
}

export async function dictionary({ size, turns }: Plan): Promise<Figure[]> {
  const names = size(2000);
  const ours = await repeat(turns(1), () => timeToRead(names));
  const work = `\`ParseDict\`, ${count(names)} names`;
  const least = ours.map(() => quotaTime(names));
  return [ratio({ work, unit: duration, ours, beside: ["AWS's quota", least], must: 1.5, aim: 1.02 })];
}

async function deployGets(keys: number): Promise<Stack> {
  const aws = await distantAws();
  const names = addParameters(aws, keys / KEYS_PER_PARAMETER, KEYS_PER_PARAMETER);
  return deployQuickly(await nodeStack(aws, "gets", keys, { NAMES: names.join() }));
}

export async function get({ size, turns }: Plan): Promise<Figure[]> {
  const [many, few] = [size(5000), size(500)];
  const sides = await Promise.all([deployGets(many), deployGets(few)]);
  const [ours, others] = await interleave(turns(3), sides, timeOfNoOpUp);
  const work = `No-op \`up\`, \`get\` of ${count(many)} keys`;
  return [ratio({ work, unit: duration, ours, beside: [`${few} keys`, others], must: 2, aim: 1.2 })];
}
