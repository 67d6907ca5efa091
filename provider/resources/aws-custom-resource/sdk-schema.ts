// The SDK's schemas of an action's request and response. We check args against them, because the SDK does not: it
// silently drops a misspelt parameter, and a lookup without its filter then finds the wrong thing.
import { suggest } from "../../primitives";

type Kind = "Struct" | "Union" | "Unit" | "List" | "Map" | "Document";
type ScalarKind = "Boolean" | "Numeric" | "Timestamp" | "String" | "Blob";

/** The part of the SDK's `NormalizedSchema` that is used here. */
export interface Shape extends Record<`is${Kind | ScalarKind}Schema`, () => boolean> {
  getMemberSchemas(): Record<string, Shape>;
  getValueSchema(): Shape;
  /** For a structure, a list whose fifth item names its members, and whose seventh counts the required ones. */
  getSchema(): unknown;
  /** The traits of a member, together with those of its type. */
  getMergedTraits(): { sensitive?: unknown; idempotencyToken?: unknown; sparse?: unknown };
}

export const isContainer = (shape: Shape): boolean =>
  shape.isStructSchema() || shape.isListSchema() || shape.isMapSchema() || shape.isUnitSchema();

/** Whether a structure's member is known to be optional. The SDK lists the required members first. */
export function isOptional(key: string, shape: Shape | undefined): boolean {
  const { 4: names = [], 6: required = 0 } = (shape?.getSchema() ?? []) as { 4?: string[]; 6?: number };
  return names.indexOf(key) >= required;
}

/** The shape of what a key holds. Undefined where anything goes, as in a free-form document. */
export function memberOf(shape: Shape | undefined, key: string, where: string): Shape | undefined {
  if (!shape || !isContainer(shape)) return undefined;
  if (shape.isListSchema() || shape.isMapSchema()) return shape.getValueSchema();
  const members = shape.getMemberSchemas();
  if (Object.hasOwn(members, key)) return members[key];
  throw new Error(`${where} has no field ${JSON.stringify(key)}.${suggest(key, Object.keys(members))}`);
}

/** Refuses a dotted path that no response can have. Returns the shapes along it, as far as they are known. */
export function checkPath(path: string, response: Shape | undefined, arg: string): Shape[] {
  const shapes: Shape[] = [];
  let shape = response;
  for (const key of path.split(".")) {
    // A map's keys may hold dots themselves.
    if (shape?.isMapSchema() || shape?.isUnitSchema()) break;
    if (shape?.isListSchema() && !/^\d+$/.test(key)) throw new Error(`${arg}: ${path} needs an index before ${key}.`);
    shape = memberOf(shape, key, `${arg}: the response`);
    if (shape) shapes.push(shape);
  }
  return shapes;
}
