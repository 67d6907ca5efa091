import { messageOf } from "../../../provider/aws";
import {
  inAwsCliTerms,
  openAccountOfAwsCli,
  type Environment,
  type HostDependencies,
} from "../../../provider/aws/account";
import { printable, systemClock, upperFirst } from "../../../provider/primitives";
import { parameterStore } from "../../../provider/resources";
import { prepareOutput } from "../command-line";
import { HELP, parseRequest } from "./arguments";
import { CommandError, EXIT_CODES } from "./errors";
import { runGet, runHistory } from "./read-commands";
import { runWrite } from "./write-commands";

/** The parts of the process that the command uses, which tests replace. */
export interface Shell extends HostDependencies {
  env: Environment;
  /** Whether standard output is a terminal. */
  isTerminal: boolean;
  stdout: (text: string) => void;
  stderr: (text: string) => void;
}

async function runCommand(args: string[], shell: Shell, note: (message: string) => void): Promise<string> {
  const request = parseRequest(args);
  if (!request) return HELP;
  const { clients } = await openAccountOfAwsCli(request, shell.env, shell);
  const context = { store: new parameterStore.ParameterStore(clients, shell.clock), clock: shell.clock, note };
  if ("expected" in request) return runWrite(context, request);
  return request.command === "get" ? runGet(context, request) : runHistory(context, request);
}

/** Runs the words after `dict`, and returns the exit code. */
export async function runDict(args: string[], shell: Shell): Promise<number> {
  const note = (message: string) => shell.stderr(`${printable(message)}\n`);
  try {
    const output = await runCommand(args, shell, note);
    // All output is already escaped, except a single value from `get`. A script needs that value exactly, so it is made
    // printable only for a terminal.
    shell.stdout(`${shell.isTerminal ? printable(output) : output}\n`);
    return EXIT_CODES.done;
  } catch (error) {
    if (!(error instanceof CommandError)) {
      note(inAwsCliTerms(messageOf(error)).replace(/^(access|found|cannot|the) /, upperFirst));
      return EXIT_CODES.error;
    }
    note(error.kind === "usage" ? `${error.message}\nSee pulumi-aws-custom-resources dict --help.` : error.message);
    return EXIT_CODES[error.kind];
  }
}

export async function runInProcess(args: string[]): Promise<void> {
  prepareOutput();
  process.exitCode = await runDict(args, {
    clock: systemClock,
    env: process.env,
    isTerminal: process.stdout.isTTY,
    stdout: (text) => process.stdout.write(text),
    stderr: (text) => process.stderr.write(text),
  });
}
