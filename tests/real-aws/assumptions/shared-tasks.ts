import { deployedExample } from "../example";
import { experiment } from "../experiment";
import { containerOf, ProbeTask, shell } from "./probe-task";

export const LINES = ["one", "two", "three"];
export const STOP_REASON = "check:aws: stopped on purpose";

/** It prints three lines and exits with 0, beside an essential sidecar that has to be killed. */
export const succeedingTask = experiment((context) =>
  ProbeTask.start(context, "succeeds", [
    {
      ...shell("main", LINES.map((line) => `echo ${line}`).join("; ")),
      dependsOn: [{ containerName: "sidecar", condition: "START" }],
    },
    { ...shell("sidecar", "sleep 900"), stopTimeout: 2 },
  ]),
);

/** It is stopped while it runs, and then exits with 0. It is listed just before and just after. */
export const stoppedTask = experiment(async (context) => {
  const task = await ProbeTask.start(context, "stopped", [shell("main", 'trap "exit 0" TERM; sleep 900 & wait')]);
  const example = await deployedExample(context);
  const isListed = async () => (await example.tasks(task.family)).some(({ taskArn }) => taskArn === task.arn);
  await task.startsAnd("run", (it) => it.lastStatus === "RUNNING" && containerOf(it)?.lastStatus === "RUNNING");
  const running = await isListed();
  await task.stop(STOP_REASON);
  const stopping = await isListed();
  return { task, listed: { running, stopping } };
});
