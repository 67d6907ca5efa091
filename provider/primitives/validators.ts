// The pieces that the built-ins' schemas are made of, with messages that name the fix and quote no value.
import * as v from "valibot";
import { isObject, type JsonObject } from "./json";
import { isNearMiss, suggest } from "./problems";
import { lowerFirst, upperFirst } from "./text";

type Schema<Value> = v.GenericSchema<Value>;

/** An object that refuses keys it does not know, so that a misspelt arg is never ignored. */
export function fields<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  const keys = Object.keys(entries);
  return v.strictObject(entries, ({ expected, input }) => {
    if (expected === "never") return `is not an argument.${suggest(String(input), keys)}`;
    return expected === "Object" ? `must be an object with ${keys.join(", ")}.` : "is required.";
  });
}

export const anyText: Schema<string> = v.string("must be a string.");
export const text: Schema<string> = v.pipe(anyText, v.nonEmpty("must not be empty."));
export const flag: Schema<boolean> = v.boolean("must be true or false.");
export const textOrNumber: Schema<string | number> = v.union([v.string(), v.number()], "must be a string or a number.");
export const texts: Schema<string[]> = v.array(text, "must be a list of strings.");

export const list = <Item extends v.GenericSchema>(item: Item): v.ArraySchema<Item, string> =>
  v.array(item, "must be a list.");

export const wholeNumber = (min: number, max: number): Schema<number> =>
  v.custom(
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
    `must be a whole number from ${min} to ${max}.`,
  );

export const oneOf = <const Options extends string[]>(...options: Options): Schema<Options[number]> =>
  v.picklist(options, `must be one of ${options.map((option) => `"${option}"`).join(", ")}.`);

/** A map of strings. It does not use `v.record`, which silently drops keys such as `constructor`. */
export const textMap: Schema<Record<string, string>> = v.pipe(
  v.custom<Record<string, string>>(isObject, 'must be a map, as in { NAME: "value" }.'),
  v.check(
    (map) => !isObject(map) || !nonStringKeys(map).length,
    ({ input }) => `the value of ${nonStringKeys(input).join(", ")} must be a string.`,
  ),
);
const nonStringKeys = (map: JsonObject) => Object.keys(map).filter((key) => typeof map[key] !== "string");

/** Where the conversion of a template's properties reports to. */
export interface TemplateLog {
  warn(message: string): void;
  /** Given for properties that are deployed already, whose Delete and rollback must get through. */
  tolerate?(refusal: string): void;
}

/** Refuses a template's property, unless it is deployed already. The caller then goes on without the property. */
export function refuseProperty(log: TemplateLog, name: string, cause: string): void {
  if (!log.tolerate) throw new Error(`${name}: ${cause}`);
  log.tolerate(`${name}: ${cause}`);
}

/**
 * Splits a template's properties into those that the schema knows, renamed to camelCase, and the others. It refuses a
 * near miss of a known one. Any other can only serve to force an update.
 *
 * @param handled The properties that the caller has taken out already.
 */
export function splitKnownProperties(
  template: JsonObject,
  schema: { entries: object },
  log: TemplateLog,
  handled: string[] = [],
): { known: JsonObject; unknown: JsonObject } {
  const names = Object.keys(schema.entries).map(upperFirst);
  const known: [string, unknown][] = [];
  const unknown: [string, unknown][] = [];
  for (const [key, value] of Object.entries(template)) {
    const meant = [...names, ...handled, "Region", "ServiceTimeout"].filter((name) => isNearMiss(key, name));
    if (names.includes(key)) known.push([lowerFirst(key), value]);
    else if (meant.length) {
      refuseProperty(log, key, `is not a property.${suggest(key, meant)} If it only forces an update, rename it.`);
    } else {
      log.warn(`Unknown property ${key} has no effect, except that changing it causes an update.`);
      unknown.push([key, value]);
    }
  }
  return { known: Object.fromEntries(known), unknown: Object.fromEntries(unknown) };
}
