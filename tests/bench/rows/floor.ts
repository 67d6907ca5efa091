// Deployments that change nothing, against stacks of as many components that do nothing.
import { getOrInsert } from "../../../provider/primitives";
import { absolute, calls, count, duration, ratio, type Figure } from "../figures";
import { addParameters, distantAws, type Plan } from "../plan";
import { interleave } from "../sampling";
import { callsOf, deployQuickly, nodeStack, timeOfNoOpUp, yamlStack, type Stack } from "../stacks";

type Language = "node" | "yaml";

const YAML_TYPES = { reads: "custom-resources:GuSSMParameter", floor: "floor:PlainParameter" };

const stacks = new Map<string, Promise<Stack>>();

function stackOf(program: "reads" | "floor", language: Language, size: number): Promise<Stack> {
  const resourceOf = (index: number) => ({ type: YAML_TYPES[program], properties: { parameter: `/bench/p${index}` } });
  return getOrInsert(stacks, `${program} ${language} ${size}`, async () => {
    const aws = await distantAws();
    addParameters(aws, size);
    return deployQuickly(
      await (language === "yaml" ? yamlStack(aws, size, resourceOf) : nodeStack(aws, program, size)),
    );
  });
}

export async function usual({ turns }: Plan): Promise<Figure[]> {
  const stack = await nodeStack(await distantAws(), "usual", 3);
  addParameters(stack.aws, 2);
  const [floor] = await Promise.all([stackOf("floor", "node", 3), stack.project.up()]);
  const [ours, others] = await interleave(turns(11), [stack, floor], timeOfNoOpUp);
  const work = "No-op `up`: a dictionary, a parameter and a task";
  return [ratio({ work, unit: duration, ours, beside: ["Floor", others], must: 1.15, aim: 1.05 })];
}

export const readsAgainstFloor =
  (language: Language, fullSize: number) =>
  async ({ size, turns }: Plan): Promise<Figure[]> => {
    const reads = size(fullSize);
    const isLong = fullSize > 200;
    const sides = await Promise.all([stackOf("reads", language, reads), stackOf("floor", language, reads)]);
    const { aws } = sides[0];
    const before = aws.calls.length;
    const [ours, others] = await interleave(turns(isLong ? 2 : 5), sides, timeOfNoOpUp);

    const work = `No-op \`up\`, ${count(reads)} reads${language === "yaml" ? ", in YAML" : ""}`;
    const time = ratio({ work, unit: duration, ours, beside: ["Floor", others], must: 1.25, aim: 1.1 });
    if (isLong) return [time];
    const limits = language === "yaml" ? { must: reads / 5, aim: reads / 10 } : { must: reads / 10 };
    const callsEach = Math.round((aws.calls.length - before) / ours.length);
    return [time, absolute({ work, unit: calls, ours: [callsEach], ...limits })];
  };

export async function refresh({ size }: Plan): Promise<Figure[]> {
  const reads = size(200);
  const { aws, project } = await stackOf("reads", "node", reads);
  const made = await callsOf(aws, () => project.refresh("--parallel", "32", "--expect-no-changes"));
  return [absolute({ work: `Refresh, ${reads} reads`, unit: calls, ours: [made], must: (reads * 3) / 10 })];
}
