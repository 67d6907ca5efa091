// Rules 1 to 5 of docs/architecture.md, judged by what reached AWS and by what Pulumi stored.
import type { LocalAws } from "../../support/local-aws";
import type { TaskRun } from "../../support/local-aws/ecs/task-run";
import type { Program } from "./program";

/** A job that is in the stack, and not waiting to be deleted. */
export interface StoredJob {
  kind: "task" | "call";
  tenant: string;
  /** Like the next, only of a task. */
  release?: string;
  hasOncePer: boolean;
  /** When Pulumi last created or changed it. */
  modified: string;
  name: string;
  isInProgram: boolean;
}

/** One command, once it and all that it started have ended. */
export interface Played {
  program: Program;
  verb: "up" | "refresh" | "destroy";
  beganAt: number;
  succeeded: boolean;
  output: string;
  before: StoredJob[];
  after: StoredJob[];
  /** `--target` left something out. */
  targeted: boolean;
  /** It asked for the task to be replaced. */
  replaces: boolean;
  /** CUSTOM_RESOURCES_SKIP names the task. */
  skips: boolean;
  /** Nothing was made to go wrong. */
  undisturbed: boolean;
  /** It follows a command that was interrupted, and may take the result of that one's task. */
  isRetry: boolean;
}

const tenantOf = (task: TaskRun) => task.environment.TENANT;

/** The releases that a tenant's database holds at a moment. A drop counts from its start. */
function databaseAt(aws: LocalAws, tenant: string, time: number): string[] {
  const tasks = aws.commands.started().filter((it) => tenantOf(it) === tenant && it.succeeded);
  const droppedAt = tasks.findLast((it) => it.command[0] === "drop" && it.startedAt! <= time)?.startedAt ?? 0;
  const migrations = tasks.filter((it) => it.command[0] === "migrate" && it.startedAt! > droppedAt);
  return migrations.filter((it) => it.endedAt! <= time).map((it) => it.environment.RELEASE!);
}

/** Judges one stack's commands, in their order. */
export class Rules {
  /** How often a migration may still be repeated, since the user has asked for another resource. */
  private repeats = 0;
  /** When Pulumi was last seen to hold each tenant's releases under `oncePer`. */
  private readonly done = new Map<string, number>();
  /** When each was last skipped. */
  private readonly skipped = new Map<string, number>();

  constructor(private readonly aws: LocalAws) {}

  allowRepeat(): void {
    this.repeats++;
  }

  /** The task is another component from now on, with a history of its own. */
  startAfresh(): void {
    this.allowRepeat();
    this.done.clear();
  }

  /** The first rule that a command has broken. */
  brokenBy(played: Played): string | undefined {
    const { program, skips, beganAt, after } = played;
    if (skips) this.skipped.set(`t${program.tenant} r${program.release}`, beganAt);
    const rules = [this.deletes, this.success, this.runsOnce, this.getsThrough, this.preview];
    for (const [at, rule] of rules.entries()) {
      const fault = rule.call(this, played);
      if (fault) return `Rule ${at + 1}: ${fault}`;
    }
    // A killed deployment's drop may have begun although its job is still stored.
    const stored = after.find((it) => it.isInProgram && it.hasOncePer);
    if (stored) this.done.set(`${stored.tenant} ${stored.release}`, Date.parse(stored.modified));
    return undefined;
  }

  /** Whether a release was recorded, and its database has not been dropped since. */
  private isAmong(notes: Map<string, number>, tenant: string, release: string): boolean {
    const time = notes.get(`${tenant} ${release}`);
    const drops = this.aws.commands.tasks("drop").filter((it) => tenantOf(it) === tenant);
    return time !== undefined && drops.every(({ createdAt }) => createdAt < time);
  }

  private tasks({ beganAt }: Played, command: string): TaskRun[] {
    return this.aws.commands.tasks(command).filter((it) => it.createdAt >= beganAt);
  }

  private writes({ beganAt }: Played, action: string) {
    return this.aws.callsTo(`ssm:${action}`).filter(({ time, outcome }) => time >= beganAt && outcome === "ok");
  }

  private deletes(played: Played): string | undefined {
    if (played.verb === "destroy") return undefined;
    const undone = [
      ...this.tasks(played, "drop").map((it) => ({ kind: "task", tenant: tenantOf(it), time: it.createdAt })),
      ...this.writes(played, "DeleteParameter").map(({ input, time }) => {
        return { kind: "call", tenant: String(input.Name).replace("/notes/", ""), time };
      }),
    ];
    for (const { kind, tenant, time } of undone) {
      const stays = played.after.find((it) => it.isInProgram && it.kind === kind && it.tenant === tenant);
      // With deleteBeforeReplace a delete comes first, and is then followed by a create or by a failure.
      const isFirst = played.program.deleteFirst && (!played.succeeded || Date.parse(stays?.modified ?? "") > time);
      if (stays && !isFirst) return `the ${kind}'s onDelete ran for ${tenant}, which ${stays.name} still has`;
    }
    return undefined;
  }

