import { ratio, size, type Figure } from "../figures";
import type { Plan } from "../plan";
import { SIDES, stackOf, type Side } from "../stacks";

/** The exported state of a component and its child, as compact JSON. */
async function bytesPerRead(side: Side, reads: number): Promise<number> {
  const { resources } = await (await stackOf(side, reads)).project.exportState();
  return Buffer.byteLength(JSON.stringify(resources.filter(({ type }) => !type.startsWith("pulumi:")))) / reads;
}

export async function state({ reads }: Plan): Promise<Figure[]> {
  const ours = await bytesPerRead("ours", reads);
  return Promise.all(
    (["floor", "writtenFloor"] as const).map(async (side) => {
      const floor = await bytesPerRead(side, reads);
      return ratio({ work: "State per read", unit: size, ours, beside: [SIDES[side], floor], must: 1.5, aim: 1.1 });
    }),
  );
}
