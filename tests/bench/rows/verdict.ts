// All tasks run at once, in real time, each in a local AWS of its own so that they share no quota.
import { ECSClient, RunTaskCommand, waitUntilTasksStopped } from "@aws-sdk/client-ecs";
import type { Ending, LocalAws } from "../../support/local-aws";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { absolute, duration, type Figure } from "../figures";
import { distantAws, type Plan } from "../plan";

const TASK = { cluster: "bench", taskDefinition: "bench" };
/** The waiter shortens its last pause to fit this, which bounds the run and can only flatter the waiter. */
const WAITER_SECONDS = 130;

type Watcher = (aws: LocalAws) => Promise<unknown>;

const ours: Watcher = ({ requestHandler }) => new LocalResource({ type: "ECSRunTask" }, { requestHandler }).up(TASK);

const waiter: Watcher = async (aws) => {
  const client = new ECSClient(aws.clientConfig());
  const { tasks = [] } = await client.send(new RunTaskCommand(TASK));
  const input = { cluster: TASK.cluster, tasks: tasks.map(({ taskArn = "" }) => taskArn) };
  await waitUntilTasksStopped({ client, maxWaitTime: WAITER_SECONDS }, input);
};

/** From the end of a task to its verdict. */
async function delayOf(watcher: Watcher, ending: Ending): Promise<number> {
  const aws = await distantAws();
  aws.ecs.addCluster(TASK.cluster);
  aws.ecs.addTaskDefinition(TASK.taskDefinition);
  aws.commands.bind("", (task) => {
    task.log("Migrating");
    return ending;
  });
  await watcher(aws);
  return aws.clock.now() - aws.commands.tasks()[0]!.endedAt!;
}

function delaysOf(watcher: Watcher, taskSeconds: number[], cleanUpMs: number): Promise<number[]> {
  // Whole seconds would fall in step with a poll.
  const durations = taskSeconds.map((seconds, index) => (seconds + index / taskSeconds.length) * 1000);
  return Promise.all(durations.map((durationMs) => delayOf(watcher, { durationMs, cleanUpMs })));
}

export function verdict({ taskSeconds, cleanUpSeconds }: Plan): Promise<Figure[]> {
  return Promise.all(
    [0, cleanUpSeconds].map(async (seconds) => {
      const delay = (watcher: Watcher) => delaysOf(watcher, taskSeconds, seconds * 1000);
      const [own, other] = await Promise.all([delay(ours), delay(waiter)]);
      return absolute({
        work: `Verdict, ${seconds} s of clean-up`,
        unit: duration,
        ours: own,
        beside: ["SDK waiter", other],
        must: 1000,
        aim: 500,
      });
    }),
  );
}
