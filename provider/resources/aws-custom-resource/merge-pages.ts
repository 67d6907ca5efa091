// Makes one response of a lookup's pages. It has only what is true of all of them together.
import { same, type JsonObject } from "../../primitives";

const COUNT_NAME = /count|quantity|total|units|numberOf/i;
const PAGING_NAME = /(token|marker|truncated)$|^(next|lastEvaluated|hasMore)|^position$/i;

/** Unlike `isObject`, this is false for a Date and for bytes. */
export const isPlainObject = (value: unknown): value is JsonObject => ({}).toString.call(value) === "[object Object]";

const listsIn = (value: unknown): unknown[][] =>
  Array.isArray(value) ? [value] : isPlainObject(value) ? Object.values(value).flatMap(listsIn) : [];

/** Whether a number counts what is on its own page. DynamoDB's counts do so even where it returns no items. */
const countsPage = (key: string, page: JsonObject) =>
  "ScannedCount" in page || page[key] === Object.values(page).filter(Array.isArray).flat().length;

/**
 * Joins the lists, adds up the counts of each page's items, and takes the tokens from the last page. Any other count is
 * left out, unless it is a total, and so is a field on which the pages disagree.
 *
 * @param isComplete Whether these are all the pages. If not, no count is known yet.
 */
export function mergePages(pages: JsonObject[], isComplete: boolean): JsonObject {
  // Beside the list that it pages, a response may repeat another on each page.
  const mayRepeatLists = pages.some((page) => listsIn(page).length > 1);

  function merge(objects: JsonObject[]): JsonObject {
    const keys = new Set(objects.flatMap(Object.keys));
    return Object.fromEntries([...keys].map((key) => [key, mergeField(key, objects)]));
  }

  function mergeField(key: string, objects: JsonObject[]): unknown {
    const values = objects.map((it) => it[key]).filter((it) => it !== undefined && it !== null);
    const [first] = values;
    const agree = values.every((it) => same(it, first));
    if (Array.isArray(first)) return agree && mayRepeatLists ? first : values.flat();
    if (PAGING_NAME.test(key)) return objects.at(-1)?.[key];
    if (isPlainObject(first)) return merge(values as JsonObject[]);
    if (typeof first !== "number" || !COUNT_NAME.test(key)) return agree ? first : undefined;
    if (!isComplete) return undefined;
    if (objects.every((it) => countsPage(key, it))) return (values as number[]).reduce((sum, it) => sum + it);
    return agree && /total/i.test(key) ? first : undefined;
  }

  return merge(pages);
}
