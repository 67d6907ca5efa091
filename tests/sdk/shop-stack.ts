import { LocalAws, type TaskRun } from "../support/local-aws";
import { LambdaWorld } from "../provider/lambda/lambda-world";
import { PulumiProject, type ProjectOptions } from "../support/project";

export type Mode = "local" | "lambda";

/** One stack on the real engine, whose steps are the tests of a `describe`. Its account has the shop's cluster. */
export class ShopStack {
  aws!: LocalAws;
  project!: PulumiProject;
  world?: LambdaWorld;
  private seen = 0;

  constructor(mode: Mode, { files, config }: Pick<ProjectOptions, "files" | "config"> = {}) {
    before(async () => {
      this.world = mode === "lambda" ? await LambdaWorld.start() : undefined;
      this.aws = this.world?.aws ?? (await LocalAws.start());
      this.aws.ecs.addCluster("shop");
      this.aws.ecs.addTaskDefinition("web");
      this.aws.commands.bind("");
      this.project = await PulumiProject.create({
        files,
        env: this.aws.environment,
        config: { ...(mode === "lambda" ? { "custom-resources:mode": mode } : {}), ...config },
        stream: Boolean(process.env.SHOW_PULUMI),
      });
    });
    after(() => Promise.all([this.project?.dispose(), (this.world ?? this.aws)?.stop()]));
  }

  /** Kills a command of Pulumi's once it has started this task, which goes on until it is released. */
  async killDuring(command: string, ...args: string[]): Promise<TaskRun> {
    const { aws, project } = this;
    aws.commands.bind(command, { untilReleased: true });
    const running = project.start(...args, "--yes", "--skip-preview");
    const task = await aws.until(() => aws.commands.started(command).find((it) => !it.endedAt), 300_000);
    await project.kill(running);
    aws.commands.bind(command);
    return task;
  }

  /** The commands that have started since this was last asked. */
  ran(): string[] {
    const all = this.aws.commands.started().map(({ command }) => command.join(" "));
    return all.slice(this.seen, (this.seen = all.length));
  }
}
