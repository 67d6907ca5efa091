// Runs a command while something goes wrong, and looks after the task that a killed command leaves running.
import { setTimeout as sleep } from "node:timers/promises";
import type { LambdaWorld } from "../../provider/lambda/lambda-world";
import { failing, type Call, type Fault, type LocalAws, type TaskRun } from "../../support/local-aws";
import type { CommandResult, Subprocess } from "../../support/processes/subprocess";
import type { StackState } from "./stack-state";
import { cutsShort, isKill, type Mishap } from "./steps";
import { isDrop } from "./tasks";

/** A killed deployment's task ends after this time, even if the next command waits for it without saying so. */
const MAX_HOLD_MS = 20_000;
/** How long a call takes in which Pulumi is to be killed. */
const SLOW_CALL_MS = 400;

interface Outcome extends CommandResult {
  /** Only if the command got far enough for it. */
  mishap?: Mishap;
  /** A killed deployment's task that the command did not wait for. */
  ignored?: TaskRun;
}

export class Mishaps {
  /** What is to happen to a task of the running command. */
  private planned?: Mishap;
  private disturbed?: TaskRun;
  /** The task of a deployment that was killed. */
  private held?: TaskRun;

  constructor(
    private readonly aws: LocalAws,
    private readonly state: StackState,
    private readonly lambda?: LambdaWorld,
  ) {
    aws.commands.bind("", (task) => {
      const { planned } = this;
      if (!planned || this.disturbed || (planned === "killInDrop" && !isDrop(task))) return undefined;
      this.disturbed = task;
      return planned === "taskFails" ? failing()(task) : { untilReleased: true };
    });
  }

  async run(start: () => Subprocess, mishap?: Mishap): Promise<Outcome> {
    const fault = this.faultFor(mishap);
    this.planned = fault ? undefined : mishap;
    const command = start();
    const released = this.releaseWhenAwaited(command);

    if (cutsShort(mishap)) {
      await this.aws.until(() => this.disturbed?.startedAt ?? (fault?.hits || !command.running), 300_000);
      if (command.running) await (mishap === "interrupt" ? this.interrupt(command) : this.kill(command));
    }
    const result = await command.result;
    const { disturbed } = this;
    this.planned = this.disturbed = undefined;
    fault?.remove();
    const ignored = await released;

    if (mishap === "killAndFail") {
      disturbed?.log("ERROR: it is broken");
      disturbed?.release({ exitCode: 1 });
    } else if (isKill(mishap)) this.held = disturbed;
    await this.waitForWork();
    return { ...result, ignored, mishap: disturbed || fault?.hits ? mishap : undefined };
  }

  /** Lets all that a killed deployment has left running come to its end. */
  async endTasks(): Promise<void> {
    this.held?.release();
    this.held = undefined;
    await this.waitForWork();
    await this.aws.until(() => this.aws.commands.tasks().every((it) => it.stoppedAt !== undefined));
  }

  private faultFor(mishap?: Mishap): Fault | undefined {
    const { faults } = this.aws;
    if (mishap === "serviceFails")
      return faults.deny("ssm:PutParameter", { when: (it) => it.input.Name === "/service" });
    if (mishap !== "killInCall" && mishap !== "killBeforeCall") return undefined;
    const options = { times: 1, when: ({ input }: Call) => String(input.Name).startsWith("/notes/") };
    // A function outlives the kill, so its call is never lost.
    const isLost = mishap === "killBeforeCall" && !this.lambda;
    return isLost ? faults.neverAnswer("ssm:*", options) : faults.latency("ssm:*", SLOW_CALL_MS, options);
  }

  private async interrupt(command: Subprocess): Promise<void> {
    void command.interrupt();
    await command.waitFor("^C received").catch(() => undefined);
    this.disturbed?.release();
  }

  private async kill(command: Subprocess): Promise<void> {
    if (this.disturbed) await this.waitForOtherResources(command);
    await command.kill();
    this.state.unlock();
  }

  /** So that a seed kills at the same point each time: when Pulumi has stored all that does not wait for the task. */
  private async waitForOtherResources(command: Subprocess): Promise<void> {
    const deadline = Date.now() + MAX_HOLD_MS;
    for (let last = ""; command.running && Date.now() < deadline; await sleep(150)) {
      const deployment = this.state.read();
      const isIdle =
        deployment.pending_operations?.every(({ resource }) => resource.urn.includes("ECSRunTask")) ?? true;
      const text = JSON.stringify(deployment);
      if (isIdle && text === last) return;
      last = text;
    }
  }

  /** Returns the held task if the command has ended before it. */
  private async releaseWhenAwaited(command: Subprocess): Promise<TaskRun | undefined> {
    const { held } = this;
    if (!held) return undefined;
    this.held = undefined;
    const waitsOrEnds = command.waitFor(/Waiting for|Picked up/).catch(() => undefined);
    await Promise.race([waitsOrEnds, sleep(MAX_HOLD_MS, undefined, { ref: false })]);
    const isIgnored = !command.running && held.endedAt === undefined;
    held.release();
    return isIgnored ? held : undefined;
  }

  /** Waits for all but the held task and its stack, so that no work is taken for the next command's. */
  private async waitForWork(): Promise<void> {
    const { aws, lambda, held } = this;
    const busyStacks = async () =>
      (await lambda?.stacks())?.filter((it) => it.StackStatus?.endsWith("IN_PROGRESS")) ?? [];
    const deadline = Date.now() + 60_000;
    while ((await busyStacks()).length > (held ? 1 : 0) && Date.now() < deadline) await sleep(200);
    await aws.until(() => aws.callsTo("ssm:*").every(({ outcome }) => outcome !== "pending"));
    await aws.until(() => aws.commands.tasks().every((it) => it === held || it.endedAt !== undefined));
  }
}
