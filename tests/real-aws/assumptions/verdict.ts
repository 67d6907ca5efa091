import type { Task } from "@aws-sdk/client-ecs";
import { expect, expectMatch, expectSame, NotTried } from "../findings";
import { experiment, type Assumption } from "../experiment";
import { containerOf, IMAGE, isStopped, ProbeTask, shell } from "./probe-task";
import { STOP_REASON, stoppedTask, succeedingTask } from "./shared-tasks";

const codesOf = (task: Task) => ({ stopCode: task.stopCode, exitCode: containerOf(task)?.exitCode });

const failingTask = experiment((context) => ProbeTask.start(context, "fails", [shell("main", "exit 3")]));

export const verdict: Assumption[] = [
  {
    claim: "A command that succeeds gives EssentialContainerExited and exit code 0",
    async try(context) {
      const task = await succeedingTask(context);
      return expectSame(codesOf(await task.ends()), { stopCode: "EssentialContainerExited", exitCode: 0 });
    },
  },
  {
    claim: "A command that fails gives EssentialContainerExited and its own exit code",
    async try(context) {
      const task = await failingTask(context);
      return expectSame(codesOf(await task.ends()), { stopCode: "EssentialContainerExited", exitCode: 3 });
    },
  },
  {
    claim: "A stop code and an exit code that show before STOPPED are final",
    async try(context) {
      const task = await failingTask(context);
      const last = codesOf(await task.ends());
      const early = task.history
        .filter((it) => !isStopped(it))
        .map(codesOf)
        .filter(({ stopCode, exitCode }) => stopCode && exitCode !== undefined);
      if (early.length === 0) throw new NotTried("they did not show before STOPPED");
      const other = early.find(({ stopCode, exitCode }) => stopCode !== last.stopCode || exitCode !== last.exitCode);
      return expect(!other, { early: other ?? early[0], last });
    },
  },
  {
    claim: "A sidecar that is ended at shutdown shows 0, 137 or 143",
    async try(context) {
      const task = await succeedingTask(context);
      return expectMatch(containerOf(await task.ends(), "sidecar")?.exitCode?.toString(), /^(0|137|143)$/);
    },
  },
  {
    claim: "StopTask gives UserInitiated and its own reason, even if the command then exits with 0",
    async try(context) {
      const end = await (await stoppedTask(context)).task.ends();
      return expectSame(
        { ...codesOf(end), reason: end.stoppedReason },
        { stopCode: "UserInitiated", exitCode: 0, reason: STOP_REASON },
      );
    },
  },
  {
    claim: "A container that runs out of memory has OutOfMemoryError in its reason",
    async try(context) {
      const main = { ...shell("main", `awk 'BEGIN { s = "x"; while (1) s = s s }'`), memory: 64 };
      const task = await ProbeTask.start(context, "out-of-memory", [main]);
      const { exitCode, reason } = containerOf(await task.ends()) ?? {};
      return expectMatch(`exit code ${exitCode}, reason ${reason}`, /OutOfMemory/);
    },
  },
  {
    claim: "A missing image gives TaskFailedToStart, CannotPullContainerError and no exit code",
    async try(context) {
      const task = await ProbeTask.start(context, "no-image", [{ name: "main", image: `${IMAGE}:no-such-tag` }]);
      const end = await task.waitFor("stop", isStopped);
      const { stopCode, exitCode } = codesOf(end);
      const reason = `${end.stoppedReason} ${containerOf(end)?.reason ?? ""}`.trim();
      const holds =
        stopCode === "TaskFailedToStart" && exitCode === undefined && /CannotPullContainerError/.test(reason);
      return expect(holds, { stopCode, exitCode, reason });
    },
  },
  {
    claim: "A failed container in dependsOn shows its exit code, and the one that waits has not run",
    async try(context) {
      const task = await ProbeTask.start(context, "dependency", [
        { ...shell("main", "exit 5"), dependsOn: [{ containerName: "first", condition: "SUCCESS" }] },
        { ...shell("first", "exit 4"), essential: false },
      ]);
      const hasFailed = (it: Task) => containerOf(it, "first")?.exitCode !== undefined || isStopped(it);
      const seen = await task.waitFor("show the failure", hasFailed);
      const { lastStatus, exitCode } = containerOf(seen) ?? {};
      return expectSame(
        { first: containerOf(seen, "first")?.exitCode, mainRan: lastStatus === "RUNNING" || exitCode === 5 },
        { first: 4, mainRan: false },
      );
    },
  },
  {
    // ECSRunTask takes any other stop code for a failure, whatever the exit code.
    claim: "A command that exits before an essential sidecar has started gives EssentialContainerExited",
    notOnEmulator: "only the real ECS can answer this",
    async try(context) {
      const task = await ProbeTask.start(context, "late-sidecar", [
        shell("main", "exit 0"),
        { ...shell("sidecar", "sleep 900"), dependsOn: [{ containerName: "delay", condition: "COMPLETE" }] },
        { ...shell("delay", "sleep 100"), essential: false, stopTimeout: 2 },
      ]);
      const end = await task.waitFor("stop", isStopped);
      const { stopCode, stoppedReason } = end;
      const exitCodes = ["main", "sidecar", "delay"].map((name) => containerOf(end, name)?.exitCode);
      const [main, sidecar, delay] = exitCodes;
      if (main === undefined) throw new Error(`The command did not run: ${stoppedReason}`);
      const holds = stopCode === "EssentialContainerExited" && main === 0;
      if (holds && delay === 0) throw new NotTried("the sidecar's delay ran out, so it may have started");
      return expect(holds, { stopCode, stoppedReason, exitCodes: { main, sidecar, delay } });
    },
  },
  { claim: "A Spot interruption has a stop code of its own", untried: "an interruption cannot be brought about" },
];
