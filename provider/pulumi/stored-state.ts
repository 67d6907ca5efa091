// A record as Pulumi stores and shows it. Every later release must be able to read what is written here.
//
// Format 1 is the record itself. Format 2 puts the component's args at the top level under their own names, for diffs
// and hooks. What a saved plan must hold is beside them, and the rest is in `__record`, which Pulumi does not show.
// Format 3 adds the delete keys and a task's history. It also repeats the format at the top level of a job's outputs,
// which is where this package's first release looks for it. Format 4 moves the history to a child of its own.
import { isObject, mapEntries, same, SIGNATURE_KEY, toJson, type JsonObject, type Secrets } from "../primitives";
import { FORMAT, formatHistory, isLarge, parseHistory, parseIfText, UNKNOWN } from "./protocol";
import type { DeclaredInputs, Outputs } from "./protocol";
import type { Scope } from "./scope";

const SECRET_SIGNATURE = "1b47061264138c4ac30d75fd1eb44270";

export const secret = (value: unknown): JsonObject => ({ [SIGNATURE_KEY]: SECRET_SIGNATURE, value });

/** These hold digests or copies of the args, and a digest reveals a secret that can be guessed. */
const DERIVED = ["deleteKeys", "fingerprint", "replaced", "history", "historyChanges"];

/** Where a lifecycle's properties are in its component's args: under `properties` for a user's, and else at the top. */
export const pathOfProperties = ({ file }: DeclaredInputs["lifecycle"]): string[] => (file ? ["properties"] : []);

/** Wraps the value at each path, by default in the engine's envelope for a secret. */
export function withSecretsAt(value: unknown, paths: string[][], wrap: (value: unknown) => unknown = secret): unknown {
  if (!paths.length || value === undefined) return value;
  if (paths.some((path) => !path.length) || typeof value !== "object" || value === null) return wrap(value);
  const marked = (key: string, item: unknown) =>
    withSecretsAt(
      item,
      paths.flatMap(([first, ...rest]) => (first === key ? [rest] : [])),
      wrap,
    );
  return Array.isArray(value)
    ? value.map((item, index) => marked(String(index), item))
    : mapEntries(value as JsonObject, (key, item) => [key, marked(key, item)]);
}

/**
 * Converts a record to JSON for the engine, with its secrets marked. A map is marked key by key, for an exact preview.
 */
export function toStored(record: Outputs, known: Secrets): JsonObject {
  const { __provider, properties, written = properties, data, secrets, physicalId, target, lambda, ...rest } = record;
  const { format, aws, lifecycle, revision, secretProperties = [], unknown = [] } = rest;
  const markEachKey = (value: unknown) =>
    isObject(value) && !known.areIn(Object.keys(value))
      ? mapEntries(value, (key, it) => [key, secret(it)])
      : secret(value);
  const args = withSecretsAt(written, secretProperties) as JsonObject;
  const marked = {
    secrets: secrets && mapEntries(secrets, (key, value) => [key, markEachKey(value)]),
    physicalId: known.areIn(physicalId) ? secret(physicalId) : physicalId,
  };
  const account = { ...aws, settings: aws.settings && secret(aws.settings) };
  if (format === 1) return toJson({ ...record, ...marked, properties: args, aws: account });

  const pins = written === properties ? [] : Object.entries(properties).filter(([key, it]) => !same(it, written[key]));
  return toJson({
    ...(pathOfProperties(lifecycle).length ? { properties: args } : args),
    resolved: pins.length ? withSecretsAt(Object.fromEntries(pins), secretProperties) : undefined,
    result: data && isLarge(data) ? JSON.stringify(data) : data,
    ...marked,
    ...(secrets && isLarge(secrets) && { secrets: secret(JSON.stringify(secrets)) }),
    target,
    lambda,
    // A saved plan refuses a key that the preview did not have, so an unknown key is written as unknown.
    ...Object.fromEntries(unknown.map((key) => [key, UNKNOWN])),
    format: format > 2 && revision ? format : undefined,
    __provider,
    __record: {
      ...(withSecretsAt(
        rest,
        DERIVED.map((key) => [key]),
      ) as JsonObject),
      aws: account,
    },
  });
}

/** Reads a record from the engine, which has already unwrapped the secrets. */
export function fromStored(stored: JsonObject): Outputs {
  if (!isObject(stored.__record)) return stored as unknown as Outputs;
  const record = stored.__record as unknown as Outputs;
  const known = Object.entries(stored).filter(([key]) => !record.unknown?.some((it) => it === key));
  const { __provider, __record, format, resolved, result, secrets, physicalId, target, lambda, ...args } =
    Object.fromEntries(known);
  const written = pathOfProperties(record.lifecycle).length ? args.properties : args;
  const properties = isObject(resolved) && isObject(written) ? { ...written, ...resolved } : written;
  const outcome = { data: parseIfText(result), secrets: parseIfText(secrets), physicalId };
  return { ...record, __provider, written, properties, ...outcome, target, lambda } as Outputs;
}

/** Brings the record of an earlier release up to date. */
export function upgrade({ hooks, secrets }: Scope, id: string, stored: Outputs & { history?: string }): Outputs {
  const { history, ...record } = { resourceId: id, ...stored };
  if (record.format === FORMAT || !record.nonce) return record;
  // Before format 3 there was no history, so the last run is taken from the job's data.
  const {
    time,
    outcome = "",
    details,
    ...run
  } = hooks.describeRun?.(record.properties as never, { ...record.data, ...record.secrets } as never) ?? {};
  const hasSecrets = record.secrets !== undefined || secrets.areIn(run);
  const runs = time ? [{ outcome, ...run, time }] : [];
  const base = formatHistory(history ? parseHistory(history) : { runs, done: [], hasSecrets });
  return { ...record, format: FORMAT, historyChanges: JSON.stringify([{ id: record.revision, base }]) };
}
