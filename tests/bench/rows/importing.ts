import { importOf } from "../../release/importing";
import { duration, ratio, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave } from "../sampling";

export async function importing({ turns }: Plan): Promise<Figure[]> {
  const [ours, others] = await interleave(
    turns(15),
    [["@pulumi/pulumi", "pulumi-aws-custom-resources"], ["@pulumi/pulumi"]],
    async (modules) => (await importOf(modules)).milliseconds,
  );
  return [ratio({ work: "Import", unit: duration, ours, beside: ["Pulumi alone", others], must: 1.15, aim: 1.05 })];
}
