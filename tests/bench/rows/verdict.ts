// The time from a task's end until its result is known, on the virtual clock.
import { mock } from "node:test";
import { ECSClient, RunTaskCommand, waitUntilTasksStopped } from "@aws-sdk/client-ecs";
import { digest } from "../../../provider/primitives";
import type { LocalAws } from "../../support/local-aws";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { absolute, duration, type Figure } from "../figures";
import { range, virtualAws, type Plan } from "../plan";

const TASK = { cluster: "bench", taskDefinition: "bench" };
/** The waiter shortens its last pause to fit this, which can only flatter it. */
const WAITER_SECONDS = 130;

type Watcher = (aws: LocalAws) => Promise<unknown>;

const ours: Watcher = ({ clock, requestHandler }) =>
  new LocalResource({ type: "ECSRunTask" }, { clock, requestHandler }).up(TASK);

const waiter: Watcher = async (aws) => {
  const client = new ECSClient(aws.clientConfig());
  const { tasks = [] } = await client.send(new RunTaskCommand(TASK));
  const input = { cluster: TASK.cluster, tasks: tasks.map(({ taskArn = "" }) => taskArn) };
  // The waiter takes no clock.
  mock.method(Date, "now", () => aws.clock.now());
  mock.method(globalThis, "setTimeout", (wake: () => void, ms: number) => void aws.clock.sleep(ms).then(wake));
  await waitUntilTasksStopped({ client, maxWaitTime: WAITER_SECONDS }, input).finally(() => mock.reset());
};

/** For tasks of 5 to 60 seconds. Lengths at even steps would fall in step with a poll. */
async function delaysOf(watcher: Watcher, tasks: number, cleanUpMs: number): Promise<number[]> {
  const delays: number[] = [];
  for (const index of range(tasks)) {
    const aws = virtualAws();
    aws.commands.bind("", (task) => {
      task.log("Migrating");
      return { durationMs: 5000 + (parseInt(digest(index).slice(0, 8), 16) % 55_000), cleanUpMs };
    });
    await watcher(aws);
    delays.push(aws.clock.now() - aws.commands.tasks()[0]!.endedAt!);
  }
  return delays;
}

export async function verdict({ size }: Plan): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const seconds of [0, 30]) {
    const delays = (watcher: Watcher, tasks: number) => delaysOf(watcher, size(tasks), seconds * 1000);
    const work = `From a task's end to its result, with ${seconds} s of clean-up`;
    const [own, others] = [await delays(ours, 75), await delays(waiter, 25)];
    figures.push(absolute({ work, unit: duration, ours: own, beside: ["SDK's waiter", others], must: 1000, aim: 500 }));
  }
  return figures;
}
