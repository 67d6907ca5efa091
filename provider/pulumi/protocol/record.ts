// What the local host knows of a resource. `stored-state.ts` has the form in which Pulumi keeps it.
import type { Target } from "../../aws/account";
import type { LambdaSettings } from "../../lambda/stack";
import type { RequestKeys } from "../../lifecycle";
import { leavesOf, renameKeys, Secrets, SIGNATURE_KEY, valueAt, type JsonObject } from "../../primitives";

export const FORMAT = 4;

/** Pulumi's text for a value that is not known yet. Its SDK has it too, but takes half a second to load. */
export const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

/** The inputs that a component gives its child. */
export interface DeclaredInputs {
  /** The text that loads the dynamic provider. */
  __provider?: string;
  /** A user's lifecycle has a file, relative to the program's folder. */
  lifecycle: { type: string; file?: string };
  /** The component's URN. */
  component: string;
  properties: JsonObject;
  /** `settings` is `AccountSettings` as JSON text, and a secret. `secretTags` says that `defaultTags` was a secret. */
  aws: { region?: string; settings?: string; secretTags?: boolean };
  /** A random id that is stored before the first attempt, so that a retry can find what a killed attempt has done. */
  nonce?: string;
  /** The id of the child that Pulumi deletes before the job. A new one means that the job's delete may have begun. */
  marker?: string;
  /** Present in Lambda mode. */
  lambda?: LambdaSettings;
}

/** What a component knows about this one deployment. */
export interface DeploymentFacts {
  /** The paths of the secrets in `properties`, which arrive unwrapped. */
  secretProperties?: string[][];
  /** `customTimeouts`, in seconds. */
  timeouts?: Partial<Record<"create" | "update" | "delete", number>>;
  /**
   * The ids of the resources in the option `replaceWith`, by URN. Pulumi obeys that option only in the deployment that
   * replaces one of them, which may fail before the job's turn.
   */
  replacedWith?: Partial<Record<string, string>>;
  /** This and the next two are the component's resource options of the same names. */
  ignoreChanges?: string[];
  replaceOnChanges?: string[];
  deleteBeforeReplace?: boolean;
  preview: boolean;
  /** The id of this deployment's attempt at the job. */
  attemptId?: string;
  /** The attempts that are open, as JSON text. */
  attempts?: string;
  /** The job's `History`, as JSON text. */
  history?: string;
  last?: LastJob;
  /** The secrets of the stack's config. Only a job gets them, and not in a preview. */
  configSecrets?: string[];
  /** Another job's component has the same name. */
  isNameShared?: boolean;
  hasRegionArg?: boolean;
  /**
   * Present when the component depends on other resources. `changing` says that this preview would change one of them.
   */
  upstream?: { changing: boolean; mayChange?: boolean; hasParent?: boolean };
  /** Passed on to the lifecycle. A `batch` is valid for the first attempt only. */
  hints?: { batch?: unknown };
}

/** A child's inputs arrive with most of them in `context`, and the facts as JSON text. */
export function unpack({ context, ...rest }: JsonObject): JsonObject {
  const { facts, ...inputs } = { ...rest, ...(context as JsonObject | undefined) };
  return { ...inputs, facts: parseIfText(facts) };
}

/** The inputs after `check`. For a read they include the result, so that a preview shows it. */
export interface Inputs
  extends
    DeclaredInputs,
    Partial<Outcome>,
    Pick<DeploymentFacts, "secretProperties" | "timeouts" | "isNameShared" | "replacedWith"> {
  format: number;
  /** The properties before the lifecycle's `check` pinned some. */
  written?: JsonObject;
  /** The stored keys that this preview cannot know yet. */
  unknown?: ("target" | "resolved" | "result" | "secrets" | "physicalId")[];
  /** In a preview: the update leaves the outputs as they are, provided that the job has closed these attempts. */
  runsNothing?: string[];
  target?: Target;
  /** Salts the hashes of the values in `oncePer`. It never changes once a job has had that arg. */
  salt?: string;
  /** With `oncePer`: a digest of the image that the job would run, and whether one of the values is its tag or digest. */
  image?: { id: string; isNamed?: boolean };
  /** The time of the read. It takes the result's place when only the function has permission to read. */
  readAt?: number;
  /** The read keeps its last result, whatever AWS has now. */
  held?: boolean;
}

/** The keys in `data` and `secrets` are escaped. */
export interface Outcome {
  data: JsonObject;
  secrets?: JsonObject;
  physicalId?: string;
}

/** What a job's delete would act on, as digests. */
export interface DeleteKeys extends RequestKeys {
  /** Covers the type, the physical id, and the scope in which that id is unique, such as the account and region. */
  id: string;
}

export interface Outputs extends Inputs {
  resourceId?: string;
  /** Random, and new after each operation, so that going back to earlier properties is a new change. */
  revision?: string;
  /** A digest of the inputs that were last deployed. */
  fingerprint?: string;
  deleteKeys?: DeleteKeys;
  /** Why the last operation failed after it had made the resource. */
  failure?: string;
  /** A run that was asked for has failed, so the next deployment runs the job whatever its args are. */
  isDue?: boolean;
  /** After a create that has failed: the job that it was to replace or to follow, as JSON text. */
  replaced?: string;
  /** The attempts whose outcome this record covers. The last is the one that wrote it. */
  closed?: string[];
  /** When the deployments began that created the job, and that last wrote it. */
  createdAt?: number;
  writtenAt?: number;
  /** The last `HistoryChange`s, as JSON text. The job carries them until the history has them. */
  historyChanges?: string;
}

/** What is kept of a job outside it, since the engine passes a provider no old state under `--replace`. */
export type LastJob = Pick<Outputs, "resourceId" | "revision" | "fingerprint" | "deleteKeys" | "target" | "salt">;

/** A deployment's intent to change a job. It is stored before any work begins, and is open until the outcome is. */
export interface Attempt extends Pick<DeploymentFacts, "deleteBeforeReplace"> {
  id: string;
  time: string;
  inputs: Inputs;
  last?: LastJob;
  /** How the user has asked for a run, whatever the args. */
  demand?: "replaced" | "forced";
}

export const parseAttempts = (text = "[]"): Attempt[] => JSON.parse(text) as Attempt[];

/** Tells a job's record from every other, including those that it has replaced. */
export const identityOf = ({ closed, revision }: Partial<Outputs>): string | undefined => closed?.at(-1) ?? revision;

/** The settings that choose the function in Lambda mode, without the governance settings, whose change runs nothing. */
export const lambdaFunctionOf = ({ lambda }: DeclaredInputs): LambdaSettings | undefined =>
  lambda && { ...lambda, governance: undefined };

export const hasUnknown = (value: unknown): boolean => leavesOf(value).includes(UNKNOWN);

/** Escapes the keys that Pulumi would drop, hide or mistake for the signature of a special value. */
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
