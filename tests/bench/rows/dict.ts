import { APP, Pipelines } from "../../sdk/cli/dict/pipelines";
import { runCommand } from "../command";
import { costOf } from "../cost";
import { absolute, calls, duration, growth, type Figure, type Sizes } from "../figures";
import { distantAws, prepare, range, type Plan } from "../plan";
import { interleave, repeat } from "../sampling";

/** Each sets a key of its own in one dictionary, on the virtual clock. */
async function costOfWriters(writers: number): Promise<{ time: number; calls: number }> {
  const pipelines = new Pipelines("{}");
  const { clock, quotas, calls } = prepare(pipelines.aws);
  quotas.enforced = true;
  const start = clock.now();
  await Promise.all(range(writers).map((index) => pipelines.output(`set ${APP} service-${index}=1.4.2`)));
  if (Object.keys(pipelines.values).length !== writers) throw new Error("A key was lost.");
  return { time: clock.now() - start, calls: calls.length };
}

async function history({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(10), size(100)];
  const costs = await interleave(turns(1), sizes, async (versions) => {
    const aws = await distantAws({ quotas: true });
    for (const version of range(versions)) {
      aws.ssm.put(APP, JSON.stringify(Object.fromEntries(range(100).map((it) => [`service-${it}`, `1.${version}.0`]))));
    }
    return costOf(() => runCommand(["dict", "history", APP], { env: aws.environment }), aws);
  });
  return growth((it) => `\`dict history\` of ${it} versions, each changing 100 keys`, sizes, costs);
}

export async function dict(plan: Plan): Promise<Figure[]> {
  const writers = plan.size(20);
  // The writers pause for random times.
  const costs = await repeat(plan.turns(5), () => costOfWriters(writers));
  const work = `\`dict set\`, ${writers} at once`;
  return [
    absolute({ work, unit: duration, ours: costs.map((it) => it.time) }),
    absolute({ work, unit: calls, ours: costs.map((it) => it.calls), must: 250, aim: 150 }),
    ...(await history(plan)),
  ];
}
