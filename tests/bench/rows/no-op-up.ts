import { absolute, calls, duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, median, millisecondsOf } from "../sampling";
import { stackOf, type Side } from "../stacks";

async function measure(sides: Side[], { reads, rounds }: Plan) {
  await Promise.all(sides.map((side) => stackOf(side, reads)));
  const samples = await interleave(rounds.long, sides, async (side) => {
    const { aws, project } = await stackOf(side, reads);
    aws.calls.length = 0;
    const time = await millisecondsOf(() => project.up("--expect-no-changes"));
    return { time, calls: aws.calls.length };
  });
  return (side: Side, key: "time" | "calls") => median(samples(side).map((it) => it[key]));
}

export async function noOpUp(plan: Plan): Promise<Figure[]> {
  const of = await measure(["ours", "floor", "usual"], plan);
  const work = `No-op \`up\`, ${plan.reads} reads`;
  const time = { work, unit: duration, ours: of("ours", "time") };
  return [
    ratio({ ...time, beside: ["Floor", of("floor", "time")], must: 1.25, aim: 1.05 }),
    ratio({ ...time, beside: ["Usual", of("usual", "time")] }),
    absolute({
      work,
      unit: calls,
      ours: of("ours", "calls"),
      beside: ["Usual", of("usual", "calls")],
      must: plan.reads / 10,
    }),
  ];
}

export async function noOpUpInPlugin(plan: Plan): Promise<Figure[]> {
  const of = await measure(["plugin", "pluginFloor"], plan);
  const work = "No-op `up`, by the plugin";
  return [
    ratio({
      work,
      unit: duration,
      ours: of("plugin", "time"),
      beside: ["Floor", of("pluginFloor", "time")],
      must: 1.25,
      aim: 1.05,
    }),
    absolute({ work, unit: calls, ours: of("plugin", "calls"), must: plan.reads / 5, aim: plan.reads / 10 }),
  ];
}