  private success(played: Played): string | undefined {
    if (played.verb !== "up" || played.targeted) return undefined;
    const [tenant, release] = [`t${played.program.tenant}`, `r${played.program.release}`];
    const isMigratedAt = (time: number) =>
      databaseAt(this.aws, tenant, time).includes(release) || this.isAmong(this.skipped, tenant, release);
    const deployments = this.writes(played, "PutParameter").filter(({ input }) => input.Name === "/service");
    if (!deployments.every(({ time }) => isMigratedAt(time))) {
      return `the service changed while the database of ${tenant} lacked ${release}`;
    }
    if (!played.succeeded) return undefined;
    if (!isMigratedAt(Infinity)) return `up succeeded, and the database of ${tenant} lacks ${release}`;
    const note = this.aws.ssm.find(`/notes/${tenant}`)?.versions.at(-1)?.value;
    return note === release ? undefined : `up succeeded, and the note of ${tenant} holds ${note ?? "nothing"}`;
  }

  private runsOnce(played: Played): string | undefined {
    const all = this.aws.commands.started();
    for (const task of this.tasks(played, "")) {
      const isBeside = (it: TaskRun) => it !== task && it.createdAt <= task.createdAt && it.endedAt! > task.createdAt;
      if (all.some((it) => tenantOf(it) === tenantOf(task) && isBeside(it))) return "two tasks ran at the same time";
    }
    const migrations = this.tasks(played, "migrate");
    if (migrations.length > 1) return "one command started two migrations";
    const [task] = migrations;
    if (task && played.skips) return "a migration ran although it was skipped";
    const isDone = task && this.isAmong(this.done, tenantOf(task)!, task.environment.RELEASE!);
    if (isDone && played.program.oncePer && !played.replaces)
      return `${task.environment.RELEASE} ran again despite oncePer`;
    if (played.replaces && played.succeeded && !task && !played.isRetry) return "a replacement ran nothing";
    const last = all.findLast((it) => it.succeeded && it.createdAt < (task?.createdAt ?? 0));
    // Since the last run, another release may have been skipped or gone back to.
    const hasLeft = played.before.some(
      (it) =>
        it.release && it.release !== last?.environment.RELEASE && Date.parse(it.modified) > (last?.createdAt ?? 0),
    );
    const isRepeat = task && !hasLeft && JSON.stringify(last?.environment) === JSON.stringify(task.environment);
    if (isRepeat && !this.repeats) return `${task.environment.RELEASE} was migrated twice`;
    // A replacement whose task has failed is still to be made.
    if (isRepeat && task.succeeded) this.repeats--;
    if (played.verb === "up" && played.succeeded && !played.targeted) this.repeats = 0;
    return undefined;
  }

  private getsThrough(played: Played): string | undefined {
    if (played.undisturbed && !played.targeted && !played.succeeded)
      return "the command failed, with nothing in its way";
    if (played.verb !== "destroy" || !played.succeeded) return undefined;
    const left = played.before.find(({ kind, tenant }) =>
      kind === "task" ? databaseAt(this.aws, tenant, Infinity).length : this.aws.ssm.find(`/notes/${tenant}`),
    );
    return left && `destroy left what ${left.name} made`;
  }

  private preview(played: Played): string | undefined {
    const [preview = "", update] = played.output.split("Updating (dev)");
    if (!preview.includes("Previewing update") || update === undefined || !played.succeeded) return undefined;
    const calls = this.writes(played, "PutParameter").length;
    if (calls && !/(will|may) call SSM PutParameter/.test(preview))
      return "a call was made, and the preview did not say so";
    for (const command of ["migrate", "drop"]) {
      const ran = this.tasks(played, command).length > 0;
      if (preview.includes(`will run \`${command}\``) && !ran) return `${command} was announced, and did not run`;
      const isNoticed =
        command === "drop" && /runs its onDelete when deleted +delete|may run its own onDelete/.test(preview);
      if (ran && !isNoticed && !new RegExp(`(will|may) run \`${command}\``).test(preview)) {
        return `${command} ran, and the preview did not say so`;
      }
    }
    return undefined;
  }
}
