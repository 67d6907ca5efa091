import { importOf } from "../../release/importing";
import { duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave } from "../sampling";

const MODULES = { ours: ["@pulumi/pulumi", "pulumi-aws-custom-resources"], alone: ["@pulumi/pulumi"] };

export async function importing({ turns }: Plan): Promise<Figure[]> {
  const samples = await interleave(
    turns.ratio,
    ["ours", "alone"],
    async (side) => (await importOf(MODULES[side])).milliseconds,
  );
  const limits = { must: 1.15, aim: 1.05 };
  return [
    ratio({
      work: "Import",
      unit: duration,
      ours: samples("ours"),
      beside: ["Pulumi alone", samples("alone")],
      ...limits,
    }),
  ];
}
