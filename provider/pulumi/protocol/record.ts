// What the local host knows of a resource. `stored-state.ts` has the form in which Pulumi keeps it.
import type { Target } from "../../aws/account";
import type { LambdaSettings } from "../../lambda/stack";
import { leavesOf, renameKeys, Secrets, SIGNATURE_KEY, valueAt, type JsonObject } from "../../primitives";

export const FORMAT = 3;

/** Pulumi's text for a value that is not known yet. Its SDK has it too, but takes half a second to load. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

/** What a component says. */
export interface DeclaredInputs {
  /** The text that loads the dynamic provider. */
  __provider?: string;
  /** A user's lifecycle has a file, relative to the program's folder. */
  lifecycle: { type: string; file?: string };
  /** The component's URN. */
  component: string;
  properties: JsonObject;
  /** `settings` is `AccountSettings` as JSON text, and a secret. `secretTags`: its default tags were given as one. */
  aws: { region?: string; settings?: string; secretTags?: boolean };
  /** Random, and stored before the first attempt, so that the next one can tell what a killed one has done. */
  nonce?: string;
  /** Present in Lambda mode. */
  lambda?: LambdaSettings;
}

/** What a component knows about this one deployment. */
export interface DeploymentFacts {
  /** The paths of the secrets in `properties`, which arrive unwrapped. Only they and `timeouts` are stored. */
  secretProperties?: string[][];
  /** `customTimeouts`, in seconds. */
  timeouts?: Partial<Record<"create" | "update" | "delete", number>>;
  /** Like the next two, the component's option of that name. */
  ignoreChanges?: string[];
  replaceOnChanges?: string[];
  deleteBeforeReplace?: boolean;
  preview: boolean;
  /** What its siblings remember of the job. The engine tells nothing of a job that it has deleted, or is told to replace. */
  last?: Pick<Outputs, "revision" | "deleteKeys" | "target" | "history" | "salt">;
  /** The component is in the stack already, and this deployment does not replace it. */
  componentStays?: boolean;
  /** It has no `region` of its own, and some transform was not asked for one. */
  skipsTransforms?: boolean;
  /** Where the program lists the jobs that stay. */
  stayingFile?: string;
  /** Present when the component waits for other resources. `changing`: this preview would change one of them. */
  upstream?: { changing: boolean; mayChange?: boolean; hasParent?: boolean };
  /** For the lifecycle. A `batch` is good for the first look only. */
  hints?: { batch?: unknown };
}

/** What `check` makes of it. For a read this includes the result, so that a preview shows it. */
export interface Inputs
  extends DeclaredInputs, Partial<Outcome>, Pick<DeploymentFacts, "secretProperties" | "timeouts"> {
  format: number;
  /** The properties before the lifecycle's `check` pinned some. */
  written?: JsonObject;
  /** The stored keys that this preview cannot know yet. */
  unknown?: ("target" | "resolved" | "result" | "secrets" | "physicalId")[];
  /** In a preview: the update runs nothing, and so leaves the outputs as they are. */
  runsNothing?: boolean;
  target?: Target;
  /** For the hashes of the values in `oncePer`. It never changes once a job has had that arg. */
  salt?: string;
  /** In place of a result, where only the function may read. */
  readAt?: number;
  /** The last result stands, whatever AWS says now. */
  held?: boolean;
}

/** The keys in `data` and `secrets` are escaped. */
export interface Outcome {
  data: JsonObject;
  secrets?: JsonObject;
  physicalId?: string;
}

/** What a job's delete would act on, as digests. */
export interface DeleteKeys {
  /** Its type, its physical id, and where that names one thing. */
  id: string;
  /** The request that the delete makes. Two match if one is the start of the other. Absent if there is no delete. */
  request?: string;
}

export interface Outputs extends Inputs {
  /** Random, and new after each operation, so that going back to earlier properties is a new change. */
  revision?: string;
  /** Since format 3. */
  deleteKeys?: DeleteKeys;
  /** Why the last operation failed after it had made the resource. */
  failure?: string;
  /** A `History`, as JSON text, since the engine is slow with many small values. */
  history?: string;
}

/** What a job has run. */
export interface History {
  /** The last runs, oldest first, as its component's output `runs` gives them. */
  runs: (JsonObject & { outcome: string; time: string })[];
  /** The lists of `oncePer` values that are done, oldest first, each by its key. */
  done: [key: string, outcome?: string, time?: string][];
  /** There is a secret in `runs`. */
  hasSecrets?: boolean;
}

export const parseHistory = (text = '{"runs":[],"done":[]}'): History => JSON.parse(text) as History;

/** The keys in `done` count too, since a digest gives away a secret that can be guessed. */
export function isSecretHistory(text: string | undefined): boolean {
  const { done, hasSecrets = false } = parseHistory(text);
  return hasSecrets || done.length > 0;
}

/** Which function does a resource's work in Lambda mode, apart from the settings that an organisation asks for. */
export const lambdaFunctionOf = ({ lambda }: DeclaredInputs): LambdaSettings | undefined =>
  lambda && { ...lambda, governance: undefined };

export const hasUnknown = (value: unknown): boolean => leavesOf(value).includes(UNKNOWN);

/** On the way through the engine, some keys would be lost, hidden or taken for a signature. */
export const escapeKeys = (data: JsonObject): JsonObject =>
  renameKeys(data, (key) =>
    /^(__|\\)/.test(key) || key in {} || key === SIGNATURE_KEY ? `\\${key}` : key,
  ) as JsonObject;

export const unescapeKeys = (data: JsonObject): JsonObject =>
  renameKeys(data, (key) => key.replace(/^\\/, "")) as JsonObject;

/** The engine's time for a map grows with the square of its keys, so a result with more values is stored as JSON text. */
export const isLarge = (data: JsonObject): boolean => leavesOf(data).length > 500;

export const parseIfText = (stored: unknown): JsonObject | undefined =>
  (typeof stored === "string" ? JSON.parse(stored) : stored) as JsonObject | undefined;

/** Adds the secrets among a record's properties to those that are known. */
export function collectSecrets({ properties, secretProperties = [] }: Inputs, secrets = new Secrets()): Secrets {
  for (const leaf of secretProperties.flatMap((path) => leavesOf(valueAt(properties, path)))) {
    if (typeof leaf === "string" || typeof leaf === "number") secrets.add(String(leaf));
  }
  return secrets;
}
