// A release of tasks whose histories are as long as they can get, against tasks that are new.
import { createHash } from "node:crypto";
import { historyWith } from "../../../provider/pulumi/protocol";
import { absolute, bytes, duration, ratio, type Figure } from "../figures";
import { addRelease, range, type Plan } from "../plan";
import { interleave, millisecondsOf } from "../sampling";
import { deployTasks, expectRuns, PARALLEL, sharedTasks, type Stack } from "../stacks";

/** What the manual says that a history keeps. */
const FULL = { runs: 100, releases: 2000 };

/** The same value with other ids, times and versions, as the release with this number would have left it. */
function asOfRelease<Value>(value: Value, release: number): Value {
  const otherId = (id: string) => createHash("sha256").update(`${id} ${release}`).digest("hex").slice(0, id.length);
  const earlier = (time: string) => new Date(Date.parse(time) - (FULL.releases - release) * 12_345_679).toISOString();
  const text = JSON.stringify(value)
    .replace(/\b[\da-f]{16,}\b/g, otherId)
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, earlier)
    .replaceAll("1.0.0", `0.${release}.0`);
  return JSON.parse(text);
}

/** Puts earlier releases before the one that a history has. To really run them would take hours. */
function filled(text: string): string {
  const history = historyWith(text, undefined);
  const fill = <Item>(items: Item[], length: number) => [
    ...range(length - 1).map((index) => asOfRelease(items[0]!, FULL.releases - length + index)),
    ...items,
  ];
  return JSON.stringify({ ...history, runs: fill(history.runs, FULL.runs), done: fill(history.done, FULL.releases) });
}

async function withFullHistories(stack: Stack): Promise<Stack> {
  const { project } = stack;
  const state = JSON.parse((await project.pulumi("stack", "export", "--show-secrets")).stdout);
  for (const { type, outputs } of state.deployment.resources) {
    if (type !== "custom-resources:index:History") continue;
    const kept = JSON.parse(outputs.__last.plaintext);
    outputs.__last.plaintext = JSON.stringify({ ...kept, history: filled(kept.history) });
  }
  project.write("state.json", JSON.stringify(state));
  await project.succeeds("stack", "import", "--file", "state.json");
  return stack;
}

async function timeOfRelease({ aws, project }: Stack): Promise<number> {
  const release = Number(project.env.RELEASE ?? 1) + 1;
  addRelease(aws, release);
  project.env.RELEASE = String(release);
  const time = await millisecondsOf(() => project.up(...PARALLEL));
  expectRuns(aws, release * Number(project.env.SIZE));
  return time;
}

export async function histories({ size, turns }: Plan): Promise<Figure[]> {
  const tasks = size(20);
  const sides = await Promise.all([deployTasks(tasks).then(withFullHistories), sharedTasks(tasks)]);
  // This release makes whatever other copies of a history the package keeps.
  await timeOfRelease(sides[0]);
  const { runs } = await sides[0].project.outputs<{ runs: number }>();
  if (runs !== FULL.runs) throw new Error(`A full history should show ${FULL.runs} runs, but shows ${runs}.`);

  const [ours, others] = await interleave(turns(2), sides, timeOfRelease);
  const stateOf = async ({ project }: Stack) => [JSON.stringify(await project.exportState()).length / tasks];
  const [full, short] = await Promise.all([stateOf(sides[0]), stateOf(sides[1])]);
  const work = `A release of ${tasks} tasks with full histories`;
  return [
    ratio({ work, unit: duration, ours, beside: ["Short histories", others], must: 1.3, aim: 1.1 }),
    absolute({ work: "State of one such task", unit: bytes, ours: full, beside: ["Short history", short], must: 1e5 }),
  ];
}
