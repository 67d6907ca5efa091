import type { Value } from "../../../provider/resources";
import type { Dictionary } from "./dictionary";

/** The same JSON, with an escape for each character that a terminal would act on or hide. */
const escapeInvisible = (json: string) =>
  json.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character
      .split("")
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)
      .join(""),
  );

export const quoted = (text: string): string => escapeInvisible(JSON.stringify(text));

const jsonOf = ({ text, isJson }: Value) => (isJson ? escapeInvisible(text) : quoted(text));

/** A key or a value on one line, in quotes unless it is a plain word. */
export const formatText = (text: string): string => (/^[\w@%+=:,./-]+$/.test(text) ? text : quoted(text));

export function formatValue(value: Value | undefined, isHidden: boolean): string {
  if (!value) return "(absent)";
  if (isHidden) return "[secret]";
  return value.isJson ? jsonOf(value) : formatText(value.text);
}

/** In the form of a preview's lines, as in `shop/web: 1.4.2 => 1.5.0`. */
export function formatChange(key: string, before: Dictionary, after: Dictionary, isHidden: boolean): string {
  const [old, current] = [before.entries.get(key), after.entries.get(key)];
  // If only the type has changed, both values are shown as JSON, so that the number 1 differs from the string "1".
  const show = (value?: Value) =>
    value && !isHidden && old?.text === current?.text ? jsonOf(value) : formatValue(value, isHidden);
  return `${formatText(key)}: ${show(old)} => ${show(current)}`;
}

/** Strict JSON with a line for each key, in which a number is as it was written. */
export function formatDictionary({ entries }: Dictionary): string {
  const lines = [...entries].map(([key, value]) => `  ${quoted(key)}: ${jsonOf(value)}`);
  return lines.length ? `{\n${lines.join(",\n")}\n}` : "{}";
}
