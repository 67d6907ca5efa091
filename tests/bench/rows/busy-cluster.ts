// Tasks in a cluster that holds thousands of others, under ECS's quotas.
import { setTimeout } from "node:timers/promises";
import type { Ending, LocalAws } from "../../support/local-aws";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { absolute, calls, count, duration, type Figure } from "../figures";
import { distantAws, range, virtualAws, type Plan } from "../plan";
import { millisecondsOf } from "../sampling";
import { expectRuns, nodeStack, PARALLEL, type Stack } from "../stacks";

const OTHERS = 3000;
const RUNNING = { untilReleased: true };
const STOPPED = { startupMs: 0, durationMs: 0, cleanUpMs: 0 };
const GIVE_UP_MS = 60_000;

function addOthers(aws: LocalAws, others: number, taskDefinition: string, ending: Ending): void {
  aws.ecs.addTaskDefinition("web");
  aws.commands.bind("serve", ending);
  const caller = { account: aws.account, region: aws.region, principal: "", needs: () => undefined };
  const overrides = { containerOverrides: [{ name: "app", command: ["serve"] }] };
  for (const index of range(others)) {
    aws.ecs.runTask({ cluster: "bench", taskDefinition, overrides, startedBy: `ecs-svc/${index % 30}` }, caller);
  }
}

async function callsAmong(others: number, family: string, ending: Ending): Promise<number> {
  const aws = virtualAws({ quotas: true });
  addOthers(aws, others, family, ending);
  const task = new LocalResource({ type: "ECSRunTask" }, { clock: aws.clock, requestHandler: aws.requestHandler });
  await task.up({ cluster: "bench", taskDefinition: "bench:1", command: ["migrate"], logs: false });
  expectRuns(aws, 1);
  return aws.calls.length;
}

/** The figure is the worst of three clusters, since the others may run or have stopped, and may share our family. */
export async function busyCluster({ size }: Plan): Promise<Figure[]> {
  const others = size(OTHERS);
  const worst = Math.max(
    await callsAmong(others, "web", RUNNING),
    await callsAmong(others, "bench", RUNNING),
    await callsAmong(others, "bench", STOPPED),
  );
  const work = `One short task among ${count(others)} others, without its log`;
  const alone = await callsAmong(0, "web", RUNNING);
  return [absolute({ work, unit: calls, ours: [worst], beside: ["Empty cluster", [alone]], must: 8, aim: 5 })];
}

/** The kill comes as the last task is started. An earlier one could fall just before a start, and cause a question. */
async function killAndResume({ aws, project }: Stack, tasks: number): Promise<void> {
  const first = project.startUp(...PARALLEL);
  await aws.until(() => !first.running || aws.commands.tasks("migrate").length >= tasks, GIVE_UP_MS);
  await project.kill(first);
  await project.up(...PARALLEL);
}

/** The time runs from the start of the first `up` to the end of the second. */
export async function killedAndResumed({ size }: Plan): Promise<Figure[]> {
  const [tasks, others] = [size(60), size(OTHERS)];
  const aws = await distantAws({ quotas: true });
  addOthers(aws, others, "web", RUNNING);
  aws.commands.bind("migrate", (task) => {
    task.log("Migrating");
    return { durationMs: 4000 };
  });
  const stack = await nodeStack(aws, "tasks", tasks);
  const time = await Promise.race([millisecondsOf(() => killAndResume(stack, tasks)), setTimeout(GIVE_UP_MS)]).finally(
    () => stack.project.dispose(),
  );
  if (time === undefined) throw new Error(`The tasks were not done after ${duration(GIVE_UP_MS)}.`);
  expectRuns(aws, tasks);
  const work = `${tasks} tasks of 4 s among ${count(others)} others, killed and resumed`;
  return [absolute({ work, unit: duration, ours: [time], must: 30_000, aim: 15_000 })];
}
