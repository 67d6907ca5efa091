import { absolute, calls, duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, millisecondsOf } from "../sampling";
import { stackOf, type Side } from "../stacks";

const AGAINST_FLOOR = { unit: duration, must: 1.25, aim: 1.1 };

async function measure(sides: [Side, Side], size: number, turns: number) {
  await Promise.all(sides.map((side) => stackOf(side, size)));
  const samples = await interleave(turns, sides, async (side) => {
    const { aws, project } = await stackOf(side, size);
    aws.calls.length = 0;
    const time = await millisecondsOf(() => project.up("--expect-no-changes"));
    return { time, calls: aws.calls.length };
  });
  const timesOf = (side: Side) => samples(side).map((it) => it.time);
  const beside: [string, number[]] = ["Floor", timesOf(sides[1])];
  return { times: { ours: timesOf(sides[0]), beside }, counts: samples(sides[0]).map((it) => it.calls) };
}

export async function usual({ turns }: Plan): Promise<Figure[]> {
  const { times } = await measure(["usual", "floor"], 3, turns.ratio);
  return [ratio({ work: "No-op `up`, a usual program", unit: duration, ...times, must: 1.15, aim: 1.05 })];
}

export async function noOpUp({ reads, turns }: Plan): Promise<Figure[]> {
  const { times, counts } = await measure(["reads", "floor"], reads.few, turns.longRatio);
  const work = `No-op \`up\`, ${reads.few} reads`;
  return [
    ratio({ work, ...times, ...AGAINST_FLOOR }),
    absolute({ work, unit: calls, ours: counts, must: reads.few / 10 }),
  ];
}

export async function noOpUpOfMany({ reads, turns }: Plan): Promise<Figure[]> {
  const { times } = await measure(["reads", "floor"], reads.many, turns.steady);
  return [ratio({ work: `No-op \`up\`, ${reads.many} reads`, ...times, ...AGAINST_FLOOR })];
}

export async function noOpUpInPlugin({ reads, turns }: Plan): Promise<Figure[]> {
  const { times, counts } = await measure(["plugin", "pluginFloor"], reads.few, turns.longRatio);
  const work = `No-op \`up\`, ${reads.few} reads, in YAML`;
  return [
    ratio({ work, ...times, ...AGAINST_FLOOR }),
    absolute({ work, unit: calls, ours: counts, must: reads.few / 5, aim: reads.few / 10 }),
  ];
}
