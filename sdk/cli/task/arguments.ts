import { suggest } from "../../../provider/primitives";
import { parseOptions } from "../command-line";

const OPTIONS = {
  stack: { type: "string", short: "s" },
  json: { type: "boolean" },
  follow: { type: "boolean", short: "f" },
  run: { type: "string" },
  help: { type: "boolean", short: "h" },
} as const;

const SYNOPSES = {
  list: "[<name>] [--json]",
  logs: "<name> [--run <n>] [--follow]",
  stop: "<name> [--run <n>]",
  run: "<name> -- <command>...",
};

export interface Request {
  command: keyof typeof SYNOPSES;
  /** A component's name or URN. Only `list` may have none. */
  name?: string;
  stack?: string;
  json?: boolean;
  follow?: boolean;
  /** A run's number, or the start of its task's id. */
  run?: string;
  /** The words after `--`. */
  words: string[];
}

export class UsageError extends Error {}

/** Parses the arguments after `task`. Returns undefined if they ask for help. */
export function parseRequest(args: string[]): Request | undefined {
  const end = args.includes("--") ? args.indexOf("--") : args.length;
  const own = args.slice(0, end);
  const { values: options, positionals } = parseOptions(own, OPTIONS, {
    unknownOption(name, known) {
      const advice = own.includes("run") ? " Put -- before the command to run." : suggest(name, known);
      return `There is no option ${JSON.stringify(name)}.${advice}`;
    },
    usageError: (message) => new UsageError(message),
  });
  if (options.help) return undefined;
  const [word, name, ...more] = positionals;
  const words = args.slice(end + 1);
  const commands = Object.keys(SYNOPSES) as Request["command"][];
  const command = commands.find((it) => it === word);
  if (!command) throw new UsageError(`Give "task" one of the commands ${commands.join(", ")}.`);

  const synopsis = SYNOPSES[command];
  const hasOtherOption = Object.keys(options).some((it) => it !== "stack" && !synopsis.includes(`--${it}`));
  const lacksName = name === undefined && command !== "list";
  if (hasOtherOption || lacksName || more.length || words.length > 0 !== (command === "run")) {
    throw new UsageError(`"task ${command}" takes these arguments: ${synopsis} [--stack <stack>]`);
  }
  // An empty value usually comes from an unset shell variable, and must not fall back to another stack or run.
  const [empty] = Object.entries(options).find(([, value]) => value === "") ?? [];
  if (empty) throw new UsageError(`--${empty} is empty. Give it a value, or leave it out.`);
  return { ...options, command, name, words };
}

const usage = Object.entries(SYNOPSES).map(([name, words]) => `  pulumi-aws-custom-resources task ${name} ${words}`);

export const HELP = `Usage:
${usage.join("\n")}

Works with the ECSRunTask components of the Pulumi project in this folder. <name> is a component's name or URN. The
command reads the stack's state with the Pulumi CLI, also while the stack is locked, and never changes it.

list shows the last five runs of each task, or all the runs of one.
logs prints the whole log of the latest run.
stop stops the component's tasks that are running, and waits until they have ended.
run starts a one-off command with the component's definition, network, roles and lock, and prints its log. Ctrl-C stops
it. It counts as no run of the component.

Options:
  -s, --stack <stack>  Use this stack, and not the selected one.
  --json               List all runs as JSON.
  --run <n>            Use this run. Give its number, or the start of its task's id.
  -f, --follow         Go on printing the log until the task has ended.

Exit codes:
  0    Done.
  1    list, logs or stop has failed.
  2    The arguments are wrong.
  125  run could not start the command, or it has failed with no exit code of its own.
  130  run was interrupted.
  Otherwise, run exits with the code of its command.

Example:
  pulumi-aws-custom-resources task run migrate --stack prod -- python manage.py check`;
