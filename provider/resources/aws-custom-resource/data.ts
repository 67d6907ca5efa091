/** A response's fields as text, by dotted path. It may also hold the marker keys that are defined below. */
export type ResponseData = Record<string, string>;

/** The prefix of the fields that come from a wait's last response. */
export const WAIT_PREFIX = "WaitFor.";
/** Present when fields were left out to fit CloudFormation's reply. */
export const TRUNCATED = "$truncated";
/** Holds the name of the call whose wait has failed. */
export const UNFINISHED = "$unfinished";
/** Present when secrets were left out, because a stack's outputs cannot carry them. */
export const WITHHELD = "$withheld";
/** In a function's data, the keys after this one come from later pages. */
export const LATER_PAGES = "$laterPages";

/**
 * The Lambda host shortens a reply in steps of at most this length. Keeping this much spare makes it try the first
 * pages alone before it cuts into them.
 */
const SPARE_LENGTH = 128;

const isMarker = (key: string) => [TRUNCATED, UNFINISHED, WITHHELD, LATER_PAGES].includes(key);
const entriesWhere = (data: Partial<ResponseData>, test: (key: string) => boolean) =>
  Object.entries(data as ResponseData).filter(([key]) => test(key));

export const withoutMarkers = (data: Partial<ResponseData>): ResponseData =>
  Object.fromEntries(entriesWhere(data, (key) => !isMarker(key)));

export const callFieldsIn = (data: Partial<ResponseData>): ResponseData =>
  Object.fromEntries(entriesWhere(withoutMarkers(data), (key) => !key.startsWith(WAIT_PREFIX)));

export const waitFieldsIn = (data: Partial<ResponseData>): ResponseData =>
  Object.fromEntries(
    entriesWhere(data, (key) => key.startsWith(WAIT_PREFIX)).map(([key, value]) => [
      key.slice(WAIT_PREFIX.length),
      value,
    ]),
  );

/** Splits data into the fields of first pages, and those of later pages together with their marker. */
function splitByPage(data: ResponseData): [ResponseData, ResponseData] {
  const entries = Object.entries(data);
  const later = LATER_PAGES in data ? entries.splice(Object.keys(data).indexOf(LATER_PAGES)) : [];
  return [Object.fromEntries(entries), Object.fromEntries(later)];
}

/** Combines the data of a call and of its wait, and keeps all first pages before the later ones. */
export function combineData(call: ResponseData, wait: ResponseData): ResponseData {
  const [[callFirst, callLater], [waitFirst, waitLater]] = [splitByPage(call), splitByPage(wait)];
  return { ...callFirst, ...waitFirst, ...callLater, ...waitLater };
}

/** Shortens data to fit a length. Later pages get only the room that the first pages leave. */
export function truncate(data: ResponseData, length: number): ResponseData {
  const [first, later] = splitByPage(data);
  const room = length - Object.entries(first).flat().join("").length - SPARE_LENGTH;
  if (room < 0) return dropFieldsToFit(first, length);
  return { ...first, ...(LATER_PAGES in later && { [LATER_PAGES]: "" }), ...dropFieldsToFit(later, room) };
}

/** Keeps what is likeliest to be read: a list's first items before its later ones, and short fields before long. */
function dropFieldsToFit(data: ResponseData, length: number): ResponseData {
  const fields = Object.entries(withoutMarkers(data)).map(([path, value]) => ({
    path,
    value,
    index: Math.max(0, ...path.split(".").map((key) => Number(key) || 0)),
    size: path.length + value.length,
  }));
  let room = length;
  const kept = fields
    .sort((a, b) => a.index - b.index || a.size - b.size)
    .filter(({ size }) => size <= room && (room -= size) >= 0)
    .map(({ path, value }) => [path, value] as const);
  if (kept.length === fields.length) return data;
  return Object.fromEntries([...kept, ...entriesWhere(data, isMarker), [TRUNCATED, "true"] as const]);
}
