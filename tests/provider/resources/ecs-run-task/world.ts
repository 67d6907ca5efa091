import type { TaskData } from "../../../../provider/resources/ecs-run-task/run";
import { LocalAws, VirtualClock, type Behaviour, type Ending, type TaskRun } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";

export const ARGS = { cluster: "shop", taskDefinition: "web", command: ["migrate"] };
export const MINUTE = 60_000;

type Once = Parameters<LocalResource["up"]>[1];

/** A cluster, a task definition and one ECSRunTask, on the virtual clock. */
export class World {
  readonly clock = new VirtualClock(Date.UTC(2030, 0, 1));
  readonly aws = new LocalAws({ clock: this.clock, quotas: true });
  readonly resource = new LocalResource<TaskData>(
    { type: "ECSRunTask" },
    { clock: this.clock, requestHandler: this.aws.requestHandler },
  );

  constructor() {
    this.aws.ecs.addCluster("shop");
    this.aws.ecs.addTaskDefinition("web");
    this.aws.commands.defaults = { startupMs: 1000, durationMs: 1000, cleanUpMs: 1000 };
    this.aws.commands.bind("");
  }

  /** The tasks whose command has started. */
  get runs(): TaskRun[] {
    return this.aws.commands.started();
  }

  get lines(): string[] {
    return this.resource.lines;
  }

  get warnings(): string[] {
    return this.lines.filter((line) => line.startsWith("warn: "));
  }

  /** How the next tasks go, one after another. The last holds for all that follow. */
  script(...endings: (Ending | Behaviour)[]): void {
    this.aws.commands.bind("", (task) => {
      const ending = endings[task.attempt - 1] ?? endings.at(-1);
      return typeof ending === "function" ? ending(task) : ending;
    });
  }

  up(args: object = {}, once: Once = {}): Promise<string> {
    return this.resource.up({ ...ARGS, ...args }, once);
  }

  /** What a preview says, without its advice on flags. */
  async preview(args: object = {}, once: Once = {}): Promise<string[]> {
    this.lines.length = 0;
    await this.resource.preview({ ...ARGS, ...args }, once);
    return this.lines.filter((line) => !line.startsWith("info: To ")).map((line) => line.replace(/^info: /, ""));
  }

  /** The message of an `up` that must fail, without the last lines, which offer a skip and name the `task` command. */
  async failure(args: object = {}, once: Once = {}): Promise<string> {
    const error = await this.up(args, once).then(
      () => undefined,
      (thrown: Error) => thrown,
    );
    if (!error) throw new Error(`The deployment succeeded:\n${this.lines.join("\n")}`);
    return error.message.replace(
      /\n(If you do its work another way,|To read its whole log:|To stop the task:) .*/g,
      "",
    );
  }

  /** Runs a command as a process that dies once `isTime` says so, which is asked before and after each call. */
  async killed(
    isTime: () => boolean,
    command: (process: { requestHandler: object }) => Promise<unknown>,
  ): Promise<"killed" | "finished"> {
    let alive = true;
    let die: () => void;
    const death = new Promise<"killed">((resolve) => (die = () => resolve("killed")));
    const live = async () => {
      alive &&= !isTime();
      if (alive) return;
      die();
      await new Promise(() => undefined);
    };
    const real = this.aws.requestHandler;
    const handle: typeof real.handle = async (...args) => {
      await live();
      return real.handle(...args).finally(live);
    };
    const finish = command({ requestHandler: { ...real, handle } }).then(() => "finished" as const);
    return Promise.race([death, finish]);
  }

  /** An `up` that dies as soon as ECS has placed its task, before the reply arrives. */
  async upKilled(args: object = {}): Promise<TaskRun> {
    const { commands } = this.aws;
    const before = commands.tasks().length;
    await this.killed(
      () => commands.tasks().length > before,
      (process) => this.up(args, process),
    );
    return commands.tasks()[before]!;
  }

  async close(): Promise<void> {
    this.clock.stop();
    await this.aws.stop();
  }
}

/** Declares a test that has a world of its own. */
export function rule(name: string, test: (world: World) => Promise<unknown>): void {
  it(name, async () => {
    const world = new World();
    await test(world).finally(() => world.close());
  }).timeout(120_000);
}
