import { messageOf } from "../../../provider/aws";
import type { HostDependencies } from "../../../provider/aws/account";
import { printable, Secrets, systemClock } from "../../../provider/primitives";
import { stateReader } from "../../../provider/pulumi";
import { prepareOutput } from "../command-line";
import { HELP, parseRequest, UsageError, type Request } from "./arguments";
import { withTask, type Output } from "./deployed-task";
import { list } from "./list";
import { logs } from "./logs";
import { NO_CODE, runOneOff, type Trap } from "./one-off";
import { exportWithPulumi, parseState, taskNamed, type StackState } from "./stack-state";
import { stop } from "./stop";

/** The parts of the process that the command uses, which tests replace. */
export interface Shell extends HostDependencies {
  exportState: (stack: string | undefined) => Promise<string>;
  trap: Trap;
  stdout: (text: string) => void;
  stderr: (text: string) => void;
}

/** A stack may have thousands of secrets, and a text seldom has any. */
function withMasked(secrets: string[], text: string): string {
  const found = new Secrets();
  for (const secret of secrets) if (text.includes(secret)) found.add(secret);
  return found.redact(text);
}

function outputOf({ stdout, stderr }: Shell, { secrets = [], parts = [] }: Partial<StackState> = {}): Output {
  const mask = (text: string) => withMasked(secrets, text);
  return {
    mask,
    print: (text) => stdout(mask(text)),
    printLog: (text) => stdout(withMasked([...secrets, ...parts], text)),
    note: (message) => stderr(`${mask(message)}\n`),
  };
}

function runCommand(request: Request, state: StackState, shell: Shell, output: Output): Promise<number | undefined> {
  const { clock, requestHandler, trap } = shell;
  const print = (_urn: string, level: string, line: string) => {
    output.note(level === "warn" ? `warning: ${line}` : line);
    return Promise.resolve();
  };
  const deployment = stateReader.newDeployment({ clock, requestHandler, print });
  // The stored settings may be a pipeline's. The shell's own credentials do as well, if they are for the same account.
  deployment.accounts.knownSettings.add(undefined);
  const { command, name } = request;
  if (name === undefined) return list(deployment, state.tasks, request, output);
  const stored = taskNamed(state, name);
  if (command === "list") return list(deployment, [stored], request, output);
  return withTask<number | undefined>(deployment, stored, (task) =>
    command === "run" ? runOneOff(task, request.words, output, trap) : { logs, stop }[command](task, request, output),
  );
}

/** Runs the words after `task`, and returns the exit code. */
export async function runTask(args: string[], shell: Shell): Promise<number> {
  let output = outputOf(shell);
  let request: Request | undefined;
  try {
    request = parseRequest(args);
    if (!request) {
      output.print(`${HELP}\n`);
      return 0;
    }
    for (;;) {
      const state = parseState(await shell.exportState(request.stack));
      output = outputOf(shell, state);
      const code = await runCommand(request, state, shell, output);
      if (code !== undefined) return code;
    }
  } catch (error) {
    const isUsage = error instanceof UsageError;
    output.note(printable(messageOf(error)) + (isUsage ? "\nSee pulumi-aws-custom-resources task --help." : ""));
    return isUsage ? 2 : request?.command === "run" ? NO_CODE : 1;
  }
}

/** A pipeline that is cancelled sends SIGTERM. */
const SIGNALS = ["SIGINT", "SIGTERM"];

export async function runInProcess(args: string[]): Promise<void> {
  prepareOutput();
  // The local host may have added one when it was loaded, which would exit before a task is stopped.
  process.removeAllListeners("SIGINT");
  process.exitCode = await runTask(args, {
    clock: systemClock,
    exportState: exportWithPulumi,
    trap(handler) {
      for (const signal of SIGNALS) process.on(signal, handler);
      return () => SIGNALS.forEach((signal) => process.off(signal, handler));
    },
    stdout: (text) => process.stdout.write(text),
    stderr: (text) => process.stderr.write(text),
  });
}
