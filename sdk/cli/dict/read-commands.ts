import { messageOf } from "../../../provider/aws";
import { suggest } from "../../../provider/primitives";
import type { ParameterVersion } from "../../../provider/resources";
import type { ReadRequest } from "./arguments";
import { poll, readParameter, type Context } from "./context";
import { Dictionary, type Entry } from "./dictionary";
import { CommandError, parameterNotFound } from "./errors";
import { formatDictionary, formatChange, quoted, formatText, formatValue } from "./format";

export async function readDictionary(context: Context, name: string, decrypt = true): Promise<ParameterVersion> {
  const parameter = await readParameter(context, name, { decrypt });
  if (!parameter) throw parameterNotFound(name, context.store.region);
  return parameter;
}

/** As in ParseDict, no error quotes a key of a SecureString. */
export function entryIn({ name, entries }: Dictionary, key: string, isSecure: boolean): Entry {
  const entry = entries.get(key);
  if (entry) return entry;
  throw new CommandError(
    "notFound",
    `${name} has no key ${quoted(key)}.${suggest(key, isSecure ? [] : entries.keys())}`,
  );
}

/** One key's bare value, or the whole dictionary as JSON. */
export async function runGet(context: Context, { name, key, showSecrets }: ReadRequest): Promise<string> {
  const { value, isSecure } = await readDictionary(context, name, showSecrets);
  if (isSecure && !showSecrets) throw new Error(`${name} is a SecureString. Give --show-secrets to print its values.`);
  const dictionary = new Dictionary(name, value);
  return key === undefined ? formatDictionary(dictionary) : entryIn(dictionary, key, isSecure).text;
}

/**
 * Lists what each version changed in one key, or in all. A version that is not a JSON object is skipped in the
 * comparison.
 */
function changesIn(versions: ParameterVersion[], key: string | undefined, isHidden: boolean): string[][] {
  // AWS drops the oldest versions. If version 1 is gone, we cannot tell who wrote the keys of the oldest remaining one.
  let before = versions[0]?.version === 1 ? new Dictionary("") : undefined;
  return versions.map(({ value }) => {
    const previous = before;
    let after: Dictionary;
    try {
      before = after = new Dictionary("This version", value);
    } catch (error) {
      return [messageOf(error)];
    }
    const keys = (previous?.keysChangedIn(after) ?? [...after.entries.keys()]).filter((it) => it === (key ?? it));
    if (!keys.length && key === undefined) return ["No key changed."];
    return keys.map((it) =>
      previous
        ? formatChange(it, previous, after, isHidden)
        : `${formatText(it)}: ${formatValue(after.entries.get(it), isHidden)} (set in this version or an earlier one)`,
    );
  });
}

/** Who changed which key, and when, newest first. */
export async function runHistory({ store, clock }: Context, { name, key, showSecrets }: ReadRequest): Promise<string> {
  const versions = await poll(clock, 1000, async () => {
    const found = await store.history(name, true);
    return found.length ? found : undefined;
  });
  if (!versions) throw parameterNotFound(name, store.region);
  // If any version is a SecureString, all values are hidden, since a plain version may hold the same value.
  const changes = changesIn(versions, key, !showSecrets && versions.some(({ isSecure }) => isSecure));
  const blocks = versions.flatMap(({ version, writtenAt, user }, at) => {
    const time = new Date(writtenAt).toISOString().replace(/\.\d+Z$/, "Z");
    const lines = changes[at] ?? [];
    return lines.length
      ? [[`Version ${version}  ${time}  ${formatText(user ?? "unknown")}`, ...lines].join("\n  ")]
      : [];
  });
  if (blocks.length) return blocks.reverse().join("\n");
  throw new CommandError("notFound", `No version of ${name} that AWS still keeps has the key ${quoted(key ?? "")}.`);
}
