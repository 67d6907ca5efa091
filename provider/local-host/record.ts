// What Pulumi stores for a resource. Every later release must open what is written here.
import { isObject, leavesOf, mapEntries, renameKeys, toJson, valueAt, type JsonObject } from "../lifecycle/json";
import type { Permission } from "../lifecycle/lifecycle";
import { Secrets } from "../lifecycle/text";

export const FORMAT = 1;

/** Pulumi's wire format. Its SDK has these too, but takes half a second to load. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";
const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";
const SECRET_SIGNATURE = "1b47061264138c4ac30d75fd1eb44270";

/** What a component says. */
export interface Declared {
  /** A user's lifecycle has a file, relative to the program's folder. */
  lifecycle: { type: string; file?: string };
  /** The component's URN. */
  component: string;
  properties: JsonObject;
  /** `settings` is `AccountSettings` as JSON text, and a secret. */
  aws: { region?: string; settings?: string };
  /** Random, and stored before the first attempt, so that the next one can tell what a killed one has done. */
  nonce?: string;
  /** Present in Lambda mode. */
  lambda?: LambdaSettings;
}

export interface LambdaSettings {
  stackId: string;
  serviceToken?: string;
  codeBucket?: string;
  /** In place of the lifecycle's permissions. */
  policy?: Permission[];
}

/** What a component knows about this one deployment. */
export interface Passing {
  /** The paths of the secrets in `properties`, which arrive unwrapped. Of all this, only they are stored. */
  secretProperties?: string[][];
  preview: boolean;
  /** Present when the component waits for other resources. `changing`: this preview would change one of them. */
  upstream?: { changing: boolean };
  /** For the lifecycle. A `batch` is good for the first look only. */
  hints?: { batch?: unknown };
}

/** What `check` makes of it. For a read this includes the result, so that a preview shows it. */
export interface Inputs extends Declared, Partial<Outcome> {
  format: number;
  secretProperties?: string[][];
  target?: Target;
  /** In place of a result, where only the function may read. */
  readAt?: number;
  /** The last result stands, whatever AWS says now. */
  held?: boolean;
}

export interface Target {
  account: string;
  region: string;
}

/** The keys in `data` and `secrets` are escaped. */
export interface Outcome {
  data: JsonObject;
  secrets?: JsonObject;
  physicalId?: string;
}

export interface Outputs extends Inputs {
  /** Random, and new after each operation, so that going back to earlier properties is a new change. */
  revision?: string;
}

export const hasUnknown = (value: unknown): boolean => leavesOf(value).includes(UNKNOWN);

/** On the way through the engine, some keys would be lost, hidden or taken for a signature. */
export const escapeKeys = (data: JsonObject): JsonObject =>
  renameKeys(data, (key) =>
    /^(__|\\)/.test(key) || key in {} || key === SIGNATURE_KEY ? `\\${key}` : key,
  ) as JsonObject;

export const unescapeKeys = (data: JsonObject): JsonObject =>
  renameKeys(data, (key) => key.replace(/^\\/, "")) as JsonObject;

/** Adds the secrets among a record's properties to those that are known. */
export function secretsOf({ properties, secretProperties = [] }: Inputs, secrets = new Secrets()): Secrets {
  for (const leaf of secretProperties.flatMap((path) => leavesOf(valueAt(properties, path)))) {
    if (typeof leaf === "string" || typeof leaf === "number") secrets.add(String(leaf));
  }
  return secrets;
}

/** A record for the engine: pure JSON, with its secrets marked. A map is marked key by key, for an exact preview. */
export function seal(record: Outputs, known: Secrets): JsonObject {
  const secret = (value: unknown) => ({ [SIGNATURE_KEY]: SECRET_SIGNATURE, value });
  const byKey = (value: unknown) =>
    isObject(value) && !known.areIn(Object.keys(value))
      ? mapEntries(value, (key, it) => [key, secret(it)])
      : secret(value);
  const { secrets, physicalId } = record;
  return toJson({
    ...record,
    secrets: secrets && mapEntries(secrets, (key, value) => [key, byKey(value)]),
    physicalId: known.areIn(physicalId) ? secret(physicalId) : physicalId,
  });
}
