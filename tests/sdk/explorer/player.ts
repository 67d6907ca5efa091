// Takes steps as a user would, who answers each question and follows the advice in a failure.
import type { LambdaWorld } from "../../provider/lambda/lambda-world";
import type { LocalAws } from "../../support/local-aws";
import type { PulumiProject } from "../../support/project";
import { answerTo } from "./answers";
import { commandLineOf, textOf, urnsOf, variablesOf, withOffer, wordsOf, type CommandLine } from "./command-line";
import { Editor, needsAliases } from "./editor";
import { Mishaps } from "./mishaps";
import { isDeployed, since, skipsTask, type History, type Played } from "./played";
import { questionsIn, withAnswers, type Answer } from "./questions";
import { knowsImage } from "./repeats";
import { brokenRule } from "./rules";
import { StackState } from "./stack-state";
import { EDITS, MISHAPS, type Command, type Edit, type Mishap, type Step } from "./steps";
import { tasksOf } from "./tasks";
import { World } from "./world";

const OTHER_ACCOUNT = "222222222222";
const MAX_ANSWERS = 8;

export interface Breach {
  rule: string;
  /** Of the last command. */
  output: string;
}

export class Player {
  /** The edits and the commands so far, for a person to read. */
  readonly commands: string[] = [];
  private readonly history: History = [];
  private readonly state: StackState;
  private readonly world: World;
  private readonly mishaps: Mishaps;
  private readonly editor: Editor;
  /** Those that no command has seen yet. */
  private readonly edits: Edit[] = [];

  constructor(
    private readonly aws: LocalAws,
    private readonly project: PulumiProject,
    lambda?: LambdaWorld,
  ) {
    this.state = new StackState(project, () => {
      const { program, renamedInState } = this.editor;
      return [program.version, ...program.aliases, ...renamedInState];
    });
    this.world = new World(aws);
    this.mishaps = new Mishaps(aws, this.state, lambda);
    this.editor = new Editor(aws, project, this.state, this.mishaps, this.world);
    aws.sts.addKey("other", { account: OTHER_ACCOUNT });
    for (const account of [aws.account, OTHER_ACCOUNT]) {
      aws.in({ account }).ecs.addCluster("shop");
      aws.in({ account }).ecs.addTaskDefinition("web");
    }
  }

  /** The last command was a plain `up` that succeeded. */
  get isDeployed(): boolean {
    return this.history.slice(-1).some(isDeployed);
  }

  async take({ edits, command, mishap }: Step): Promise<Breach | undefined> {
    const { editor, history } = this;
    if (command === "wrongAccount" && this.isDeployed && editor.key === "test") return this.upInWrongAccount();
    const last = history.at(-1);
    const offer = command === "asOffered" && last && !last.questions.length && withOffer(last.line, last.output);
    if (offer) return this.runWithAdvice(offer);

    for (const edit of edits) {
      if (!(await editor.make(edit))) continue;
      this.edits.push(edit);
      this.commands.push(`# ${EDITS[edit]}`);
    }
    const line = this.commandLineFor(command);
    const isTargeted = line.args.some((it) => it.startsWith("--target"));
    if (!isTargeted || !knowsImage(history, this.edits)) editor.updateDefinition();
    editor.write();
    return this.runWithAdvice(line, mishap);
  }

  /**
   * This keeps clear of three faults of Pulumi 3.277's own, which corrupt its state or end it whatever the resources
   * are: an alias in a deployment that leaves out a dependent, `--exclude` of a new resource but not of its children or
   * dependents, and `refresh --run-program` of a program that has changed.
   */
  private commandLineFor(command: Command): CommandLine {
    const edits = [...since(this.history, isDeployed).flatMap((it) => it.edits), ...this.edits];
    const hasAliases = edits.some(needsAliases);
    const lineOf = (it: Command) => commandLineOf(it, this.editor.program, this.state);
    if (command === "refreshWithProgram" && (!this.isDeployed || edits.length)) return lineOf("refresh");
    if (hasAliases && command.startsWith("exclude")) return lineOf("up");
    const isNew = !["task", "call"].every((it) => this.state.has(urnsOf(it, this.editor.program)[0]!));
    if (isNew && command.startsWith("exclude")) return lineOf("excludeJob");
    const line = lineOf(command);
    const leavesOutService = /^(target(Jobs|Replace)|byHand)/.test(command);
    return hasAliases && leavesOutService ? { ...line, args: [...line.args, "--target-dependents"] } : line;
  }

