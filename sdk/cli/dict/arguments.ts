import { suggest } from "../../../provider/primitives";
import { isLock, parameterIn, problemInName, splitSelector } from "../../../provider/resources";
import { parseOptions } from "../command-line";
import { CommandError } from "./errors";
import { quoted } from "./format";

const OPTIONS = {
  expect: { type: "string", multiple: true },
  "expect-absent": { type: "string", multiple: true },
  create: { type: "boolean" },
  "allow-empty": { type: "boolean" },
  "show-secrets": { type: "boolean" },
  profile: { type: "string" },
  region: { type: "string" },
  help: { type: "boolean", short: "h" },
} as const;

const SYNOPSES = {
  set: "<parameter> <key>=<value>...",
  get: "<parameter> [<key>]",
  unset: "<parameter> <key>...",
  copy: "<source> <parameter> <key>...",
  history: "<parameter> [<key>]",
};

type Command = keyof typeof SYNOPSES;

/** The options that only some commands take. */
const COMMANDS_OF: Partial<Record<string, Command[]>> = {
  expect: ["set", "unset", "copy"],
  "expect-absent": ["set", "unset", "copy"],
  create: ["set", "copy"],
  "allow-empty": ["set"],
};

interface Common {
  name: string;
  showSecrets: boolean;
  profile?: string;
  region?: string;
}

export type ReadRequest = Common & { command: "get" | "history"; key?: string };

export type WriteRequest = Common & {
  /** What each key must be before the write. Undefined stands for a key that is absent. */
  expected: Map<string, string | undefined>;
  /** Whether a parameter that does not exist may be created. */
  create: boolean;
} & (
    | { command: "set"; values: Map<string, string> }
    | { command: "unset"; keys: string[] }
    | { command: "copy"; source: string; keys: string[] }
  );

const usageError = (message: string) => new CommandError("usage", message);

/** Parses `key=value` words. An error gives the word's position and never quotes it, since it may hold a secret. */
function parseAssignments(words: string[], what: string): [string, string][] {
  return words.map((word, index) => {
    const at = word.indexOf("=");
    if (at < 1) throw usageError(`${what} number ${index + 1} is not <key>=<value>. Quote a value that has spaces.`);
    if (/[\ufffd\p{Cs}]/u.test(word)) throw usageError(`${what} number ${index + 1} has a wrong encoding. Use UTF-8.`);
    return [word.slice(0, at), word.slice(at + 1)];
  });
}

function toUniqueMap<Value>(pairs: [string, Value][], what: string): Map<string, Value> {
  const map = new Map(pairs);
  const [key] = pairs.find(([it, value]) => map.get(it) !== value) ?? [];
  if (key !== undefined) throw usageError(`The key ${quoted(key)} has two different ${what}. Remove one.`);
  return map;
}

function parseValues(words: string[], allowEmpty = false): Map<string, string> {
  const values = toUniqueMap(parseAssignments(words, "Pair"), "values");
  const [key] = [...values].find(([, value]) => !value.trim()) ?? [];
  if (key === undefined || allowEmpty) return values;
  throw usageError(
    `The value of ${quoted(key)} is empty, which often comes from an unset variable. To store it, give --allow-empty.`,
  );
}

/** Refuses `key=value` where a key is expected. It would match no key, and the command would seem to have succeeded. */
function checkKeys(words: string[], what: string): string[] {
  if (words.some((word) => !word || word.includes("="))) throw usageError(`${what} takes only keys, with no "=".`);
  return words;
}

function checkName(name: string, allowed: { arn?: boolean; selector?: boolean }): string {
  if (name.includes("=")) throw usageError("Give the parameter's name before its keys.");
  const problem = name ? problemInName(name) : "The parameter's name is empty.";
  if (problem) throw usageError(problem);
  const { base, selector } = splitSelector(name);
  if (isLock(base)) throw usageError(`${name} is a lock of this command, and not a dictionary.`);
  if ((selector && !allowed.selector) || (base.startsWith("arn:") && !allowed.arn)) {
    throw usageError(`This command takes no ${selector ? "version or label" : "ARN"}. Give ${parameterIn(name)}.`);
  }
  return name;
}

