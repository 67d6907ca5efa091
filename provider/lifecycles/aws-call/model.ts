// What the SDK knows of an action's request and response. It does not use that to check anything: it drops a misspelt
// parameter in silence, and a lookup without its filter then finds the wrong thing.
import { isObject, mapEntries } from "../../lifecycle/json";
import { suggest } from "../../lifecycle/nearest";

/** The part of the SDK's `NormalizedSchema` that is used here. */
export interface Shape {
  isStructSchema(): boolean;
  isListSchema(): boolean;
  isMapSchema(): boolean;
  isBooleanSchema(): boolean;
  isNumericSchema(): boolean;
  isTimestampSchema(): boolean;
  getMemberSchemas(): Record<string, Shape>;
  getValueSchema(): Shape;
}

/** The shape of what a key holds. Undefined where anything goes, as in a free-form document. */
function memberOf(shape: Shape | undefined, key: string, where: string): Shape | undefined {
  if (shape?.isListSchema() || shape?.isMapSchema()) return shape.getValueSchema();
  if (!shape?.isStructSchema()) return undefined;
  const members = shape.getMemberSchemas();
  if (Object.hasOwn(members, key)) return members[key];
  throw new Error(`${where} has no field ${JSON.stringify(key)}.${suggest(key, Object.keys(members))}`);
}

/** Refuses names that the request does not have, and turns text into the number, boolean or date that it takes. */
export function conform(value: unknown, shape: Shape | undefined, path: string): unknown {
  const member = (item: unknown, key: string) =>
    conform(item, memberOf(shape, key, `${path}: the request`), `${path}.${key}`);
  const wrong = (kind: string) => new Error(`${path}: must be ${kind}.`);

  if (!shape || value === null || value === undefined) return value;
  if (shape.isListSchema()) {
    if (!Array.isArray(value)) throw wrong("a list");
    return value.map((item, index) => member(item, String(index)));
  }
  if (shape.isStructSchema() || shape.isMapSchema()) {
    if (!isObject(value)) throw wrong("an object");
    return mapEntries(value, (key, item) => [key, member(item, key)]);
  }
  if (typeof value !== "string") return value;
  if (shape.isBooleanSchema()) {
    if (!/^(true|false)$/.test(value)) throw wrong("true or false");
    return value === "true";
  }
  if (shape.isNumericSchema()) {
    if (!value.trim() || !Number.isFinite(Number(value))) throw wrong("a number");
    return Number(value);
  }
  if (shape.isTimestampSchema()) {
    if (!/^\d{4}-/.test(value) || Number.isNaN(Date.parse(value))) throw wrong('a time such as "2030-01-31T12:00:00Z"');
    return new Date(value);
  }
  return value;
}

/** Refuses a dotted path that no response can have. */
export function checkPath(path: string, response: Shape | undefined, arg: string): void {
  let shape = response;
  for (const key of path.split(".")) {
    // A map's keys may hold dots themselves.
    if (shape?.isMapSchema()) return;
    if (shape?.isListSchema() && !/^\d+$/.test(key)) throw new Error(`${arg}: ${path} needs an index before ${key}.`);
    shape = memberOf(shape, key, `${arg}: the response`);
  }
}
