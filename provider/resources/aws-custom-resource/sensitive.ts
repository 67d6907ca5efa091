// The SDK's schemas mark as `sensitive` whatever should stay out of a log. Most of that is no secret: names, addresses,
// descriptions and the user's own data. So a marked field is a secret unless the name that AWS gave it shows it to be
// harmless. A name that a user chose, as for a variable or a header, shows nothing.
import { isObject, type JsonObject } from "../../primitives";
import type { Shape } from "./sdk-schema";

/**
 * A field with such a name only names or describes something. It is harmless even if that is a secret, as in
 * `SecretArn`.
 */
const LABEL_NAME =
  /(name|id|identifier|arn|type|description|tag|nextToken|keyValue|(public|partition|primary|object|tag)Key)s?$/i;
const CREDENTIAL_NAME =
  /key|token|secret|passw|passphrase|pass$|pwd|credential|auth(?!or$)|seed|plaintext|webhook|userData/i;
const PERSONAL_DATA_NAME =
  /(mail|address|ip|phone|number|street|line|city|state|province|region|country|(postal|zip|country|error)Code|company|title|locale|website|domain|date|time|owner|by|user)(e?s)?\d?$/i;
const CONTENT_NAME =
  /(payload|input|output|result|body|(?<!file|archive)content|text|message|reason|cause|error|trace|comment|note|summary|(error|file|meta)Data|query|sql|operation|expression|statement|parameter|policy|template|definition|schema|prompt|instruction|path|prefix|label|subject|bucket|table|alias|version|information|encryptionContext|certificate|chain)(e?s)?$/i;

/** Where a field is in a response. */
export interface Position {
  shape?: Shape;
  /** The SDK marks this field, or one that contains it, as sensitive. */
  isMarkedSensitive?: boolean;
  /** The name that best describes the field's value: its key, an outer key, or the `Name` beside a `Value`. */
  name: string;
  /** The user chose that name, as for an environment variable. */
  isUserChosenName?: boolean;
}

export const isCredentialName = (name: string): boolean => CREDENTIAL_NAME.test(name) && !LABEL_NAME.test(name);

export const rootPositionOf = (shape: Shape | undefined): Position => ({
  shape,
  name: "",
  isMarkedSensitive: Boolean(shape?.getMergedTraits().sensitive),
});

/** The position of what a key holds. */
export function positionOf(key: string, outer: Position, siblings?: unknown): Position {
  const { shape: container } = outer;
  const isList = Array.isArray(siblings) || container?.isListSchema();
  const members = container?.isStructSchema() ? container.getMemberSchemas() : undefined;
  // A stream of events has the shape of one event.
  const item = container?.isListSchema() || container?.isMapSchema() ? container.getValueSchema() : container;
  const shape = members && !isList ? (Object.hasOwn(members, key) ? members[key] : undefined) : item;
  const inner = {
    ...outer,
    shape,
    isMarkedSensitive: outer.isMarkedSensitive || rootPositionOf(shape).isMarkedSensitive,
  };
  if (isList || /tags$/i.test(outer.name)) return inner;

  const pair: JsonObject = isObject(siblings) ? siblings : {};
  if (!members) return { ...inner, name: key, isUserChosenName: true };
  if (/^key$/i.test(key) && (members.Value ?? members.value)) return { ...inner, isMarkedSensitive: false };
  if (!/^values?$/i.test(key))
    return { ...inner, name: key, isUserChosenName: outer.isMarkedSensitive && outer.isUserChosenName };
  if (pair.Type === "String" || pair.Type === "StringList") return { ...inner, isMarkedSensitive: false };
  // A credential may have a `Name` too, which does not show whether its `Value` is secret.
  if (!outer.name || isCredentialName(outer.name)) return inner;
  const name = pair.Name ?? pair.name ?? pair.Key ?? pair.key ?? (pair.IsValueSecret && "secret");
  return typeof name === "string" ? { ...inner, name, isUserChosenName: true } : inner;
}

/** Whether a field is a secret: the SDK marks it as sensitive, and nothing shows it to be harmless. */
export function isSensitive({ isMarkedSensitive, name, isUserChosenName }: Position, text = ""): boolean {
  if (!isMarkedSensitive) return false;
  if (isUserChosenName) return true;
  if (/^arn:\S+$/.test(text)) return false;
  return isCredentialName(name) || ![LABEL_NAME, PERSONAL_DATA_NAME, CONTENT_NAME].some((it) => it.test(name));
}
