/** A response's fields as text, by dotted path. It may also hold the marker keys that are defined below. */
export type ResponseData = Record<string, string>;

/** The prefix of the fields that come from a wait's last response. */
export const WAIT_PREFIX = "WaitFor.";
/** Present when fields were left out to fit CloudFormation's reply. */
export const TRUNCATED = "$truncated";
/** Holds the name of the call whose wait has failed. */
export const UNFINISHED = "$unfinished";
/** Holds the name of the call that has made some of its entries, and failed on others. */
export const FAILED_BATCH = "$failedBatch";
/** Beside UNFINISHED, holds the id that the call has returned. */
export const CALL_ID = "$callId";
/** Present when secrets were left out, because a stack's outputs cannot carry them. */
export const WITHHELD = "$withheld";
/** Present in a function's data if the call is a lookup. */
export const LOOKUP = "$lookup";

/** The last of these is only in state that an earlier release wrote. */
const MARKERS = [TRUNCATED, UNFINISHED, FAILED_BATCH, CALL_ID, WITHHELD, LOOKUP, "$laterPages"];

const isMarker = (key: string) => MARKERS.includes(key);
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

/** Keeps what is likeliest to be read: a list's first items before its later ones, and short fields before long. */
export function truncate(data: ResponseData, length: number): ResponseData {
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
