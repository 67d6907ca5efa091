// Pulumi's property paths, as in `ignoreChanges`: `environment.RELEASE`, `tags["a.b"]`, `triggers[0]`, `tags.*`.
import { keyOfRunArg, runArgAt } from "../lifecycle";
import { isObject, same, type JsonObject } from "../primitives";
import type { DeclaredInputs, Inputs } from "./protocol";
import { pathOfProperties } from "./stored-state";

export type Path = string[];

function parsePath(text: string): Path {
  return [...text.matchAll(/\["((?:\\.|[^"\\])*)"\]|[^.[\]]+/g)].map(
    ([bare, quoted]) => quoted?.replace(/\\(.)/g, "$1") ?? bare,
  );
}

/** Converts paths in a component's args to paths in its lifecycle's properties. */
export function patternsIn(texts: string[], { lifecycle, properties }: DeclaredInputs): Path[] {
  const root = pathOfProperties(lifecycle);
  return texts.map(parsePath).flatMap((path) => {
    const [arg, ...rest] = path;
    if (arg === "oncePer" || arg === "triggers") return [[keyOfRunArg(arg, lifecycle), ...rest]];
    if (same(path, root) && root.length && Object.keys(properties).some(runArgAt)) return [["*"]];
    return path.length && overlaps(path, root) ? [path.slice(root.length)] : [];
  });
}

/** A wildcard among a user's properties does not stand for the component's `oncePer` and `triggers`. */
const matches = (step: string, key?: string) => step === key || (step === "*" && !runArgAt(key));

/** Whether a path is the pattern, or lies below or above it. */
export const overlaps = (pattern: Path, path: Path): boolean =>
  pattern.slice(0, path.length).every((key, at) => matches(key, path[at]));

const member = (value: unknown, key: string) =>
  typeof value === "object" && value !== null && Object.hasOwn(value, key) ? (value as JsonObject)[key] : undefined;

const keysOf = (...values: unknown[]) => [
  ...new Set(values.flatMap((value) => (typeof value === "object" && value !== null ? Object.keys(value) : []))),
];

/** The paths at which two values differ. A list of another length counts as a whole. */
export function changedPaths(old: unknown, now: unknown): Path[] {
  if (same(old, now)) return [];
  const areAlike = Array.isArray(now)
    ? Array.isArray(old) && old.length === now.length
    : [old, now].every((it) => it === undefined || isObject(it));
  const inner = (areAlike ? keysOf(old, now) : []).flatMap((key) =>
    changedPaths(member(old, key), member(now, key)).map((path) => [key, ...path]),
  );
  return inner.length ? inner : [[]];
}

/** Returns `now` with the old value restored at a path. Like Pulumi, it adds no item to a list, and removes none. */
export function withOldValue(now: unknown, old: unknown, [step, ...rest]: Path): unknown {
  if (step === undefined) return old;
  const restored = (key: string) =>
    matches(step, key) ? withOldValue(member(now, key), member(old, key), rest) : member(now, key);
  if (Array.isArray(now)) return now.map((item: unknown, index) => restored(String(index)) ?? item);
  if (now === undefined ? !isObject(old) : !isObject(now)) return now;
  const entries = keysOf(now, old).map((key) => [key, restored(key)] as const);
  const kept = entries.filter(([, value]) => value !== undefined);
  return now === undefined && !kept.length ? undefined : Object.fromEntries(kept);
}

/** Restores the old value of each arg that `ignoreChanges` names. A restored value that was a secret stays one. */
export function withIgnoredChanges(given: Inputs, olds: Inputs | undefined, ignoreChanges: string[] = []): Inputs {
  const { properties, secretProperties } = given;
  const patterns = patternsIn(ignoreChanges, given);
  if (!olds || !patterns.length) return given;
  const restored = patterns.reduce<unknown>((now, path) => withOldValue(now, olds.properties, path), properties);
  const isRestored = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  const secrets = [...(secretProperties ?? []), ...(olds.secretProperties ?? []).filter(isRestored)];
  const unique = [...new Map(secrets.map((path) => [JSON.stringify(path), path])).values()].sort();
  return { ...given, properties: restored as JsonObject, secretProperties: unique.length ? unique : undefined };
}
