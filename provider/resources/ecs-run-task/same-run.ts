import type { Context } from "../../lifecycle";
import { same } from "../../primitives";
import { definitionOf } from "./definition";
import { runOf, type Properties } from "./properties";

/** Whether a change of properties runs nothing. */
export async function isSameRun(properties: Properties, previous: Properties, context: Context): Promise<boolean> {
  if (!same(runOf(properties, ""), runOf(previous, ""))) return false;
  if (properties.containerName === previous.containerName) return true;
  // Naming the container that counted anyway is no change.
  const counted = async (each: Properties) => each.containerName ?? (await definitionOf(each, context)).container;
  return (await counted(properties)) === (await counted(previous).catch(() => undefined));
}
