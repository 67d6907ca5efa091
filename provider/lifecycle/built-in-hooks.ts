// The hooks that a built-in lifecycle may have beyond the public API. Most of them return keys that Pulumi's state stores,
// so their results must be the same in every release. We cannot ask that of a user's lifecycle, so they stay private.
import type { JsonObject } from "../primitives";
import type { Context, OperationContext } from "./context";
import type { AnyLifecycle } from "./lifecycle";

interface AccountAndRegion {
  account: string;
  region: string;
}

/**
 * Tells the local host which changes run a built-in again, and what its delete acts on. Without these hooks, every
 * change is an update, and a delete is taken to act on the physical id.
 */
export interface BuiltInHooks<Properties = never, Data = never> {
  /** The properties whose change never runs the lifecycle. */
  notInRun?: readonly string[];
  /**
   * The properties whose change does run it, normalised so that two ways of writing one thing, such as a name and an
   * ARN, are equal.
   */
  runKey?(properties: Properties, context: Context): unknown;
  /**
   * Identifies what the delete acts on, or is undefined if there is no delete. Two keys match if one list is the start
   * of the other, so put a part that may be unknown last, or leave it out.
   */
  deleteKey?(properties: Properties, resource: AccountAndRegion & { id: string }): unknown[] | undefined;
  /** The arg that says what the delete does, for messages. */
  deleteArg?: string;
  /** The scope within which a physical id is unique, if that is not the component's account and region. */
  scopeOfId?(properties: Properties, place: AccountAndRegion): unknown;
  /** Whether an update would do anything for these properties. Without this, it would if there is an `update`. */
  updates?(input: Properties): boolean;
  /** Whether all the data must be secret, even where nothing runs. */
  hidesData?(input: Properties): boolean;
  /**
   * Throws in a preview if the lifecycle's `update` is sure to refuse a change.
   *
   * @param changed The paths of the properties that are known to have changed.
   * @param failed The data that was stored with the last operation's `failure`.
   */
  checkUpdate?(before: Properties, after: Properties, changed: string[][], failed?: Data): void;
  /** The keys of a read's data that may change without Pulumi showing a change. */
  notInResult?(properties: Properties): readonly string[];
  /** What a new job may share with one that it takes over from, although their delete keys differ. */
  likenessOf?(properties: Properties): unknown[];
  /** The physical id that a create would return, if the properties tell it. */
  knownIdOf?(properties: Properties, resourceId: string): string | undefined;
  /**
   * The lifecycle makes no resource, but starts runs. A create and an update do the same, no later update undoes a run,
   * and one that fails may have done a part of its work.
   */
  startsRuns?: boolean;
  /** Looks in AWS for the run of one change, which may have begun at the time `since`. */
  findRun?(
    properties: Properties,
    context: OperationContext,
    run: { deleting: boolean; since?: number },
  ): Promise<FoundRun>;
  /**
   * Where in AWS a run has to look for the resource's earlier runs, or undefined if they may be anywhere.
   *
   * @param last The last run's data, which is empty if it is not known. Undefined if there has been no run.
   * @param attempted The properties that the resource has had since then, and those of each attempt.
   */
  earlierRunsOf?(last: Partial<Data> | undefined, attempted: unknown[]): string[] | undefined;
  /** The lifecycle takes up an interrupted operation by itself, so repeating one is safe. */
  resumes?: boolean;
  /** Runs the delete through `run`, with whichever input can still work. */
  runDelete?<Done>(
    input: Properties,
    data: Partial<Data>,
    context: OperationContext,
    run: (input: unknown) => Promise<Done>,
  ): Promise<Done>;
  /** The image that a run would use, for which the values in `oncePer` may stand. */
  imageOf?(input: Properties, context: Context): Promise<string | undefined>;
  /** What the history says of a run, and in `details` what the output `runs` leaves out. A skipped run has no data. */
  describeRun?(input: Properties, data?: Data): JsonObject & { outcome?: string; time?: string; details?: JsonObject };
  /**
   * What can still be learnt of a run that has no stored result, from its failure's message, from what `findRun` has
   * returned, or from its data. It never throws. The `task` command shows the runs of a lifecycle that has this.
   */
  inspectRun?(
    input: Properties,
    trace: { message?: string; pending?: unknown; data?: Data },
    context: Context,
  ): Promise<JsonObject & { outcome?: string; time?: string }>;
  /** The data of a resource whose only run was skipped. Without it, a create cannot be skipped. */
  dataIfSkipped?: JsonObject;
  /** Asks AWS, for a preview, what would keep a run from starting. It passes over whatever it cannot read. */
  obstacles?(input: Properties, context: Context, isKnown: (value: unknown) => boolean): Promise<Obstacle[]>;
  /** What to tell a user whose args need a policy that is too long for one role. */
  adviceOnLongPolicy?: string;
}

