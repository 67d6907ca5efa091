import type { ParameterVersion } from "../../../provider/resources";
import type { WriteRequest } from "./arguments";
import type { Context } from "./context";
import { Dictionary, isSame, type Entry } from "./dictionary";
import { CommandError, parameterNotFound } from "./errors";
import { formatChange, formatText, formatValue } from "./format";
import { entryIn, readDictionary } from "./read-commands";
import { updateAndRepair } from "./repair";

/** One command's change to the dictionary that has been read from this parameter. */
type Change = (dictionary: Dictionary, parameter: ParameterVersion | undefined) => Dictionary;

function checkExpectations({ name, expected }: WriteRequest, { entries }: Dictionary, isHidden: boolean): void {
  const failures = [...expected].flatMap(([key, text]) => {
    const found = entries.get(key);
    if (found?.text === text) return [];
    const wanted = text === undefined ? "absent" : isHidden ? "another value" : formatText(text);
    return [
      `${formatText(key)} is ${found ? formatValue(found, isHidden) : "absent"} in ${name}, and was expected to be ${wanted}.`,
    ];
  });
  if (failures.length) throw new CommandError("expectation", failures.join("\n"));
}

async function copyFrom(context: Context, source: string, keys: string[]): Promise<Change> {
  const { value, isSecure } = await readDictionary(context, source);
  const from = new Dictionary(source, value);
  const copies = keys.map((key): [string, Entry] => [key, entryIn(from, key, isSecure)]);
  return (dictionary, target) => {
    if (isSecure && !target?.isSecure) {
      const { name } = dictionary;
      const [state, fix] = target
        ? ["is not", "Copy into a SecureString."]
        : ["does not exist", `Create it first: aws ssm put-parameter --type SecureString --value '{}' --name ${name}`];
      throw new Error(`${source} is a SecureString and ${name} ${state}, so the copy would not be encrypted. ${fix}`);
    }
    return copies.reduce(
      (result, [key, entry]) => (isSame(result.entries.get(key), entry) ? result : result.with(key, entry.source)),
      dictionary,
    );
  };
}

async function prepareChange(context: Context, request: WriteRequest): Promise<Change> {
  switch (request.command) {
    case "set":
      // The number 1.10 already has the value "1.10", as ParseDict gives it.
      return (dictionary) =>
        [...request.values].reduce(
          (result, [key, text]) =>
            result.entries.get(key)?.text === text ? result : result.with(key, JSON.stringify(text)),
          dictionary,
        );
    case "unset":
      return (dictionary) => request.keys.reduce((result, key) => result.with(key, undefined), dictionary);
    case "copy":
      return copyFrom(context, request.source, request.keys);
  }
}

/** Runs set, unset or copy, and says what has changed. */
export async function runWrite(context: Context, request: WriteRequest): Promise<string> {
  const { name, showSecrets } = request;
  const isHidden = (parameter?: ParameterVersion) => parameter?.isSecure === true && !showSecrets;
  const change = await prepareChange(context, request);
  const { base, text, version } = await updateAndRepair(context, name, (current) => {
    if (!current && !request.create) throw parameterNotFound(name, context.store.region, request.command !== "unset");
    const dictionary = new Dictionary(name, current?.value);
    checkExpectations(request, dictionary, isHidden(current));
    return change(dictionary, current).text;
  });
  if (version === undefined) return `Nothing to change in ${name}, which stays at version ${base?.version ?? 0}.`;

  const [before, after] = [new Dictionary(name, base?.value), new Dictionary(name, text)];
  const lines = before.keysChangedIn(after).map((key) => formatChange(key, before, after, isHidden(base)));
  const heading = base ? `Wrote version ${version} of ${name}` : `Created ${name} as a String`;
  return [`${heading} in ${context.store.region}.`, ...lines].join("\n  ");
}
