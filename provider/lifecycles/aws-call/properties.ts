import * as v from "valibot";
import type { Logger } from "../../lifecycle/context";
import { isObject, mapEntries, type JsonObject } from "../../lifecycle/json";
import { fields, flag, sortProperties, text, texts } from "../../lifecycle/schema";
import { lowerFirst } from "../../lifecycle/text";

function isPattern(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const call = fields({
  service: text,
  action: text,
  parameters: v.optional(v.custom<JsonObject>(isObject, "must be an object.")),
  physicalResourceId: v.optional(
    v.union(
      [text, fields({ id: text }), fields({ responsePath: text })],
      'must be a string, or { responsePath: "Path.To.Field" }.',
    ),
  ),
  outputPaths: v.optional(texts),
  ignoreErrorCodesMatching: v.optional(v.pipe(text, v.check(isPattern, "must be a regular expression."))),
  region: v.optional(text),
});

const args = {
  onCreate: v.optional(call),
  onUpdate: v.optional(call),
  onDelete: v.optional(call),
  secure: v.optional(flag),
};

export const schema = v.pipe(
  // Unlike a component, a template's resource can be given a secret, and forgets its attributes at each update.
  fields({ ...args, inTemplate: v.optional(flag) }),
  v.check((it) => Boolean(it.onCreate ?? it.onUpdate ?? it.onDelete), "Give onCreate, onUpdate or onDelete."),
);

export type Properties = v.InferOutput<typeof schema>;

/** A call, and the arg that holds it. */
export type AwsCall = v.InferOutput<typeof call> & { name: "onCreate" | "onUpdate" | "onDelete" };

export const callsOf = (properties: Properties): AwsCall[] =>
  (["onCreate", "onUpdate", "onDelete"] as const).flatMap((name) => callOf(properties, name) ?? []);

export const callOf = (properties: Properties, name: AwsCall["name"]): AwsCall | undefined =>
  properties[name] && { ...properties[name], name };

export const creatingCall = (properties: Properties): AwsCall | undefined =>
  callOf(properties, "onCreate") ?? callOf(properties, "onUpdate");

/** Where the physical id comes from. With neither, it is the host's default. */
export function idSourceOf(call: AwsCall | undefined): { id?: string; responsePath?: string } {
  const source = call?.physicalResourceId ?? {};
  return typeof source === "string" ? { id: source } : source;
}

export function fromTemplate(template: JsonObject, log: Logger): JsonObject {
  const { known } = sortProperties(template, { entries: args }, log);
  return { ...mapEntries(known, (key, value) => [key, inCamelCase(fromJsonText(value))]), inTemplate: true };
}

/** The names in `parameters` are AWS's, and stay as they are. */
function inCamelCase(value: unknown): unknown {
  if (!isObject(value)) return value;
  return mapEntries(value, (key, item) => [
    lowerFirst(key),
    lowerFirst(key) === "parameters" ? item : inCamelCase(item),
  ]);
}

/** A call may be JSON text, as the CDK writes it. */
function fromJsonText(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
