// Turns a step's command into what a user would type, and reads what an output tells the user to type.
import { urnOf, type Program } from "./program";
import type { StackState } from "./stack-state";
import { COMMANDS, type Command } from "./steps";

export interface CommandLine {
  args: string[];
  /** The words in CUSTOM_RESOURCES_RUN, apart from any answers. */
  run: string[];
  /** The same for CUSTOM_RESOURCES_SKIP. */
  skip: string[];
  /** It leaves something out only because an output said to. */
  isOffered?: boolean;
}

function componentOf(what: string, { version }: Program) {
  if (what.startsWith("task")) return { type: "ECSRunTask", name: `migrate${version}`, wildcard: "migrate*" };
  if (what.startsWith("call")) return { type: "AwsCustomResource", name: `note${version}`, wildcard: "note*" };
  return { type: "AwsCustomResource", name: "service", wildcard: "service" };
}

export function urnsOf(what: string, program: Program): string[] {
  const { type, name, wildcard } = componentOf(what, program);
  if (what.endsWith("job, by pattern")) return [`**:${type}$**::${name}`];
  if (what.endsWith("pattern")) return [`**:${type}**::${name}`];
  if (what.endsWith("wildcard")) return [`**:${type}**::${wildcard}`];
  if (what.endsWith("children")) return [name, `${name}-*`, `${name} *`, `*of*${name}*`].map((it) => `**::${it}`);
  const host = program.language === "node" ? "pulumi-nodejs:dynamic/custom-resources" : "custom-resources:jobs";
  return [urnOf(what.endsWith("job") ? `${type}$${host}:${type}` : type, name)];
}

export function commandLineOf(command: Command, program: Program, state: StackState): CommandLine {
  const [, variable, names = "", rest = ""] = /^(?:CUSTOM_RESOURCES_(\w+)=(\S.*>) (?=up))?(.*)/.exec(
    COMMANDS[command],
  )!;
  // To run whatever matches would also be to answer a question about the onDelete of what was removed.
  const mayMatchAll = variable === "SKIP" || !state.removed().length;
  const words = [...names.matchAll(/<(.*?)>/g)].map(([, what = ""]) => {
    const { name, wildcard } = componentOf(what, program);
    return what.endsWith("wildcard") && mayMatchAll ? wildcard : name;
  });

  const args = [...rest.matchAll(/(\S+)(?: <(.*?)>)?/g)].flatMap(([, flag = "", what]) => {
    if (!what) return [flag];
    // Pulumi refuses to replace what the stack does not have.
    const exists = (urn: string) => state.has(urn.includes("*") ? urnsOf("task's job", program)[0]! : urn);
    const urns = what.endsWith("no longer has") ? state.removed() : urnsOf(what, program);
    return urns.filter((urn) => !flag.endsWith("replace") || exists(urn)).flatMap((urn) => [flag, urn]);
  });
  return { args, run: variable === "RUN" ? words : [], skip: variable === "SKIP" ? words : [] };
}

/** The values that a flag is given. */
export const valuesOf = ({ args }: CommandLine, flag: RegExp) => args.filter((_, at) => flag.test(args[at - 1] ?? ""));

/** Splits a line as a shell does. */
export const wordsOf = (line: string) =>
  [...line.matchAll(/(?:'[^']*'|"[^"]*"|\S)+/g)].map(([word]) => word.replace(/'([^']*)'|"([^"]*)"/g, "$1$2"));

/** The same command, with the flag or the skip of the task that its output offers. */
export function withOffer(line: CommandLine, output: string): CommandLine | undefined {
  const flags = output.match(/--exclude '[^']+'/g);
  if (flags) return { ...line, args: [...line.args, ...wordsOf(flags.join(" "))], isOffered: true };
  const word = /CUSTOM_RESOURCES_SKIP=('[^']*migrate[^']*'|\S*migrate[\w@]*)/.exec(output)?.[1];
  return word ? { ...line, run: [], skip: wordsOf(word) } : undefined;
}

export function variablesOf({ run, skip }: CommandLine): Record<string, string | undefined> {
  return { CUSTOM_RESOURCES_RUN: run.join() || undefined, CUSTOM_RESOURCES_SKIP: skip.join() || undefined };
}

export function textOf(line: CommandLine): string {
  const quoted = (word: string) => (/[*$ ]/.test(word) ? `'${word}'` : word);
  const variables = Object.entries(variablesOf(line)).flatMap(([name, it]) => (it ? [`${name}=${quoted(it)}`] : []));
  return [...variables, "pulumi", ...line.args.map(quoted)].join(" ");
}
