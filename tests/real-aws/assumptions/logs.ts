import { deployedExample } from "../example";
import type { Assumption, Context } from "../experiment";
import { expectSame, refusalOf, saw } from "../findings";
import { until } from "../polling";
import { TaskLog } from "../task-log";
import { LINES, succeedingTask } from "./shared-tasks";

async function logOf(context: Context, taskArn: string): Promise<TaskLog> {
  return new TaskLog(context.run, await (await deployedExample(context)).firstRevision(), "main", taskArn);
}

async function logOfEndedTask(context: Context): Promise<TaskLog> {
  const task = await succeedingTask(context);
  await task.ends();
  return logOf(context, task.arn);
}

export const logs: Assumption[] = [
  {
    claim: "The stream prefix/container/task-id holds every line, in order",
    try: async (context) => expectSame(await (await logOfEndedTask(context)).waitForLines(LINES.length), LINES),
  },
  {
    claim: "At the end of a stream, the token that was sent comes back",
    async try(context) {
      const log = await logOfEndedTask(context);
      await log.waitForLines(1);
      return until({ for: "the same token", seconds: 60, signal: context.run.signal }, async () => {
        const { sent, received } = await log.readPage();
        return sent === received && saw({ sent, received });
      });
    },
  },
  {
    claim: "A stream that is not there is a ResourceNotFoundException",
    async try(context) {
      const log = await logOf(context, "none");
      return expectSame((await refusalOf(log.readPage())).name, "ResourceNotFoundException");
    },
  },
];
