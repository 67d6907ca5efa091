// Our reads against the AWS provider's own data source, under Parameter Store's quota.
import { useRealProvider } from "../../support/real-provider/install";
import { duration, ratio, type Figure } from "../figures";
import { addParameters, distantAws, type Plan } from "../plan";
import { interleave } from "../sampling";
import { deployQuickly, nodeStack, timeOfNoOpUp, type Stack } from "../stacks";

const CASES = [
  { reads: 1, turns: 3, limits: { aim: 1.15 } },
  { reads: 20, turns: 3, limits: { aim: 1.2 } },
  { reads: 200, turns: 3, limits: { must: 0.5, aim: 0.33 } },
];

async function stackOf(reader: "ours" | "dataSource"): Promise<Stack> {
  const aws = await distantAws({ quotas: true });
  addParameters(aws, CASES.at(-1)!.reads);
  const stack = await nodeStack(aws, "with-provider", 0, { READER: reader });
  await useRealProvider(stack.project);
  return stack;
}

export async function dataSource(plan: Plan): Promise<Figure[]> {
  // One after the other, since the first may have to install the provider.
  const sides: [Stack, Stack] = [await stackOf("ours"), await stackOf("dataSource")];
  const figures: Figure[] = [];
  for (const { reads, turns, limits } of CASES) {
    const size = plan.size(reads);
    for (const { project } of sides) project.env.SIZE = String(size);
    await Promise.all(sides.map(deployQuickly));
    const [ours, others] = await interleave(plan.turns(turns), sides, timeOfNoOpUp);
    const work = `No-op \`up\` with the AWS provider, ${size} ${size === 1 ? "read" : "reads"}`;
    figures.push(ratio({ work, unit: duration, ours, beside: ["Data source", others], ...limits }));
  }
  return figures;
}
