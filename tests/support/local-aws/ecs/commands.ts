import type { Behaviour, Ending } from "./behaviour";
import type { TaskRun } from "./task-run";

/** Part of a command's words joined by spaces, or a pattern for them. `""` is any command. */
type Pattern = string | RegExp;

function matches(pattern: Pattern, { command }: TaskRun): boolean {
  return typeof pattern === "string" ? command.join(" ").includes(pattern) : pattern.test(command.join(" "));
}

const notFound: Behaviour = (task) => {
  task.log(`No behaviour is bound to the command ${JSON.stringify(task.command)}.`);
  return { exitCode: 127 };
};

/** What commands do, and what they did, across all accounts and regions. */
export class Commands {
  /** What each ending starts from. Short, so that tests on the system's clock are quick. */
  defaults: Ending = { startupMs: 50, durationMs: 50, cleanUpMs: 50 };
  private readonly bindings: { pattern: Pattern; behaviour: Behaviour; uses: number }[] = [];
  private readonly runs: TaskRun[] = [];

  /** The latest binding that matches wins. A command with none exits with 127. */
  bind(pattern: Pattern, behaviour: Behaviour | Ending = {}): void {
    this.bindings.push({ pattern, behaviour: typeof behaviour === "function" ? behaviour : () => behaviour, uses: 0 });
  }

  /** Every task that was placed, in order, even those that ECS has forgotten. */
  tasks(pattern: Pattern = ""): TaskRun[] {
    return this.runs.filter((task) => matches(pattern, task));
  }

  /** The tasks whose command really started. */
  started(pattern?: Pattern): TaskRun[] {
    return this.tasks(pattern).filter(({ startedAt }) => startedAt !== undefined);
  }

  /** Whether two of these commands ever ran at the same time. */
  overlapped(pattern?: Pattern): boolean {
    const spans = this.started(pattern).map(({ startedAt = 0, endedAt = Infinity }) => ({ startedAt, endedAt }));
    return spans.some((a, index) =>
      spans.slice(0, index).some((b) => a.startedAt < b.endedAt && b.startedAt < a.endedAt),
    );
  }

  play(task: TaskRun): void {
    const binding = this.bindings.findLast(({ pattern }) => matches(pattern, task));
    if (binding) task.attempt = ++binding.uses;
    task.play(binding?.behaviour ?? notFound, this.defaults);
    this.runs.push(task);
  }
}
