// All that a built-in may have beyond the public API. Most of it yields keys that are stored in state, and that must
// stay the same in every release, which is more than can be asked of a user's lifecycle.
import type { JsonObject } from "../primitives";
import type { Context, DeleteContext, OperationContext } from "./context";
import type { AnyLifecycle } from "./lifecycle";

/** An account and a region. */
interface Place {
  account: string;
  region: string;
}

/**
 * Tells the local host which changes make a built-in run, and what its delete acts on. Without these, every change is
 * an update, and a delete acts on the physical id.
 */
export interface BuiltInHooks<Properties = never, Data = never> {
  /** The properties whose change never makes a run. */
  notInRun?: readonly string[];
  /** The other properties, in a form that is the same for all ways of writing them. */
  runKey?(properties: Properties, context: Context): unknown;
  /**
   * What the delete acts on, or undefined if there is none. Two keys match if one is the start of the other, so a part
   * that is not certain goes last, or is left out.
   */
  deleteKey?(properties: Properties, resource: Place & { id: string }): unknown[] | undefined;
  /** The arg that says what the delete does, for messages. */
  deleteArg?: string;
  /** Where the physical id names one thing, if that is not the component's account and region. */
  scopeOfId?(properties: Properties, place: Place): unknown;
  /**
   * Whether a change of properties takes the resource to another account or region, which replaces it. Any part of
   * `after` may be Pulumi's text for a value that is not known yet.
   */
  moves?(before: Properties, after: Properties, place: Place): boolean;
  /** The keys of a read's data whose change alone is no change. */
  notInResult?(properties: Properties): readonly string[];
  /** Whether AWS shows a run of this change that has not failed, although Pulumi has not stored that. */
  wasBegun?(properties: Properties, context: OperationContext): Promise<boolean>;
  /**
   * Whether AWS shows that the delete is running or has succeeded, although Pulumi has not stored that.
   *
   * @param since The time of the last run in the history, which may have been skipped.
   */
  wasDeleted?(properties: Properties, context: DeleteContext, data: Partial<Data>, since?: string): Promise<boolean>;
  /** For a preview: what AWS shows that would keep a run from starting. Whatever cannot be looked at is left out. */
  obstacles?(input: Properties, context: Context, isKnown: (value: unknown) => boolean): Promise<Obstacle[]>;
  /** How to ask for fewer permissions, where they are too many for one role. */
  adviceOnLongPolicy?: string;
  /** Present if the host keeps a history of its runs. The lifecycle then has the properties `oncePer` and `triggers`. */
  history?: HistoryHooks<Properties, Data>;
}

export interface Obstacle {
  message: string;
  /** Nothing that the deployment does first can remove it. */
  isFinal: boolean;
}

interface HistoryHooks<Properties, Data> {
  /** What the history says of a run. One that was skipped has no data. */
  describe(input: Properties, data?: Data): JsonObject & { outcome?: string; time?: string };
  /** The data of a resource whose only run was skipped. */
  dataIfSkipped: Data;
  /** An error's message with the advice on skipping, if it says that the run itself has failed. */
  withSkipAdvice(message: string, advice: string): string;
}

/** A call never holds `oncePer`, which an earlier release's function would refuse. Its one trigger is this, and a key. */
export const ONCE_PER_TRIGGER = "custom-resources:oncePer:";

/** What `moves` is to the local host, for a template's resource. They go on the lifecycle, which is all a function has. */
export interface MoveHooks<Input = unknown> {
  /**
   * Undefined where the resource stays in its account and region. `needsNewId` says that CloudFormation must send a
   * Delete for what is left behind, which it does only if the id changes. `keepsId` says that it must send none.
   */
  moveOf?(
    before: { input: Input; region?: string },
    after: { input: Input; region?: string },
    context: Context,
  ): Promise<{ needsNewId: boolean; keepsId: boolean } | undefined>;
  /** The input of a create that takes the place of the resource with this id. */
  replacing?(input: Input, old: { id: string; needsNewId: boolean }): Input;
}

/** What the local host loads for a type. */
export interface LoadedLifecycle {
  lifecycle: AnyLifecycle;
  hooks?: BuiltInHooks;
}