export interface Obstacle {
  message: string;
  /** True if nothing that the deployment does before the run can remove the obstacle. */
  isFinal: boolean;
}

/** A run has begun and has failed, as opposed to being refused. Only then is the user offered to skip it. */
export class RunFailedError extends Error {}

export interface FoundRun {
  /** "none" says that it has not begun. */
  state: "running" | "succeeded" | "failed" | "none" | "unknown";
  /** A sentence that says where its log is. */
  log: string;
  /** The state from which the lifecycle's `poll` follows it to its end. */
  pending?: unknown;
}

/**
 * The prefix of the one trigger that stands in for `oncePer` in a call, followed by the key of its values. A function
 * of an earlier release would refuse a call that had `oncePer` itself.
 */
export const ONCE_PER_TRIGGER = "custom-resources:oncePer:";

/**
 * Tells both hosts when a change of properties takes a resource to another account or region, which replaces it.
 * These hooks are members of the lifecycle itself, because a function loads nothing else.
 */
export interface MoveHooks<Input = unknown> {
  /**
   * Returns undefined if the resource stays in its account and region. CloudFormation sends a Delete for the old
   * resource only if the id changes. So `needsNewId` asks for that Delete, and `keepsId` forbids it.
   *
   * @param after In a preview, any part of its input may be Pulumi's text for a value that is not known yet.
   * @param place Where the resource's calls act by default, if the host knows that.
   */
  moveOf?(
    before: { input: Input; region?: string },
    after: { input: Input; region?: string },
    context: Context,
    place?: AccountAndRegion,
  ): Promise<{ needsNewId: boolean; keepsId: boolean } | undefined>;
  /** The input of a create that takes the place of the resource with this id. */
  replacing?(input: Input, old: { id: string; needsNewId: boolean }): Input;
}

/** The hooks with which the Lambda host guards a template's Delete. They are members of the lifecycle itself too. */
export type DeleteHooks<Properties> = Pick<BuiltInHooks<Properties>, "deleteKey" | "likenessOf">;

/** More members of a built-in lifecycle, for a resource in a template. */
export interface TemplateHooks {
  /**
   * The properties that a read has by default in a rollback, which must get through.
   *
   * @param isStrict False for a resource that an earlier release has created, with the original resource's defaults.
   */
  defaultsInRollback?(isStrict: boolean): JsonObject;
  /** Rewrites a failure's message, so that it names a template's properties in place of a component's args. */
  inTemplateTerms?(message: string): string;
}

/** What the local host loads for a type. */
export interface LoadedLifecycle {
  lifecycle: AnyLifecycle;
  hooks?: BuiltInHooks;
}

/** Whether a change can be made in place. Otherwise only a new create does the work again. */
export const canUpdate = ({ lifecycle, hooks }: LoadedLifecycle, input: unknown): boolean =>
  hooks?.updates?.(input as never) ?? lifecycle.update !== undefined;
