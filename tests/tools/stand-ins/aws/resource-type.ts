import type { Connection } from "./connection";

export type Properties = Record<string, unknown>;

/** One type of resource. Its state is its inputs plus its computed outputs. */
export interface ResourceType<Inputs = Properties, Computed = Properties> {
  /** Whether a missing `name` is made up from the resource's own. */
  autoNamed: boolean;
  /** The outputs that a preview of a create cannot know. */
  computed: string[];
  /** The outputs that a preview of an update cannot know. */
  recomputed?(changed: string[]): string[];
  replacedBy(input: string): boolean;
  create(aws: Connection, inputs: Inputs): Promise<Computed & { id: string }>;
  update?(aws: Connection, inputs: Inputs, changed: string[]): Promise<Partial<Computed>>;
  delete(aws: Connection, state: Inputs & Computed): Promise<unknown>;
}
