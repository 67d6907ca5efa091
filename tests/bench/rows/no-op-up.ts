import { absolute, calls, duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, isTooClose, millisecondsOf } from "../sampling";
import { stackOf, stackTracesOf, type Side } from "../stacks";

const AGAINST_FLOOR = { unit: duration, must: 1.25, aim: 1.05 };

interface Sample {
  time: number;
  calls: number;
}

const timesIn = (samples: Sample[]) => samples.map((it) => it.time);

async function sample(side: Side, reads: number): Promise<Sample> {
  const { aws, project } = await stackOf(side, reads);
  aws.calls.length = 0;
  const time = await millisecondsOf(() => project.up("--expect-no-changes"));
  return { time, calls: aws.calls.length };
}

async function measure([ours, other]: [Side, Side], reads: number, turns: number) {
  await Promise.all([stackOf(ours, reads), stackOf(other, reads)]);
  const samples = await interleave(
    turns,
    [ours, other],
    (side) => sample(side, reads),
    (of) => isTooClose(timesIn(of(ours)), timesIn(of(other)), AGAINST_FLOOR.must),
  );
  return {
    work: `No-op \`up\`, ${reads} reads`,
    timesOf: (side: Side) => timesIn(samples(side)),
    callsOf: (side: Side) => samples(side).map((it) => it.calls),
  };
}

/** Stack traces are a third of the work. A floor may take a few less than we do, and no more. */
async function checkFloor(ours: Side, floor: Side, reads: number): Promise<void> {
  const [own, other] = await Promise.all([stackTracesOf(ours, reads), stackTracesOf(floor, reads)]);
  if (other <= own && other > own * 0.95) return;
  throw new Error(
    `The side ${ours} takes ${own} stack traces, and ${floor} ${other}. Change its number of unset properties.`,
  );
}

export async function noOpUp({ reads, turns }: Plan): Promise<Figure[]> {
  await checkFloor("ours", "floor", reads.few);
  const { work, timesOf } = await measure(["ours", "floor"], reads.few, turns.ratio);
  const usual = await measure(["ours", "usual"], reads.few, turns.steady);
  return [
    ratio({ work, ours: timesOf("ours"), beside: ["Floor", timesOf("floor")], ...AGAINST_FLOOR }),
    ratio({ work, unit: duration, ours: usual.timesOf("ours"), beside: ["Usual", usual.timesOf("usual")] }),
    absolute({
      work,
      unit: calls,
      ours: usual.callsOf("ours"),
      beside: ["Usual", usual.callsOf("usual")],
      must: reads.few / 10,
    }),
  ];
}

export async function noOpUpOfMany({ reads, turns }: Plan): Promise<Figure[]> {
  const { work, timesOf } = await measure(["ours", "floor"], reads.many, turns.longRatio);
  return [ratio({ work, ours: timesOf("ours"), beside: ["Floor", timesOf("floor")], ...AGAINST_FLOOR })];
}

export async function noOpUpInPlugin({ reads, turns }: Plan): Promise<Figure[]> {
  await checkFloor("plugin", "pluginFloor", reads.few);
  const { timesOf, callsOf, ...rest } = await measure(["plugin", "pluginFloor"], reads.few, turns.ratio);
  const work = `${rest.work}, in YAML`;
  return [
    ratio({ work, ours: timesOf("plugin"), beside: ["Floor", timesOf("pluginFloor")], ...AGAINST_FLOOR }),
    absolute({ work, unit: calls, ours: callsOf("plugin"), must: reads.few / 5, aim: reads.few / 10 }),
  ];
}
