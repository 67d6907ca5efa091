import { duration, ratio, size, type Figure } from "../figures";
import { node } from "../node";
import { distantAws, LATENCY_MS, type Plan } from "../plan";
import { interleave, median } from "../sampling";

const NAMES_PER_CALL = 10;
const CALLS_PER_SECOND = 40;
const PROGRAM = ["--expose-gc", "--require", "ts-node/register", "tests/bench/programs/read-dictionary.ts"];

/** A second's worth of calls may go at once, the rest at the quota's pace, and the last must still be answered. */
function quotaTime(names: number): number {
  return Math.max(0, names / NAMES_PER_CALL / CALLS_PER_SECOND - 1) * 1000 + LATENCY_MS;
}

async function read(names: number): Promise<{ time: number; memory: number }> {
  const aws = await distantAws({ quotas: true });
  for (let index = 0; index < names; index++) aws.ssm.put(`/bench/p${index}`, `{"image-${index}": "1.4.${index}"}`);
  return JSON.parse(await node(aws, ...PROGRAM, String(names)).finally(() => aws.stop()));
}

export async function dictionary({ dictionaryNames: names, rounds }: Plan): Promise<Figure[]> {
  type Side = keyof typeof names;
  const samples = await interleave<Side, Awaited<ReturnType<typeof read>>>(rounds.long, ["few", "many"], (side) =>
    read(names[side]),
  );
  const of = (side: Side, key: "time" | "memory") => median(samples(side).map((it) => it[key]));
  const work = (side: Side) => `\`ParseDict\`, ${names[side]} names`;
  const time = (side: Side, limits = {}) =>
    ratio({
      work: work(side),
      unit: duration,
      ours: of(side, "time"),
      beside: ["Quota", quotaTime(names[side])],
      ...limits,
    });
  return [
    time("few"),
    time("many", { must: 1.5, aim: 1.02 }),
    ratio({
      work: `${work("many")}: heap`,
      unit: size,
      ours: of("many", "memory"),
      beside: [`${names.few} names`, of("few", "memory")],
      must: names.many / names.few,
    }),
  ];
}
