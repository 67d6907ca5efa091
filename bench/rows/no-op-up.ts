import { absolute, duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, median, millisecondsOf } from "../sampling";
import { SIDES, stackOf, type Side } from "../stacks";

export async function noOpUp({ reads, rounds }: Plan): Promise<Figure[]> {
  const sides = Object.keys(SIDES) as Side[];
  await Promise.all(sides.map((side) => stackOf(side, reads)));
  const samples = await interleave(rounds.long, sides, async (side) => {
    const { aws, project } = await stackOf(side, reads);
    aws.calls.length = 0;
    const time = await millisecondsOf(() => project.up("--expect-no-changes"));
    return { time, calls: aws.calls.length };
  });

  const work = `A no-op \`up\` of ${reads} reads`;
  const time = (side: Side) => median(samples(side).map((it) => it.time));
  const calls = (side: Side) => median(samples(side).map((it) => it.calls));
  const beside = (side: Side, limits = {}) =>
    ratio({ work, unit: duration, ours: time("ours"), beside: [SIDES[side], time(side)], ...limits });
  return [
    beside("floor", { must: 1.25, aim: 1.05 }),
    beside("writtenFloor", { must: 1.25, aim: 1.05 }),
    beside("usual"),
    absolute({
      work: `${work}: AWS calls`,
      unit: String,
      ours: calls("ours"),
      beside: [SIDES.usual, calls("usual")],
      must: reads / 10,
    }),
  ];
}
