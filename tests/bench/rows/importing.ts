import { importOf, isHeavy } from "../../release/importing";
import { absolute, duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, median } from "../sampling";

const MODULES = { ours: ["@pulumi/pulumi", "pulumi-aws-custom-resources"], alone: ["@pulumi/pulumi"] };
const ALONE = "Pulumi alone";

type Side = keyof typeof MODULES;

export async function importing({ rounds }: Plan): Promise<Figure[]> {
  const samples = await interleave(rounds.short, ["ours", "alone"], (side) => importOf(MODULES[side]));
  const time = (side: Side) => median(samples(side).map((it) => it.milliseconds));
  const heavy = (side: Side) => Math.max(...samples(side).map((it) => it.packages.filter(isHeavy).length));
  const work = "Import";
  return [
    ratio({ work, unit: duration, ours: time("ours"), beside: [ALONE, time("alone")], must: 1.15, aim: 1.05 }),
    absolute({
      work: `${work}: AWS packages`,
      unit: String,
      ours: heavy("ours"),
      must: 0,
    }),
  ];
}
