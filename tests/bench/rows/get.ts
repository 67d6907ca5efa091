import { duration, ratio, type Figure } from "../figures";
import { distantAws, type Plan } from "../plan";
import { interleave, millisecondsOf } from "../sampling";
import { nodeProject } from "../stacks";

const KEYS_PER_PARAMETER = 50;

async function deploy(keys: number) {
  const aws = await distantAws();
  const names = Array.from({ length: keys / KEYS_PER_PARAMETER }, (_, index) => `/bench/p${index}`);
  for (const [index, name] of names.entries()) {
    const numbers = Array.from({ length: KEYS_PER_PARAMETER }, (_, key) => index * KEYS_PER_PARAMETER + key);
    aws.ssm.put(name, JSON.stringify(Object.fromEntries(numbers.map((it) => [`image-${it}`, `1.4.${it}`]))));
  }
  const project = await nodeProject(aws, "gets.cjs", { NAMES: names.join(), KEYS: String(keys) });
  await project.up();
  return project;
}

export async function get({ dictionaryKeys: keys, turns }: Plan): Promise<Figure[]> {
  const projects = { few: await deploy(keys.few), many: await deploy(keys.many) };
  const samples = await interleave(turns.ratio, ["few", "many"], (side) =>
    millisecondsOf(() => projects[side].up("--expect-no-changes")),
  );
  return [
    ratio({
      work: `\`get\` of ${keys.many} keys`,
      unit: duration,
      ours: samples("many"),
      beside: [`${keys.few} keys`, samples("few")],
      must: 2,
      aim: 1.2,
    }),
  ];
}
