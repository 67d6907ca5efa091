// Converts a call's parameters to the types that the SDK expects, as the action's schema describes them.
import { isObject, leavesOf, mapEntries } from "../../primitives";
import { decodeBytes, isEncodedBytes, decodeUtf8 } from "./bytes";
import type { AwsRequest } from "./properties";
import { isContainer, memberOf, type Shape } from "./sdk-schema";

/** In `parameters`, this stands for the physical id, as in the CDK. */
export const PHYSICAL_ID = "PHYSICAL:RESOURCEID:";

export const usesPhysicalId = (value: unknown): boolean => leavesOf(value).includes(PHYSICAL_ID);

/** The input of the SDK's command. Leave out `id` to check a call before it is deployed, which is stricter. */
export const requestOf = ({ name, parameters = {} }: AwsRequest, shape: Shape | undefined, id?: string): unknown =>
  convertToShape(withPhysicalId(parameters, id), shape, `${name}.parameters`, id === undefined);

export function withPhysicalId(value: unknown, id: string | undefined): unknown {
  if (Array.isArray(value)) return value.map((item) => withPhysicalId(item, id));
  if (isObject(value)) return mapEntries(value, (key, item) => [key, withPhysicalId(item, id)]);
  return value === PHYSICAL_ID ? id : value;
}

function refuse(path: string, kind: string): never {
  throw new Error(`${path}: must be ${kind}.`);
}

function convertToShape(value: unknown, shape: Shape | undefined, path: string, isCheck: boolean): unknown {
  if (value === null || value === undefined) return value;
  if (!shape) return documentOf(value, path, true);
  if (!isContainer(shape)) return scalarOf(value, shape, path);

  const member = (item: unknown, key: string) =>
    convertToShape(item, memberOf(shape, key, `${path}: the request`), `${path}.${key}`, isCheck);
  if (shape.isListSchema()) {
    if (!Array.isArray(value)) refuse(path, "a list");
    // The SDK drops null items, which mistyped keys give, and a lookup with an empty list of ids finds everything. A
    // resource that is deployed with one among others can still be deleted.
    const items = shape.getMergedTraits().sparse ? value : value.filter((item) => item !== null);
    if (items.length < value.length && (isCheck || !items.length)) {
      refuse(`${path}.${value.indexOf(null)}`, "set, or be left out of the list. A mistyped key often gives a null");
    }
    return items.map((item, index) => member(item, String(index)));
  }
  if (!isObject(value) || isEncodedBytes(value)) refuse(path, "an object");
  if (shape.isUnionSchema() && Object.values(value).filter((item) => item !== null).length > 1) {
    refuse(path, `just one of ${Object.keys(value).join(", ")}`);
  }
  return mapEntries(value, (key, item) => [key, member(item, key)]);
}

/** State is JSON, which would turn NaN and Infinity into null, and the SDK would then leave the field out. */
function checkFinite(value: unknown, path: string): void {
  if (typeof value === "number" && !Number.isFinite(value)) refuse(path, "a finite number");
}

function scalarOf(value: unknown, shape: Shape, path: string): unknown {
  checkFinite(value, path);
  const plain = typeof value === "string" ? value : typeof value === "object" ? "" : JSON.stringify(value);
  if (shape.isBooleanSchema()) return /^(true|false)$/.test(plain) ? plain === "true" : refuse(path, "true or false");
  if (shape.isNumericSchema()) return numberOf(value, plain.trim(), path);
  if (shape.isTimestampSchema()) {
    const isEmpty = isObject(value) && !Object.keys(value).length;
    const cause = isEmpty
      ? ". pulumi.output and pulumi.secret turn a Date into {}, so give them its toISOString()"
      : "";
    return timeOf(value) ?? refuse(path, `a time such as "2030-01-31T12:00:00Z", or seconds since 1970${cause}`);
  }
  if (!shape.isBlobSchema() && !shape.isStringSchema()) return documentOf(value, path);

  const bytes = decodeBytes(value) ?? (isEncodedBytes(value) ? refuse(`${path}.$bytes`, "base64") : undefined);
  if (shape.isBlobSchema()) return bytes ?? Buffer.from(textOf(value, path));
  return bytes ? (decodeUtf8(bytes) ?? refuse(path, "text, and these bytes are not UTF-8")) : textOf(value, path);
}

const losesDigits = (number: number) => Math.abs(number) > Number.MAX_SAFE_INTEGER;

function numberOf(value: unknown, text: string, path: string): number {
  if (typeof value === "number") return value;
  const number = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  if (!Number.isFinite(number)) refuse(path, "a number");
  const isRounded = losesDigits(number) && /^-?\d+$/.test(text) && String(number) !== text;
  return isRounded ? refuse(path, "a number that the SDK can send exactly, which is at most 2^53") : number;
}

function textOf(value: unknown, path: string): string {
  if (typeof value === "number" && losesDigits(value)) refuse(path, "in quotes, since so long a number loses digits");
  return typeof value === "string" ? value : JSON.stringify(documentOf(value, path));
}

/** Free-form JSON. Where the SDK does not describe the action, it may hold bytes. */
function documentOf(value: unknown, path: string, mayHoldBytes = false): unknown {
  checkFinite(value, path);
  if (isEncodedBytes(value)) {
    return (mayHoldBytes ? decodeBytes(value) : undefined) ?? refuse(path, "text, since JSON cannot hold bytes");
  }
  if (Array.isArray(value)) return value.map((item, index) => documentOf(item, `${path}.${index}`, mayHoldBytes));
  if (!isObject(value)) return value;
  return mapEntries(value, (key, item) => [key, documentOf(item, `${path}.${key}`, mayHoldBytes)]);
}

const ISO_8601 = /^(\d{4}-\d\d(?:-\d\d)?)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|GMT|[+-]\d\d:?\d\d)?)?$/i;

/** A number such as 20300131 is refused, since as seconds it would be a day in August 1970. */
const DATE_WITHOUT_HYPHENS = /^20\d\d(0[1-9]|1[0-2])[0-3]\d$/;

/**
 * Numbers from this one on are read as milliseconds. As seconds it would be the year 5138, and as milliseconds it is
 * 1973.
 */
const FIRST_MILLISECONDS = 1e11;

/** Reads ISO 8601, seconds or milliseconds. Undefined for anything else. */
function timeOf(value: unknown): Date | undefined {
  // A template gives numbers as text. Fewer digits would be a year or a date without its hyphens.
  const isNumber = typeof value === "number" || (typeof value === "string" && /^\d{9,13}(\.\d+)?$/.test(value));
  if (!isNumber) return typeof value === "string" ? fromIso(value) : undefined;
  const number = Number(value);
  if (DATE_WITHOUT_HYPHENS.test(String(number))) return undefined;
  const time = new Date(Math.round(Math.abs(number) < FIRST_MILLISECONDS ? number * 1000 : number));
  return time.getUTCFullYear() <= 9999 ? time : undefined;
}

/** A time without a zone is UTC, so that it means the same on every machine. */
function fromIso(text: string): Date | undefined {
  const [, day = "", clock = "00:00", zone = ""] = ISO_8601.exec(text) ?? [];
  const time = new Date(`${day}T${clock}${/\d/.test(zone) ? zone : "Z"}`);
  // JavaScript takes 30 February for a day in March.
  return day && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day) ? time : undefined;
}
