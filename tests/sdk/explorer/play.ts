// Plays a sequence of steps on the real engine.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { parse, stringify } from "yaml";
import { failing, LocalAws, type Behaviour } from "../../support/local-aws";
import type { TaskRun } from "../../support/local-aws/ecs/task-run";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { addLanguage, addOurPlugin } from "../../support/languages";
import type { Subprocess } from "../../support/processes/subprocess";
import { PulumiProject, type ResourceState } from "../../support/project";
import { filesOf, FIRST_PROGRAM, urnOf, type Program } from "./program";
import { Rules, type Played, type StoredJob } from "./rules";
import { COMMANDS, EDITS, MISHAPS, type Edit, type Step } from "./steps";

const OTHER_ACCOUNT = "222222222222";
/** How long a killed deployment's task goes on into the next command, unless that command waits for it. */
const HOLD_MS = 12_000;
const LAST_STEPS: Step[] = [
  { edits: [], command: "up" },
  { edits: [], command: "destroy" },
];

export interface Fault {
  rule: string;
  /** The steps up to the fault, and the same as the commands that were given. */
  steps: Step[];
  commands: string[];
  /** Of the last command. */
  output: string;
}

/** The first fault in a sequence, if it has one. */
export async function play(steps: Step[]): Promise<Fault | undefined> {
  const world = steps.some(({ edits }) => edits.includes("mode")) ? await LambdaWorld.start() : undefined;
  const aws = world?.aws ?? (await LocalAws.start());
  const project = await PulumiProject.create({ env: aws.environment });
  try {
    addOurPlugin(project);
    await addLanguage(project, "yaml");
    const player = new Player(aws, project);
    for (const [at, step] of [...steps, ...LAST_STEPS].entries()) {
      const fault = await player.take(step);
      if (fault) return { ...fault, steps: steps.slice(0, at + 1), commands: player.commands };
    }
    const rule = "Rule 4: destroy left a CloudFormation stack";
    return (await world?.stacks())?.length ? { rule, steps, commands: player.commands, output: "" } : undefined;
  } finally {
    await Promise.all([project.dispose(), (world ?? aws).stop()]);
  }
}

/**
 * It keeps clear of three faults of Pulumi 3.277's own, which corrupt its state or end it whatever the resources are:
 * an alias while a delete is pending, an alias under a `--target` that leaves out a dependent, and
 * `refresh --run-program` of a program that has changed.
 */
class Player {
  readonly commands: string[] = [];
  private readonly rules: Rules;
  private program = FIRST_PROGRAM;
  /** The last program that an `up` had under each ending of the names. */
  private readonly programs = new Map<number, Program>();
  private key = "test";
  /** The endings that the names had before `pulumi state rename`, and that children may still have. */
  private renamedInState: number[] = [];
  /** What the next task does in place of succeeding. */
  private nextTask?: Behaviour;
  /** The task of a deployment that was killed. */
  private held?: TaskRun;
  /** The last command was a plain `up` that succeeded. */
  private isDeployed = false;
  /** Since then, a command was killed or interrupted. */
  private wasInterrupted = false;
  /** Since then, resources have got URNs that they reach by an alias. */
  private hasAliases = false;

  constructor(
    private readonly aws: LocalAws,
    private readonly project: PulumiProject,
  ) {
    this.rules = new Rules(aws);
    aws.sts.addKey("other", { account: OTHER_ACCOUNT });
    for (const account of [aws.account, OTHER_ACCOUNT]) {
      aws.in({ account }).ecs.addCluster("shop");
      aws.in({ account }).ecs.addTaskDefinition("web");
    }
    aws.commands.bind("", (task) => {
      const behaviour = this.nextTask;
      this.nextTask = undefined;
      return behaviour?.(task);
    });
  }

  async take(step: Step): Promise<Pick<Fault, "rule" | "output"> | undefined> {
    if (step.command === "wrongAccount" && this.isDeployed && this.key === "test") return this.upInWrongAccount();
    for (const edit of step.edits) await this.edit(edit);
    this.write(this.program);

    const line = COMMANDS[step.command].replace(/(--[\w-]+) <(.*?)>/g, (_, flag: string, what: string) =>
      this.urnsOf(what)
        // Pulumi refuses to replace what the stack does not have.
        .filter((urn) => !flag.endsWith("replace") || this.has(urn.includes("*") ? this.urnsOf("task's job")[0]! : urn))
        .map((urn) => `${flag} ${urn}`)
        .join(" "),
    );
    const args = line.split(/ +/).filter(Boolean);
    if (this.hasAliases && /^(target(Jobs|Replace)|byHand)$/.test(step.command)) args.push("--target-dependents");
    const isAsDeployed = this.isDeployed && !step.edits.length;
    this.project.env.CUSTOM_RESOURCES_SKIP = step.command === "skip" ? `migrate${this.program.version}` : "";
    return this.runWithAdvice(
      step.command === "refreshWithProgram" && !isAsDeployed ? args.slice(0, -1) : args,
      step.mishap,
    );
  }

