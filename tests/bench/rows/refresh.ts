import { absolute, calls, type Figure } from "../figures";
import type { Plan } from "../plan";
import { interleave } from "../sampling";
import { stackOf } from "../stacks";

export async function refresh({ reads: { few: reads }, turns }: Plan): Promise<Figure[]> {
  const { aws, project } = await stackOf("reads", reads);
  const samples = await interleave(turns.steady, ["ours"], async () => {
    aws.calls.length = 0;
    await project.refresh("--parallel", "32", "--expect-no-changes");
    return aws.calls.length;
  });
  return [absolute({ work: `Refresh, ${reads} reads`, unit: calls, ours: samples("ours"), must: (reads * 3) / 10 })];
}
