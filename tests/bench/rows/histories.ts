// A release of tasks whose histories are as long as they can get, against tasks that are new.
import { createHash, randomUUID } from "node:crypto";
import type { JsonObject } from "../../../provider/primitives";
import { recordingOf } from "../../../provider/pulumi/protocol";
import { fromStored } from "../../../provider/pulumi/stored-state";
import type { Deployment } from "../../support/project";
import { absolute, bytes, duration, ratio, type Figure } from "../figures";
import { addRelease, range, type Plan } from "../plan";
import { interleave, millisecondsOf } from "../sampling";
import { deployTasks, expectRuns, PARALLEL, sharedTasks, type Stack } from "../stacks";

/** What the manual says that a history keeps. */
const FULL = { runs: 100, releases: 2000 };

/** The same value with other ids, times and versions, as the release with this number would have left it. */
function asOfRelease<Value>(value: Value, release: number): Value {
  const otherId = (id: string) => createHash("sha256").update(`${id} ${release}`).digest("hex").slice(0, id.length);
  const timeOfDay = parseInt(otherId("any time"), 16) % 86_400_000;
  const earlier = (time: string) =>
    new Date(Date.parse(time) - (FULL.releases - release) * 86_400_000 + timeOfDay).toISOString();
  const text = JSON.stringify(value)
    .replace(/\b[\da-f]{16,}\b/g, otherId)
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, earlier)
    .replaceAll("1.0.0", `0.${release}.0`);
  return JSON.parse(text);
}

/** The text that a component would store, after these changes to its history. */
const historyAfter = (historyChanges: string, history?: string) =>
  recordingOf({ fingerprint: "any", historyChanges }, { preview: false, history }).history;

/** Puts earlier releases before the one that each task has had. To really run them would take hours. */
async function withFullHistories(stack: Stack): Promise<Stack> {
  const { project } = stack;
  const { stdout } = await project.pulumi("stack", "export", "--show-secrets");
  const state = JSON.parse(stdout) as { deployment: Deployment };
  const opened = JSON.parse(stdout, (_, it) => (it?.plaintext ? JSON.parse(it.plaintext) : it)) as typeof state;
  const changesOf = (component?: string) => {
    const job = opened.deployment.resources.find((it) => it.parent === component && it.type.endsWith(":ECSRunTask"));
    return fromStored(job!.outputs as JsonObject).historyChanges!;
  };

  const histories = state.deployment.resources.filter(({ type }) => type.endsWith(":History"));
  const first = (JSON.parse(changesOf(histories[0]!.parent)) as object[]).at(-1);
  const changes = range(FULL.releases - 1).map((release) => ({ ...asOfRelease(first, release), id: randomUUID() }));
  const earlier = historyAfter(JSON.stringify(changes));
  for (const { parent, outputs } of histories) {
    const secret = outputs!.__last as { plaintext: string };
    const history = historyAfter(changesOf(parent), earlier);
    secret.plaintext = JSON.stringify({ ...JSON.parse(secret.plaintext), history });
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
  const [ours, others] = await interleave<Stack, number>(turns(1), sides, timeOfRelease);
  const { runs } = await sides[0].project.outputs<{ runs: number }>();
  if (runs !== FULL.runs) throw new Error(`A full history should show ${FULL.runs} runs, but shows ${runs}.`);

  const stateOf = async ({ project }: Stack) => [JSON.stringify(await project.exportState()).length / tasks];
  const [full, short] = await Promise.all([stateOf(sides[0]), stateOf(sides[1])]);
  const work = `A release of ${tasks} tasks with full histories`;
  return [
    ratio({ work, unit: duration, ours, beside: ["Short histories", others], must: 1.3, aim: 1.1 }),
    absolute({ work: "State of one such task", unit: bytes, ours: full, beside: ["Short history", short], must: 1e5 }),
  ];
}
