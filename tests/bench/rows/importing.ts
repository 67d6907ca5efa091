import { importOf } from "../../release/importing";
import { duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave, isTooClose } from "../sampling";

const MODULES = { ours: ["@pulumi/pulumi", "pulumi-aws-custom-resources"], alone: ["@pulumi/pulumi"] };

const LIMITS = { must: 1.15, aim: 1.05 };

export async function importing({ turns }: Plan): Promise<Figure[]> {
  const samples = await interleave(
    turns.ratio,
    ["ours", "alone"],
    async (side) => (await importOf(MODULES[side])).milliseconds,
    (of) => isTooClose(of("ours"), of("alone"), LIMITS.must),
  );
  return [
    ratio({
      work: "Import",
      unit: duration,
      ours: samples("ours"),
      beside: ["Pulumi alone", samples("alone")],
      ...LIMITS,
    }),
  ];
}
