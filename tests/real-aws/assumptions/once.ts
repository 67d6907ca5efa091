import type { ConflictException } from "@aws-sdk/client-ecs";
import { deployedExample } from "../example";
import { expect, expectSame, messageOf, refusalOf, saw } from "../findings";
import { until } from "../polling";
import type { Assumption } from "../experiment";
import { TAG } from "../run";
import { LAG_SECONDS, ProbeTask, shell } from "./probe-task";
import { stoppedTask, succeedingTask } from "./shared-tasks";

async function expectConflict(task: ProbeTask): Promise<string> {
  const { name, resourceIds } = (await refusalOf(task.repeat({ startedBy: "another-try" }))) as ConflictException;
  const idOf = (arn: string) => arn.split("/").at(-1);
  return expectSame({ name, tasks: resourceIds?.map(idOf) }, { name: "ConflictException", tasks: [idOf(task.arn)] });
}

export const once: Assumption[] = [
  {
    claim: "The same client token and request give the first task again",
    async try(context) {
      const task = await succeedingTask(context);
      return expectSame((await task.repeat()).arn, task.arn);
    },
  },
  {
    claim: "The same token with another startedBy is a ConflictException that names the task",
    try: async (context) => expectConflict(await succeedingTask(context)),
  },
  {
    claim: "The token is still taken after its task has stopped",
    async try(context) {
      const task = await succeedingTask(context);
      await task.ends();
      return expectConflict(task);
    },
  },
  {
    // ECSRunTask sends the same token again with fewer tags, when ECS has refused the request for its tags.
    claim: "A refused RunTask does not use up its client token",
    notOnEmulator: "only the real ECS can answer this",
    async try(context) {
      const place = await ProbeTask.prepare(context, "refused", [shell("main", "exit 0")]);
      const tags = [TAG, "aws:reserved"].map((key) => ({ key, value: context.run.id }));
      const refusal = await refusalOf(place({ tags }));
      if (refusal.name !== "InvalidParameterException") throw refusal;
      const then = await place().then(
        () => "placed",
        (error: Error) => {
          if (error.name !== "ConflictException" && error.message !== refusal.message) throw error;
          return messageOf(error);
        },
      );
      return expect(then === "placed", { refusal: refusal.message, then });
    },
  },
  {
    claim: "A new task is described within five minutes, with all 128 characters of its startedBy",
    async try(context) {
      const task = await succeedingTask(context);
      return expectSame(
        (await task.waitFor("be described", () => true, LAG_SECONDS)).startedBy,
        task.request.startedBy,
      );
    },
  },
  {
    claim: "A task is listed while it runs, and also the moment after StopTask",
    try: async (context) => expectSame((await stoppedTask(context)).listed, { running: true, stopping: true }),
  },
  {
    claim: "A stopped task is listed by its family and by its startedBy, which it keeps",
    async try(context) {
      const task = await succeedingTask(context);
      expectSame((await task.ends()).startedBy, task.request.startedBy);
      const example = await deployedExample(context);
      await until({ for: "the task to be listed", seconds: LAG_SECONDS, signal: context.run.signal }, async () =>
        (await example.listTasks({ family: task.family, desiredStatus: "STOPPED" })).includes(task.arn),
      );
      const { startedBy } = task.request;
      expectSame(await example.listTasks({ startedBy, desiredStatus: "STOPPED" }), [task.arn]);
      return saw({ listed: task.arn });
    },
  },
  { claim: "A stopped task and its token are remembered for an hour", untried: "it would take an hour" },
  { claim: "A token replays a refusal for lack of capacity", untried: "a lack of capacity cannot be brought about" },
];
