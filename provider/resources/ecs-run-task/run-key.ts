// Whether a change runs the task again. Pulumi's diff and the lifecycle's update both go by this.
import { isTransient } from "../../aws";
import type { Context } from "../../lifecycle";
import { isObject, mapEntries } from "../../primitives";
import { loadDefinition } from "./definition";
import { runOf, type Properties } from "./properties";

/** Earlier releases took a null as a trigger. Removing it is no change. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.filter((item) => item !== null).map(withoutNulls);
  return isObject(value) ? mapEntries(value, (key, item) => [key, withoutNulls(item ?? undefined)]) : value;
}

/** Setting `containerName` to the container that was the default is no change. */
export async function runKeyOf(properties: Properties, context: Context): Promise<object> {
  // The run reports any problem in the definition.
  const unlessOutage = (error: unknown) => {
    if (isTransient(error)) throw error;
    return undefined;
  };
  const container =
    properties.containerName ?? (await loadDefinition(properties, context).catch(unlessOutage))?.container;
  return runOf({ ...properties, triggers: withoutNulls(properties.triggers) as unknown[] }, container);
}