/** Parses the arguments after `dict`. Returns undefined if they ask for help. */
export function parseRequest(args: string[]): ReadRequest | WriteRequest | undefined {
  const { values: options, positionals } = parseOptions(args, OPTIONS, {
    unknownOption: (name, known) => `There is no option ${quoted(name)}.${suggest(name, known)}`,
    usageError,
  });
  if (options.help) return undefined;
  const [word = "", ...words] = positionals;
  const commands = Object.keys(SYNOPSES) as Command[];
  const command = commands.find((it) => it === word);
  if (!command) throw usageError(`Give "dict" one of the commands ${commands.join(", ")}.`);

  for (const option of Object.keys(options)) {
    const takers = COMMANDS_OF[option] ?? commands;
    if (!takers.includes(command)) throw usageError(`--${option} is only for ${takers.join(", ")}.`);
  }

  const source = command === "copy" ? words.shift() : undefined;
  const [name, ...rest] = words;
  const reads = command === "get" || command === "history";
  if (name === undefined || (reads ? rest.length > 1 : !rest.length)) {
    throw usageError(`"dict ${command}" takes these arguments: ${SYNOPSES[command]}`);
  }
  const { profile, region, expect = [], "expect-absent": absent = [], "show-secrets": showSecrets = false } = options;
  // An empty value usually comes from an unset shell variable, and must not fall back to another account.
  if (profile === "" || region === "")
    throw usageError(`--${profile === "" ? "profile" : "region"} is empty. Give it a value, or leave it out.`);
  const common = { name: checkName(name, { arn: reads, selector: command === "get" }), showSecrets, profile, region };

  if (reads) return { ...common, command, key: rest[0] };
  const absentKeys = checkKeys(absent, "--expect-absent").map((key): [string, undefined] => [key, undefined]);
  const expected = toUniqueMap<string | undefined>(
    [...parseAssignments(expect, "--expect"), ...absentKeys],
    "expectations",
  );
  const write = { ...common, expected, create: options.create ?? false };
  if (command === "set") return { ...write, command, values: parseValues(rest, options["allow-empty"]) };
  const keys = checkKeys(rest, `"dict ${command}"`);
  if (command === "unset") return { ...write, command, keys };
  return { ...write, command, keys, source: checkName(source ?? "", { arn: true, selector: true }) };
}

const usage = Object.entries(SYNOPSES).map(([name, words]) => `  pulumi-aws-custom-resources dict ${name} ${words}`);

export const HELP = `Usage:
${usage.join("\n")}

Reads and writes single keys of a JSON object in Parameter Store, as ParseDict reads it. Commands that write at the same
time lose no key, because each first takes a lock, which is a parameter below <parameter>.dict-locks.

set stores each value as a string.
get prints one key's value without quotes, or the whole object.
unset removes keys.
copy copies keys and their exact values from the parameter <source>, which may be name:version or name:label.
history prints who changed which key and when, newest first.

Options:
  --expect <key>=<value>  Write only if the key has this value. May be repeated.
  --expect-absent <key>   Write only if there is no such key. May be repeated.
  --create                Let set or copy create the parameter, if it does not exist.
  --allow-empty           Let set store an empty value.
  --show-secrets          Print the values of a SecureString.
  --profile <name>        Use this AWS profile. Credentials are found as the AWS CLI finds them.
  --region <name>         Use this AWS region.

Exit codes:
  0  Done, or there was nothing to change.
  1  The command failed.
  2  The arguments are wrong.
  3  An --expect or --expect-absent condition was not met.
  4  The parameter or the key does not exist.

Example:
  pulumi-aws-custom-resources dict set /containers/prod/app shop/web=1.5.0 --expect shop/web=1.4.2`;
