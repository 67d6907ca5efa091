import type { Connection } from "./connection";

export type Properties = Record<string, unknown>;
export type Tags = Record<string, string>;

export const ecsTags = (tags?: Tags) => tags && Object.entries(tags).map(([key, value]) => ({ key, value }));

/** A create that has failed after the resource got its id. The real plugin has the engine store such a resource. */
export class HalfCreated extends Error {
  constructor(
    readonly id: string,
    cause: Error,
  ) {
    super(cause.message);
  }
}

/** One type of resource. Its state is its inputs plus its computed outputs. */
export interface ResourceType<Inputs = Properties, Computed = Properties> {
  /** Whether a missing `name` is made up from the resource's own. */
  autoNamed: boolean;
  /** If set, any input but these, `region` and `tags` is refused. */
  accepts?: string[];
  /** The outputs that a preview of a create cannot know. */
  computed: string[];
  /** The outputs that a preview of an update cannot know. */
  recomputed?(changed: string[]): string[];
  replacedBy(input: string): boolean;
  create(aws: Connection, inputs: Inputs): Promise<Computed & { id: string }>;
  /** The inputs that were changed behind Pulumi's back, as a refresh finds them. */
  drift?(aws: Connection, inputs: Inputs): Promise<Partial<Inputs>>;
  update?(aws: Connection, inputs: Inputs & { id: string }, changed: string[]): Promise<Partial<Computed>>;
  delete(aws: Connection, state: Inputs & Computed & { id: string }): Promise<unknown>;
}
