import { ratio, size, type Figure } from "../figures";
import type { Plan } from "../plan";
import { stackOf, type Side } from "../stacks";

/** The exported state of a component and its child, as compact JSON. */
async function bytesPerRead(side: Side, reads: number): Promise<number> {
  const { resources } = await (await stackOf(side, reads)).project.exportState();
  return Buffer.byteLength(JSON.stringify(resources.filter(({ type }) => !type.startsWith("pulumi:")))) / reads;
}

export async function state({ reads }: Plan): Promise<Figure[]> {
  const [ours, floor] = await Promise.all([bytesPerRead("ours", reads), bytesPerRead("floor", reads)]);
  return [ratio({ work: "State per read", unit: size, ours, beside: ["Floor", floor], must: 1.5, aim: 1.2 })];
}