  /** Advice that we print must work, so it is followed, once for each resource that gives it. */
  private async runWithAdvice(
    line: CommandLine,
    mishap?: Mishap,
    followed: string[] = [],
  ): Promise<Breach | undefined> {
    const breach = await this.runWithAnswers(line, mishap);
    const advice = /pulumi (up --refresh=false .*)/.exec(breach?.output ?? "")?.[1];
    if (!advice || followed.includes(advice)) return breach;

    // The advice asks for the component in the program as it was deployed.
    const { editor } = this;
    const { program } = editor;
    const version = Number(/(\d+)'/.exec(advice)?.[1]);
    const deployed = this.history.findLast((it) => it.verb === "up" && it.program.version === version)?.program;
    const isRemoved = this.state.removed().some((urn) => advice.includes(`'${urn}'`));
    editor.write((isRemoved && deployed) || program);
    const whileFollowing = await this.runWithAnswers({
      ...line,
      run: [],
      args: [...wordsOf(advice), "--skip-preview"],
    });
    editor.write(program);
    return whileFollowing ?? this.runWithAdvice(line, undefined, [...followed, advice]);
  }

  private async runWithAnswers(line: CommandLine, mishap?: Mishap): Promise<Breach | undefined> {
    for (let answers: Answer[] = []; ;) {
      const played = await this.run(line, answers, mishap);
      const rule =
        answers.length > MAX_ANSWERS ? "Rule 4: the questions never end" : brokenRule(this.history, this.world);
      if (rule) return { rule, output: played.output };
      if (played.mishap || !played.questions.length) return undefined;
      answers = [...answers, ...played.questions.map((it) => answerTo(it, this.history, this.world))];
    }
  }

  private async run(line: CommandLine, answers: Answer[], planned?: Mishap): Promise<Played> {
    const { aws, project, state } = this;
    const { program } = this.editor;
    const verb = line.args[0] as Played["verb"];
    if (verb === "up" && skipsTask({ line, program })) this.world.migrateByHand(program.tenant, program.release);
    const [before, taskCount, callCount] = [state.jobs(), tasksOf(aws).length, aws.calls.length];

    const typed = withAnswers(line, answers);
    Object.assign(project.env, variablesOf(typed));
    const start = () => project.start(...line.args, "--yes");
    const { code, output, mishap, ignored } = await this.mishaps.run(start, planned);
    this.commands.push(textOf(typed) + (mishap ? `   # ${MISHAPS[mishap]}` : ""));

    // After Ctrl-C, Pulumi 3.277 may end a destroy with code 0 although resources are left.
    const succeeded = code === 0 && !(verb === "destroy" && mishap && state.resources().length);
    const played: Played = {
      ...{ program, edits: this.edits.splice(0), line, answers, verb, mishap, succeeded, output, ignored },
      ...{ questions: succeeded ? [] : questionsIn(output), before, after: state.jobs() },
      tasks: tasksOf(aws).slice(taskCount),
      writes: aws.calls.slice(callCount).filter((it) => /^ssm:(Put|Delete)/.test(it.action) && it.outcome === "ok"),
    };
    this.history.push(played);
    return played;
  }

  private async upInWrongAccount(): Promise<Breach | undefined> {
    const { aws, project } = this;
    const callCount = aws.calls.length;
    const line = { args: ["up", "--skip-preview"], run: [], skip: [] };
    Object.assign(project.env, variablesOf(line), { AWS_ACCESS_KEY_ID: "other" });
    const { output } = await project.pulumi(...line.args, "--yes");
    project.env.AWS_ACCESS_KEY_ID = "test";
    this.commands.push(`AWS_ACCESS_KEY_ID=<another account's> ${textOf(line)}`);
    const write = aws.calls.slice(callCount).find(({ action }) => /:(Put|Run|Create|Update|Delete)/.test(action));
    return write && { rule: `Rule 4: ${write.action} was called with the shell in the wrong account`, output };
  }
}