  /** Advice that we print must work, so it is followed, once for each resource that gives it. */
  private async runWithAdvice(
    args: string[],
    mishap?: Step["mishap"],
    followed: string[] = [],
  ): ReturnType<Player["run"]> {
    const fault = await this.run(args, mishap);
    const advice = /pulumi (up --refresh=false .*)/.exec(fault?.output ?? "")?.[1];
    if (!advice || followed.includes(advice)) return fault;
    const words = [...advice.replaceAll("'", "").split(" "), "--skip-preview"];
    // The advice asks for the component in the program as it was deployed.
    const { program } = this;
    const version = Number(/(\d+)'/.exec(advice)?.[1]);
    const isGone = this.urnsOf("what the program no longer has").some((urn) => advice.includes(`'${urn}'`));
    this.write((isGone && this.programs.get(version)) || program);
    const whileFollowing = await this.run(words);
    this.write(program);
    return whileFollowing ?? this.runWithAdvice(args, undefined, [...followed, advice]);
  }

  private write(program: Program): void {
    this.program = program;
    for (const [file, text] of Object.entries(filesOf(program))) this.project.write(file, text);
  }

  private async run(args: string[], mishap?: Step["mishap"]) {
    const { aws, project, program } = this;
    const verb = args[0] as Played["verb"];
    if (verb === "up") this.programs.set(program.version, program);
    const replaces = args.some((it, at) => it.endsWith("replace") && args[at + 1]!.includes("ECSRunTask"));
    if (replaces || verb !== "up") this.rules.allowRepeat();
    const [beganAt, before] = [Date.now(), this.jobs()];

    const when = ({ input }: { input: Record<string, unknown> }) => input.Name === "/service";
    const denial = mishap === "serviceFails" ? aws.faults.deny("ssm:PutParameter", { when }) : undefined;
    let disturbed: TaskRun | undefined;
    if (mishap && !denial) {
      this.nextTask = (task) => (
        (disturbed = task),
        mishap === "taskFails" ? failing()(task) : { untilReleased: true }
      );
    }

    const command = project.start(...args, "--yes");
    await this.endHeldTask(command);
    if (mishap === "kill" || mishap === "interrupt") {
      await aws.until(() => disturbed?.startedAt ?? !command.running, 300_000);
      if (disturbed && mishap === "kill") {
        // A call that is killed in the moment between its reply and Pulumi's checkpoint is made again.
        await sleep(500);
        await project.kill(command);
        this.held = disturbed;
      } else if (disturbed) {
        void command.interrupt();
        await command.waitFor("^C received");
        disturbed.release();
      }
    }
    const { code, output } = await command.result;
    this.nextTask = undefined;
    denial?.remove();

    const undisturbed = !disturbed && !denial?.hits;
    const targeted = args.some((it) => it.startsWith("--target"));
    // After Ctrl-C, Pulumi 3.277 may end a destroy with code 0 although resources are left.
    const succeeded = code === 0 && !(verb === "destroy" && disturbed && this.resources().length);
    const skipped = project.env.CUSTOM_RESOURCES_SKIP;
    this.commands.push(
      `${skipped ? `CUSTOM_RESOURCES_SKIP=${skipped} ` : ""}pulumi ${args.map(quoted).join(" ")}${undisturbed ? "" : `   # ${MISHAPS[mishap!]}`}`,
    );
    this.isDeployed = verb === "up" && succeeded && !targeted;
    const played = { program, verb, beganAt, succeeded, output, before, after: this.jobs(), skips: !!skipped };
    const rule = this.rules.brokenBy({ ...played, targeted, replaces, undisturbed, isRetry: this.wasInterrupted });
    this.wasInterrupted = !this.isDeployed && (this.wasInterrupted || (!!disturbed && mishap !== "taskFails"));
    this.hasAliases &&= !this.isDeployed;
    return rule === undefined ? undefined : { rule, output };
  }

  private async endHeldTask(command: Subprocess): Promise<void> {
    const { held } = this;
    if (!held) return;
    const waits = command.waitFor(/Waiting for|Picked up/).catch(() => undefined);
    await Promise.race([waits, sleep(HOLD_MS, undefined, { ref: false })]);
    held.release();
    this.held = undefined;
  }

  private async upInWrongAccount() {
    const { aws, project } = this;
    const beganAt = Date.now();
    Object.assign(project.env, { AWS_ACCESS_KEY_ID: "other", CUSTOM_RESOURCES_SKIP: "" });
    const { output } = await project.pulumi("up", "--yes", "--skip-preview");
    project.env.AWS_ACCESS_KEY_ID = "test";
    this.commands.push("AWS_ACCESS_KEY_ID=<another account's> pulumi up --skip-preview");
    const write = aws.calls.find(
      ({ time, action }) => time >= beganAt && /:(Put|Run|Create|Update|Delete)/.test(action),
    );
    return write && { rule: `Rule 4: ${write.action} was called with the shell in the wrong account`, output };
  }

  private async edit(edit: Edit): Promise<void> {
    const { program } = this;
    const { version, aliases } = program;
    const needsAliases = ["alias", "stateRename", "language"].includes(edit);
    if (needsAliases && this.resources().some((it) => it.delete)) return;
    const renamed = { version: version + 1, aliases: [] };
    // A limit in docs/workflows.md: after these renames, a new run does not wait for a killed deployment's task.
    const isFirstRun = /^(alias|stateRename)$/.test(edit) && !this.jobs().some(({ kind }) => kind === "task");
    if (edit === "rename" || isFirstRun) await this.endTasks();
    if (edit === "rename") this.rules.startAfresh();
    if (edit === "credentials") this.rotateKeys();
    if (edit === "stateRename" && !(await this.renameInState())) return;
    const changes: Partial<Record<Edit, object>> = {
      release: { release: program.release + 1 },
      rollBack: { release: Math.max(1, program.release - 1) },
      oncePer: { oncePer: !program.oncePer },
      tags: { build: program.build + 1 },
      tenant: { tenant: program.tenant + 1 },
      alias: { ...renamed, aliases: [...aliases, version] },
      rename: renamed,
      stateRename: renamed,
      mode: { mode: program.mode === "local" ? "lambda" : "local" },
      language: { language: program.language === "node" ? "yaml" : "node" },
      deleteFirst: { deleteFirst: !program.deleteFirst },
    };
    if (edit === "stateRename") this.renamedInState.push(version, ...aliases);
    if (edit === "rename") this.renamedInState = [];
    this.hasAliases ||= needsAliases;
    this.program = { ...program, ...changes[edit] };
    this.commands.push(`# ${EDITS[edit]}`);
  }

  private async endTasks(): Promise<void> {
    this.held?.release();
    this.held = undefined;
    await this.aws.until(() => this.aws.commands.tasks().every((it) => it.stoppedAt !== undefined));
  }

  private rotateKeys(): void {
    const { aws, project } = this;
    aws.sts.expireKey(this.key);
    aws.sts.addKey((this.key += "2"));
    const settings = parse(readFileSync(join(project.dir, "Pulumi.dev.yaml"), "utf8"));
    const config = { "aws:accessKey": this.key, "aws:secretKey": "test" };
    project.write("Pulumi.dev.yaml", stringify({ ...settings, config }));
  }

  /** Returns false where the state does not have both under the names that the program gives them. */
  private async renameInState(): Promise<boolean> {
    const urns = ["task", "call"].flatMap((it) => this.urnsOf(it));
    if (!urns.every((urn) => this.resources().filter((it) => it.urn === urn).length === 1)) return false;
    for (const urn of urns) {
      const name = urn.replace(/.*::(\D+)\d+$/, `$1${this.program.version + 1}`);
      await this.project.succeeds("state", "rename", urn, name, "--yes");
    }
    return true;
  }

  private urnsOf(what: string): string[] {
    const { version, aliases, language } = this.program;
    const [type, name] =
      {
        task: ["ECSRunTask", `migrate${version}`],
        call: ["AwsCustomResource", `note${version}`],
        service: ["AwsCustomResource", "service"],
      }[/^\w+/.exec(what)![0]] ?? [];
    if (!type || !name) {
      const isGone = (urn: string) =>
        ![version, ...aliases, ...this.renamedInState].includes(Number(/::\D+(\d+)[^:]*$/.exec(urn)?.[1] ?? version));
      const gone = this.resources().filter(({ type }) => !type.startsWith("pulumi:"));
      return [...new Set(gone.map(({ urn }) => urn).filter(isGone))].map((urn) => urn.replaceAll(" ", "*"));
    }
    if (what.endsWith("pattern")) return [`**:${type}**::${name}`];
    if (what.endsWith("children")) return [`**::${name}`, `**::${name}-*`];
    const job = `${language === "node" ? "pulumi-nodejs:dynamic/custom-resources" : "custom-resources:jobs"}:${type}`;
    return [urnOf(what.endsWith("job") ? `${type}$${job}` : type, name)];
  }

  private has(urn: string): boolean {
    return this.resources().some((it) => it.urn === urn && !it.delete);
  }

  /** Read from the backend's file, since `pulumi stack export` would cost a command. */
  private resources(): (ResourceState & { delete?: boolean; pendingReplacement?: boolean; modified: string })[] {
    const file = join(fileURLToPath(this.project.env.PULUMI_BACKEND_URL!), ".pulumi/stacks/test/dev.json");
    return JSON.parse(readFileSync(file, "utf8")).checkpoint.latest?.resources ?? [];
  }

  private jobs(): StoredJob[] {
    const staying = this.resources().filter((it) => it.outputs?.onDelete && !it.delete && !it.pendingReplacement);
    const gone = this.urnsOf("what the program no longer has");
    return staying.map(({ type, urn, outputs, modified }) => ({
      kind: type.endsWith("ECSRunTask") ? "task" : "call",
      tenant: /\bt\d+/.exec(JSON.stringify(outputs!.onDelete))![0],
      release: (outputs!.environment as { RELEASE?: string } | undefined)?.RELEASE,
      hasOncePer: outputs!.oncePer !== undefined,
      name: urn.replace(/.*::/, ""),
      modified,
      isInProgram: !gone.includes(urn),
    }));
  }
}

const quoted = (word: string) => (/[*$]/.test(word) ? `'${word}'` : word);
