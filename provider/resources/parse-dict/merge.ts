import { suggest } from "../../primitives";
import type { Entry } from "./parse";

export type OnConflict = "error" | "first" | "last" | "alphabetical";

export interface Source {
  name: string;
  secure: boolean;
  entries: Map<string, Entry>;
}

export interface Merged extends Entry {
  source: Source;
}

/** Merges the sources' keys, or only those in `keys`. No message quotes a key that only a SecureString has. */
export function merge(
  sources: Source[],
  { onConflict, keys }: { onConflict: OnConflict; keys?: string[] },
  warn: (message: string) => void,
): Map<string, Merged> {
  const byPrecedence = [...sources];
  if (onConflict === "last") byPrecedence.reverse();
  if (onConflict === "alphabetical") byPrecedence.sort((a, b) => (a.name < b.name ? -1 : 1));

  const wanted = keys && new Set(keys);
  const merged = new Map<string, Merged>();
  for (const source of byPrecedence) {
    for (const [key, entry] of source.entries) {
      if (wanted && !wanted.has(key)) continue;
      const winner = merged.get(key);
      const agrees = winner?.text === entry.text && winner.isJson === entry.isJson;
      // A value that any SecureString holds is a secret, even if a plain parameter holds it too.
      if (!winner || (agrees && source.secure)) merged.set(key, { ...entry, source });
      if (!winner || agrees) continue;

      const what =
        winner.source.secure && source.secure
          ? `The key at ${entry.position()} of ${source.name}`
          : `The key ${JSON.stringify(key)}`;
      const conflict = `${what} has different values in ${winner.source.name} and ${source.name}.`;
      if (onConflict === "error") throw new Error(`${conflict} Remove one, or set onConflict to "first" or "last".`);
      if (onConflict === "alphabetical") warn(`${conflict} The value in ${winner.source.name} is used.`);
    }
  }

  const absent = keys?.filter((key) => !merged.has(key)) ?? [];
  if (absent.length) {
    const plainKeys = new Set(sources.flatMap(({ secure, entries }) => (secure ? [] : [...entries.keys()])));
    throw new Error(
      absent
        .map((key) => `keys: no parameter has the key ${JSON.stringify(key)}.${suggest(key, plainKeys)}`)
        .join("\n"),
    );
  }
  return merged;
}
